#include "form/grid/grid_cost.hpp"

#include "form/grid/sweeps.hpp"

namespace schurstep::grid {
namespace {

double dense_cost(const Axis& axis) {
  return costs::dense_line(static_cast<double>(axis.size()), axis.trig && axis.trig->has_parity);
}

/// The order of the clusters that the species make of each grid mode; 1 if they come apart.
double cluster_order(const Grid& grid, bool pairs) {
  const Index count = grid.species_count();
  if (count == 1 || (grid.species && grid.species->alike()) || (count == 2 && !pairs)) return 1;
  return static_cast<double>(count * (pairs ? 2 : 1));
}

}  // namespace

bool prefers_fourier(const Axis& axis, bool alone) {
  return axis.trig && (alone || fourier_line_cost(*axis.trig, false) < dense_cost(axis));
}

Costs costs_of(const Grid& grid, const StepWork& work) {
  constexpr Index kWidth = 16;  // the widest panel, so that every processor makes the same choice
  const auto n =
      static_cast<double>(grid.interior_size() + (grid.boundary ? length(grid.boundary->points) : 0));
  const bool alone = grid.axes.size() == 1;
  Costs total{costs::grid_setup(n), costs::mode_step(work) * n, (costs::kModeBytes + 8 * 12) * n};
  double transform = 0;
  bool pairs = false;
  Index stride = 1;
  for (const Axis& axis : grid.axes) {
    const auto size = static_cast<double>(axis.size());
    const bool fourier = prefers_fourier(axis, alone);
    const Index lines = alone && fourier ? 1 : kWidth * panels_of(grid.points(), axis.size(), stride, kWidth);
    transform +=
        static_cast<double>(lines) * (fourier ? fourier_line_cost(*axis.trig, alone) : dense_cost(axis));
    if (fourier) total.setup += costs::fourier_setup(size);
    total.bytes += fourier ? 8 * 80 * size : 8 * 6 * size * size;
    if (axis.rest) total.setup += costs::axis_setup(size, axis.rest->is_symmetric());
    pairs = pairs || !axis.modes.pairs.empty();
    stride *= axis.size();
  }
  transform *= static_cast<double>(grid.species_count());
  transform += costs::grid_pass(n) * (static_cast<double>(grid.axes.size()) + (grid.boundary ? 2 : 0));
  if (grid.species_count() > 1 || (pairs && !alone)) transform += costs::mixing_pass(n);
  total.step += work.transforms() * transform;
  if (const double order = cluster_order(grid, pairs); order > 1) {
    total.step += costs::clusters_step(n, order, work);
    total.bytes += 8 * 35 * order * n;
  }
  return total;
}

}  // namespace schurstep::grid
