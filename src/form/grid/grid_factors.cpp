#include "form/grid/grid_factors.hpp"

#include "form/certificate.hpp"
#include "form/grid/grid_cost.hpp"
#include "form/grid/spectrum.hpp"
#include "form/grid/sum_modes.hpp"
#include "form/grid/sweeps.hpp"
#include "form/spectral/refinement.hpp"

namespace schurstep::grid {
namespace {

/// Clusters of order m keep about 30 m vectors. Beyond this order, only a sum of m^3 that costs a millisecond
/// for each new h is affordable.
constexpr double kMeanOrder = 4;
constexpr double kSmallWork = 2e5;

class Builder {
 public:
  Builder(const PlanRequest& request, Isa isa) : request_(request), isa_(isa) {}

  /// Appends the modes of `axis` to `modes`, and returns its transforms.
  Sweep add(const Axis& axis, Index stride, bool alone) {
    const auto sweep = [&](const auto& make) {
      return Sweep{axis.size(), stride, make(Direction::to_modal), make(Direction::from_modal)};
    };
    if (axis.rest) {
      const spectral::Decomposition d = decomposed(*axis.rest);
      modes.push_back(d.modes);
      return sweep([&](Direction way) {
        return make_dense_lines(way == Direction::to_modal ? d.left_vectors() : d.vectors, axis.scales, false,
                                way, isa_);
      });
    }
    modes.push_back(axis.modes);
    if (prefers_fourier(axis, alone)) {
      return sweep(
          [&](Direction way) { return make_fourier_lines(*axis.trig, axis.scales, alone, way, isa_); });
    }
    const DenseMatrix q = axis.trig->matrix();
    return sweep(
        [&](Direction way) { return make_dense_lines(q, axis.scales, axis.trig->has_parity, way, isa_); });
  }

  /// Whether the clusters of the Kronecker sum of `modes` are small. Pairs alone come apart.
  bool affordable(Index size) const {
    double squares = 1;
    double cubes = 1;
    bool clusters = false;
    for (const Modes& axis : modes) {
      squares *= block_moment(axis, 2);
      cubes *= block_moment(axis, 3);
      clusters = clusters || !axis.clusters.empty();
    }
    return !clusters || squares <= kMeanOrder * static_cast<double>(size) || cubes <= kSmallWork;
  }

  double bound() const { return spectral::growth_bound(accuracy_target(request_)); }

  std::vector<Modes> modes;  ///< by axis
  std::vector<spectral::ForwardError> estimates;

 private:
  spectral::Decomposition decomposed(const Matrix& t) {
    spectral::Decomposition d = spectral::decompose(t, bound());
    spectral::ForwardError estimate(t, d, request_.horizon, spectral::ForwardError::Detail::coarse);
    // The margin is for the other axes, and for a run that goes on past its first horizon.
    if (estimate.after(100 * std::abs(request_.horizon)) > accuracy_target(request_) / 4) {
      d = spectral::refined(t, std::move(d), bound());
      estimate = spectral::ForwardError(t, d, request_.horizon, spectral::ForwardError::Detail::fine);
    }
    estimates.push_back(std::move(estimate));
    return d;
  }

  const PlanRequest& request_;
  Isa isa_;
};

std::vector<Modes> symbols_at(const Stencil& stencil, const Places& places) {
  std::vector<Modes> all;
  for (const std::vector<Complex>& symbol : stencil.symbols) {
    Modes& modes = all.emplace_back();
    for (const Index at : places.reals) modes.reals.push_back(symbol[at].real());
    for (const Index at : places.pairs) modes.pairs.push_back(symbol[at]);
  }
  return all;
}

}  // namespace

std::optional<GridFactors> factorise(const Grid& grid, const PlanRequest& request, Isa isa) {
  const std::optional<Species>& species = grid.species;
  Builder builder(request, isa);
  Changes changes;
  if (grid.interleaved()) changes.push_back(make_deinterleave(grid.species_count(), grid.points(), isa));
  std::vector<Sweep> sweeps;
  Index size = 1;
  for (const Axis& axis : grid.axes) {
    sweeps.push_back(builder.add(axis, size, grid.axes.size() == 1));
    size *= axis.size();
  }

  const bool one_more_axis = species && species->alike() && off_diagonal_count(Matrix(species->reaction)) > 0;
  // Only real modes can be put in another order for nothing.
  const Index last_points = sweeps.back().points;
  const Index last_stride = sweeps.back().stride;
  const bool by_panels = !one_more_axis && last_stride % panel_width(isa) == 0 && all_real(builder.modes);
  changes.push_back(make_sweeps(std::exchange(sweeps, std::vector<Sweep>()), size, isa, by_panels));
  if (one_more_axis) {
    Axis reaction;
    reaction.scales.assign(species->count(), 1.0);
    reaction.rest.emplace(species->reaction);
    sweeps.push_back(builder.add(reaction, size, false));
    size *= species->count();
    changes.push_back(make_sweeps(std::move(sweeps), size, isa));
  }
  if (!builder.affordable(size)) return {};

  Modes modes;
  const auto take = [&](Spectrum spectrum) {
    modes = std::move(spectrum.modes);
    if (spectrum.change) changes.push_back(std::move(spectrum.change));
  };
  Places places;
  take(sum_modes(builder.modes, grid.shift(), grid.stencil ? &places : nullptr));
  std::vector<Modes> symbols = grid.stencil ? symbols_at(*grid.stencil, places) : std::vector<Modes>();
  for (Modes& each : grid.stencil ? Span<Modes>(symbols) : Span<Modes>(&modes, 1)) {
    if (by_panels) each.reals = in_panel_order(each.reals, last_points, last_stride, isa);
  }
  if (symbols.size() == 1) modes = std::move(symbols[0]);
  if (symbols.size() > 1) take(coupled_modes(grid.species_count(), symbols, builder.bound()));
  if (species && !one_more_axis) take(species_modes(*species, modes, builder.bound()));
  const double growth = growth_rate(modes, request.horizon);
  Factorization whole{make_chain(std::move(changes), grid.interior_size()), std::move(modes)};
  if (grid.boundary) whole = with_boundary(*grid.boundary, std::move(whole));
  return GridFactors{std::move(whole), std::move(builder.estimates), growth};
}

}  // namespace schurstep::grid
