#include "form/grid/grid.hpp"

#include "form/grid/kronecker.hpp"

namespace schurstep::grid {
namespace {

/// One axis with no closed form is just a matrix, unless several species share it. An axis with no couplings
/// is a set of independent problems, which must not share the rounding of a transform.
std::optional<Grid> find_axes_of(const Matrix& a, bool shared, double limit) {
  const KroneckerSum sum = find_axes(a);
  Grid grid;
  grid.deviation = sum.deviation;
  for (const Matrix& t : sum.axes.empty() ? Span<const Matrix>(&a, 1) : Span<const Matrix>(sum.axes)) {
    std::optional<Axis> axis = closed_form_axis(t, std::abs(a(0, 0)), limit);
    if (!axis && (shared || !sum.axes.empty())) axis = dense_axis(t, limit);
    if (!axis || off_diagonal_count(t) == 0) return {};
    grid.deviation += axis->deviation;
    grid.axes.push_back(std::move(*axis));
  }
  return grid;
}

/// Species are tried first, even those that could pass for an axis: their sizes may be decades apart, so
/// they are transformed one at a time.
std::optional<Grid> find_sum(const Matrix& a, double limit) {
  for (Index count = std::min(kMostSpecies, a.size() / kFewestPoints); count > 1; --count) {
    for (const bool interleaved : {true, false}) {
      std::optional<Species> species = find_species(a, count, interleaved);
      std::optional<Grid> grid = species ? find_axes_of(species->grid, true, limit) : std::nullopt;
      if (!grid) continue;
      grid->deviation = species->deviation + Matrix(species->diffusion).norm() * grid->deviation;
      grid->species = std::move(species);
      return grid;
    }
  }
  return find_axes_of(a, false, limit);
}

/// A Kronecker sum is quicker to set up, unless it leaves an axis to decompose.
std::optional<Grid> find_interior(const Matrix& a, double limit) {
  std::optional<Grid> grid = find_sum(a, limit);
  const auto is_closed = [](const Axis& axis) { return axis.trig.has_value(); };
  if (grid && std::all_of(grid->axes.begin(), grid->axes.end(), is_closed)) return grid;
  std::optional<Stencil> stencil = find_stencil(a);
  if (!stencil) return grid;
  grid.emplace();
  grid->axes = std::move(stencil->axes);
  grid->deviation = stencil->deviation;
  grid->stencil = std::move(stencil);
  return grid;
}

}  // namespace

Index Grid::points() const {
  Index product = 1;
  for (const Axis& axis : axes) product *= axis.size();
  return product;
}

double Grid::shift() const {
  Wide sum = 0;
  for (const Axis& axis : axes) sum += axis.shift;
  return static_cast<double>(sum);
}

double Grid::condition() const {
  double product = 1;
  for (const Axis& axis : axes) product *= axis.condition();
  return product;
}

std::optional<Grid> find_grid(const Matrix& a, double limit) {
  if (std::optional<Grid> grid = find_interior(a, limit)) return grid;
  std::optional<Boundary> boundary = find_boundary(a);
  std::optional<Grid> grid = boundary ? find_interior(boundary->interior, limit) : std::nullopt;
  if (grid) grid->boundary = std::move(boundary);
  return grid;
}

}  // namespace schurstep::grid
