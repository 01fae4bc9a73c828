#include "form/resolvent/resolvent_plan.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "form/resolvent/probe.hpp"
#include "form/resolvent/resolvent_operator.hpp"
#include "form/resolvent/spectrum.hpp"
#include "linalg/symmetry.hpp"

namespace schurstep::resolvent {
namespace {

/// The factors take O(w) vectors for each pole and O(w^2) work, so wider bands are left to RATIONAL.
constexpr Index kWidestBand = 16;
/// The form's own error is kept this many times below the tolerance, since no estimate sees it.
constexpr double kMargin = 16;
/// The rounding error is measured at steps in this ratio, up to so many horizons.
constexpr double kProbeRatio = 16;
constexpr double kProbedHorizons = 64;

/// The whole integrator is to fit in this many vectors of length n, of which the driver takes some.
constexpr double kVectorBudget = 148;
constexpr double kDriverVectors = 36;
/// Factors that take less than this are kept whatever the budget says.
constexpr double kSmallBytes = 16e6;
/// The operator keeps these besides its slots: y twice, and the rows of a level.
constexpr double kOtherVectors = 6;

struct Footprint {
  double bytes;
  double factor_bytes;
  bool keeps_all_factors;
  double step_cost;
};

Footprint estimate_footprint(const PlanRequest& request, const Pencil& pencil, const Poles& poles) {
  const auto n = static_cast<double>(pencil.a.size());
  const StepWork& work = request.work;
  const double vector = sizeof(double) * n;
  const double width = pencil.a.width();
  const Sweeps sweeps = choose_sweeps(pencil.a.width(), pencil.m.width() == 0);
  const double lanes = lane_count(best_isa());
  const auto groups = static_cast<double>(groups_for(length(poles.poles), best_isa()));
  const double bands = 2 * (width + pencil.m.width() + 1);
  const double slots = work.multistep ? SlotPolynomial::kMaxPowers : work.loads;
  const double jobs = work.multistep ? 1 : sweeps.solvings;
  const double fixed = vector * (slots + kOtherVectors + bands + lanes * jobs);
  const double others = vector * (kDriverVectors + 2 * bands);  // with the driver's copy of A and M
  const double room =
      std::min(std::max(kVectorBudget * vector - fixed - others, kSmallBytes), request.memory_limit - fixed);
  const double each = sizeof(double) * (n + width + 1) * lanes * sweeps.factor_entries;
  const double kept = std::min(std::max<double>(std::floor(room / each), jobs), work.nodes * groups);
  const bool all = kept == work.nodes * groups;

  const costs::Lu lu = costs::pole_lu(width, sweeps.factor_entries == 1);
  // A predictor's many inputs make it half as dear again, and its corrections are rough.
  const double solves = work.multistep ? 1.5 * groups + work.rows - 1 : work.rows * groups;
  const double factorings = all ? work.new_nodes() * groups : solves;
  const double step = n * (solves * lu.solve + factorings * lu.factor + costs::band_passes(width, work));
  return {fixed + kept * each, room, all, step + costs::resolvent_overhead(work)};
}

/// The worst error that was measured for steps up to `step`.
struct Rounding {
  double error = 0;
  double step = 0;
  /// Whether the next longer step was too inaccurate.
  bool limits_step = false;
};

/// Empty if the error is more than rounding can explain. `floor` is the error of the poles.
std::optional<Rounding> measure_rounding(const PlanRequest& request, Probe probe, const Spectrum& spectrum,
                                         double floor) {
  const double allowed = std::max(request.tolerance / kMargin, 4 * floor);
  const double farthest = std::min(kProbedHorizons * request.horizon, kPoleReach / spectrum.top);
  // Even elimination that cancels as badly as it can is good enough for shorter steps than the first.
  const double per_time = kEpsilon * spectrum.radius;
  Rounding rounding;
  for (double step = std::min(allowed / per_time, farthest);; step = std::min(kProbeRatio * step, farthest)) {
    const double error = probe.error(step);
    // The factors are slack for the constants of the two bounds: a wrong solve misses by far more.
    if (!(error <= 10 * floor + 1e3 * spectrum.condition * per_time * step)) return std::nullopt;
    const bool needed = rounding.step == 0 || (request.fixed_step && rounding.step < request.horizon);
    if (error > allowed && !needed) return Rounding{rounding.error, rounding.step, !request.fixed_step};
    rounding = {std::max(rounding.error, error), step};
    if (step >= farthest) return rounding;
  }
}

std::string describe(const Pencil& pencil, const Spectrum& spectrum, const Poles& poles) {
  std::string text =
      format("%s a band of half-width %d%s, so a stage is %zu shifted solves in O(n).\n",
             pencil.has_mass ? "A and M form" : "A is", pencil.a.width(),
             pencil.ordering.unknowns.empty() ? "" : " once the unknowns are reordered", poles.poles.size());
  return text +
         format(
             "The eigenvalues are real and above %.3g; the eigenvectors have a condition of at most %.3g.\n",
             -spectrum.radius, spectrum.condition);
}

/// In a band of half-width w, at most 2 w r + 1 unknowns lie within r links of any one, whatever their order.
/// On a wide grid more do, which shows long before a search for the best order would end.
bool spreads_past_band(const Matrix& a) {
  constexpr Index kWidth = 2 * kWidestBand;  // a near miss is left to the search, which can name its width
  constexpr Index kFarthest = 5 * kWidth;    // from the corner of a plane grid, r links reach r^2 / 2 points
  if (a.is_dense()) return false;
  const SparseRows& rows = a.sparse();
  std::vector<Index> reached{a.size() / 2};
  std::vector<bool> seen(a.size());
  seen[reached[0]] = true;
  for (Index links = 1, next = 0; links <= kFarthest; ++links) {
    for (const Index end = length(reached); next < end; ++next) {
      const Index i = reached[next];
      for (Index k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
        if (!seen[rows.columns[k]]) reached.push_back(rows.columns[k]);
        seen[rows.columns[k]] = true;
      }
    }
    if (length(reached) > 2 * kWidth * links + 1) return true;
  }
  return false;
}

/// Why the matrices cannot be put into a Pencil, as far as that is plain at once.
std::string first_objection(const PlanRequest& request) {
  if (request.horizon < 0) return "time runs backward";
  const Index n = request.matrix->size();
  for (const Matrix* matrix : {request.matrix.get(), request.mass.get()}) {
    if (matrix != nullptr && matrix->nonzeros() > (2 * kWidestBand + 1) * n) {
      return format("the rows have too many nonzeros for a band of half-width %td or less", kWidestBand);
    }
  }
  if (spreads_past_band(*request.matrix))
    return format("no order of the unknowns gives a band of half-width %td or less", kWidestBand);
  return {};
}

Offer refuse(std::string why) { return {std::nullopt, std::move(why)}; }

/// The fewest that meet the tolerance. Fixed steps have none to speak of.
const Poles& choose_poles(const PlanRequest& request, const Spectrum& spectrum) {
  const double allowed = request.fixed_step ? 0 : request.tolerance / (kMargin * spectrum.condition);
  if (kFourPolesError <= allowed) return four_poles();
  // Eight cost only a third more than six, so those can be given the margin twice.
  return kMargin * kSixPolesError <= allowed ? six_poles() : eight_poles();
}

Offer offer_for(const PlanRequest& request, const Pencil& pencil, const Spectrum& spectrum) {
  const Poles& poles = choose_poles(request, spectrum);
  const Footprint footprint = estimate_footprint(request, pencil, poles);
  const auto folded = std::make_shared<const FoldedPencil>(pencil);
  const double floor = spectrum.condition * poles.error;
  const std::optional<Rounding> rounding =
      measure_rounding(request, Probe(*request.matrix, request.mass.get(), *folded, poles), spectrum, floor);
  if (!rounding) return refuse("the shifted solves failed their check against A");

  const double accuracy = std::max(floor, rounding->error);
  ResolventOptions options{&poles, spectrum.radius, kPoleReach / spectrum.top};
  options.most_decay = std::max(2.0, std::log(request.tolerance / accuracy));
  options.factor_bytes = footprint.factor_bytes;
  options.rough_corrections = kMargin * spectrum.condition * Poles::kRoughError <= 1;
  std::string reasons = describe(pencil, spectrum, poles);
  if (options.longest_step < kProbedHorizons * request.horizon) {
    reasons +=
        format("An eigenvalue of up to %.3g keeps steps under %.3g.\n", spectrum.top, options.longest_step);
  }
  if (rounding->limits_step) {
    options.longest_accurate_step = rounding->step;
    reasons += format("Rounding in the solves keeps steps under %.3g.\n", rounding->step);
  }
  if (!footprint.keeps_all_factors)
    reasons += "To save memory, some factors are computed more than once a step.\n";
  reasons += format("The form adds a relative error of %.1e to the change in y.\n", accuracy);

  const double longest = std::min(options.longest_step, options.longest_accurate_step);
  double valid_for = kInfinity;
  if (rounding->step < longest) valid_for = rounding->step;
  const double cost = footprint.step_cost;
  const double setup = costs::resolvent_setup(cost, footprint.bytes);
  options.counter = request.counter;
  const auto build = [=]() -> std::optional<Plan> {
    Plan plan{make_resolvent_operator(folded, options), Form::resolvent,
              format("RESOLVENT, n = %td", folded->size()), reasons};
    plan.valid_for = valid_for;
    plan.accuracy = kMargin * accuracy;
    plan.forward_only = true;
    return plan;
  };
  const auto step_cost = [cost, longest](double h) { return cost * std::max(1.0, h / longest); };
  return {Candidate{"RESOLVENT", setup, step_cost, footprint.bytes, accuracy, build}, {}};
}

}  // namespace

Offer offer_resolvent(const PlanRequest& request) {
  if (std::string objection = first_objection(request); !objection.empty())
    return refuse(std::move(objection));
  const Symmetry symmetry(*request.matrix, request.mass.get());
  if (!symmetry.objection.empty()) return refuse(symmetry.objection);
  Ordering ordering = narrow_ordering(*request.matrix, request.mass.get());
  if (ordering.width > kWidestBand) {
    return refuse(
        format("the narrowest band found has half-width %td, over %td", ordering.width, kWidestBand));
  }
  const Pencil pencil(*request.matrix, request.mass.get(), std::move(ordering));
  const Spectrum spectrum = find_spectrum(pencil, symmetry.spread);
  if (!spectrum.objection.empty()) return refuse(spectrum.objection);
  // A fixed step cannot be shortened, so unless the user insists, any that fits the run must be within reach.
  if (request.fixed_step && request.form != Form::resolvent && spectrum.top * request.horizon > kPoleReach) {
    return refuse(format("an eigenvalue of up to %.3g may grow too much in a fixed step", spectrum.top));
  }
  return offer_for(request, pencil, spectrum);
}

}  // namespace schurstep::resolvent
