// Let z = t A and gamma = tau / t. The start and the forcing of a row give it the form sum_r psi_r(z) w_r,
// where
//
//   psi_r = sum_i binomial(r, i) (-gamma)^(r - i) phi_i,   and so   psi_r = psi_r(0) (I + gamma B) + B
//   psi_(r+1).
//
// To peel w_r is to apply that identity: B w_r joins w_(r+1), and nearly cancels it if the solution is
// smooth. With X = (B - centre) / radius, and a_j the sum of what inputs are left times their coefficients,
//
//   b_j = a_j + X b_(j+1) - flatness b_(j+2),   and the result is b_0 with twice the flatness.
#include "form/krylov/series.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "core/denormals.hpp"
#include "form/costs.hpp"
#include "form/krylov/series_kernels.hpp"
#include "phi/phi.hpp"

namespace schurstep::krylov {
namespace {

/// The ellipse is chosen for series that are cut at about exp(-10).
constexpr double kUsualDigits = 10;
/// The step's error estimate is one of these sums, and must be right to a digit even when it is small.
constexpr double kOneDigit = 0.03;
constexpr double kNegligible = 1e-3;
/// What is left after peeling is rough, so its error comes near the bound, and has one sign step after step.
/// Such a row gets this share of the error that is allowed.
constexpr double kPeeledShare = 0.125;
/// tau over h. Peeling takes the place of the early terms, which a smaller one would shorten.
constexpr double kShiftShare = 0.2;
/// Coefficients that were computed as products agree to this.
constexpr double kSame = 16 * kEpsilon;
/// The rows that a pass is at work on should stay in a core's second cache.
constexpr double kCacheBytes = 4e5;
/// One row in so many finds out how many peels pay, and so does one whose step has grown by the second
/// number.
constexpr long kTrialPeriod = 8;
constexpr double kTrialGrowth = 1.5;

double binomial(Index n, Index k) {
  return kInverseFactorial[k] * kInverseFactorial[n - k] / kInverseFactorial[n];
}

/// At the fraction theta of the time, as a function of theta z.
FaberTable::Mixture psi(Index r, double gamma, double theta = 1) {
  FaberTable::Mixture function{};
  double power = 1;
  for (Index i = r; i >= 0; --i, power *= -gamma) function[i] = binomial(r, i) * power * std::pow(theta, i);
  return function;
}

}  // namespace

double Series::term_cost(double product_cost, Index size, double inputs) {
  return product_cost + costs::series_term(static_cast<double>(size), inputs);
}

Series::Series(const SeriesSource& source, const Vector& model)
    : source_(source),
      inputs_(FaberTable::kFunctions + 1),
      sums_{Vector(model.size()), Vector(model.size())},
      product_(source.shifted ? model.size() : source.product.block) {
  for (Input& input : inputs_) {
    input.vector = Vector(model.size());
    input.series.resize(FaberTable::kMaxTerms);
  }
}

/// The bound on a series is in the norm of the source. Its error may fall on any entry, so the largest weight
/// counts.
void Series::set_goal(const Goal& goal) {
  goal_ = goal;
  kept_.count = 0;
  weight_ =
      largest_ratio(*goal.weights, source_.set.lower) / std::sqrt(static_cast<double>(goal.weights->size()));
}

void Series::forget_slot(Index slot) {
  const auto reads = [slot](const SlotShares& power) { return power[slot] != 0; };
  if (slot == Schedule::kStateSlot || std::any_of(kept_.forcing.begin(), kept_.forcing.end(), reads))
    kept_.count = 0;
}

bool Series::aim(double time) {
  if (time == 0) return false;
  if (source_.shifted && !source_.shifted->suit(goal_.h, kShiftShare)) return false;
  const double gamma = source_.shifted ? source_.shifted->shift() / time : 0;
  if (time == time_ && gamma == gamma_) return true;
  const Ellipse range = source_.set.enclosure.best(time, kUsualDigits);
  if (!FaberTable::suits(range, gamma)) return false;
  table_.compute(range, gamma);
  time_ = time;
  gamma_ = gamma;
  return true;
}

/// Calls compute(first, end) for each block of the product, and returns Input::size for what it leaves in
/// `x`, unless that is null.
template <class Block>
double Series::measure(const Vector* x, const Block& compute) {
  const RowProduct& a = source_.product;
  double squares = 0;
  for (Index first = 0; first < a.size; first += a.block) {
    const FlushDenormals flush;
    const Index end = std::min(first + a.block, a.size);
    compute(first, end);
    if (x) squares += squares_in(*x, source_.set.upper, first, end);
  }
  return x ? size_of(*x, squares) : 0;
}

/// NaN if the squares have overflowed, or underflowed when x does matter.
double Series::size_of(const Vector& x, double squares) const {
  if (std::isnormal(squares)) return weight_ * std::sqrt(squares);
  return wrms_norm(x, *goal_.weights) <= kNegligible * goal_.tolerance ? 0 : std::nan("");
}

/// A correction is one vector times a polynomial in s, and so needs one series. Returns whether this is one.
/// It goes after the inputs that are kept.
bool Series::gather_one(const Coefficients& forcing, const std::vector<Vector>& slots, double theta) {
  const auto top = std::find_if(forcing.rbegin(), forcing.rend() - 1,
                                [](const SlotShares& power) { return power != SlotShares{}; });
  const auto pivot =
      std::find_if(top->begin(), top->end() - 1, [](double c) { return c != 0; }) - top->begin();
  SlotShares shares = *top;
  for (double& share : shares) share = share == 0 ? 0 : share / (*top)[pivot];
  Mixture function{};
  double power = 1;
  for (Index m = 0; m < length(forcing); ++m, power *= theta) {
    const double multiple = forcing[m][pivot];
    for (Index slot = 0; slot < length(slots); ++slot) {
      const double expected = multiple * shares[slot];
      if (std::abs(forcing[m][slot] - expected) > kSame * std::abs(expected)) return false;
    }
    function[m + 1] = power * multiple / kInverseFactorial[m];
  }
  Input& input = inputs_[kept_.count];
  set_function(input, function);
  input.size = measure(&input.vector, [&](Index first, Index end) {
    ArraySum terms;
    for (Index slot = 0; slot < length(slots); ++slot)
      terms.add(time_ * shares[slot], slots[slot].data() + first);
    terms.assign(end - first, input.vector.data() + first);
  });
  first_ = peeled_ = kept_.count;
  count_ = first_ + 1;
  allowed_ = allowance(input.size);
  return true;
}

/// The dense output is the predictor and one correction, so the inputs of the predictor serve again.
bool Series::resume(const Coefficients& forcing, const std::vector<Vector>& slots, double theta) {
  if (kept_.count == 0) return false;
  Coefficients rest = forcing;
  for (Index m = 0; m < length(rest); ++m)
    std::transform(rest[m].begin(), rest[m].end(), kept_.forcing[m].begin(), rest[m].begin(), std::minus<>());
  if (!gather_one(rest, slots, theta)) return false;
  first_ = kept_.gamma == 0 ? 1 : 0;
  peeled_ = kept_.peeled;
  for (Index r = first_; r < kept_.count; ++r) {
    const Mixture function = psi(r, kept_.gamma, time_ / kept_.time);
    r < peeled_ ? keep_constant(inputs_[r], FaberTable::value_at_zero(function))
                : set_function(inputs_[r], function);
  }
  allowed_ = kept_.allowed / kPeeledShare;  // the errors of outputs do not add up
  return true;
}

/// The w_r of the forcing, by phi_i = sum_r binomial(i, r) gamma^(i - r) psi_r.
void Series::gather_powers(const Coefficients& forcing, Index powers, const std::vector<Vector>& slots,
                           double theta) {
  kept_.count = 0;
  first_ = peeled_ = gamma_ == 0 ? 1 : 0;  // w_0 is then zero
  count_ = powers + 1;
  Gathering job;
  for (Index slot = 0; slot < length(slots); ++slot) {
    if (std::all_of(forcing.begin(), forcing.end(),
                    [slot](const SlotShares& power) { return power[slot] == 0; }))
      continue;
    double factor = time_;
    for (Index m = 0; m < powers; factor *= static_cast<double>(++m) * theta) {
      double power = 1;
      for (Index r = m + 1; r >= first_; --r, power *= gamma_)
        job.shares[r - first_][job.slots] += factor * binomial(m + 1, r) * power * forcing[m][slot];
    }
    job.from[job.slots++] = slots[slot].data();
  }
  for (Index r = first_; r < count_; ++r) job.outs[job.count++] = inputs_[r].vector.data();
  const Mixture squares = job.run(slots[0].size(), source_.set.upper);
  for (Index r = first_; r < count_; ++r) inputs_[r].size = size_of(inputs_[r].vector, squares[r - first_]);
  cost_ += costs::series_inputs(static_cast<double>(slots[0].size()), static_cast<double>(powers));
}

/// Peels w_0 with the start added to it. Near a steady state A u and the forcing then cancel. The product is
/// with A itself, since a difference of two solves would have the rounding of u and not of its increment.
void Series::absorb(const Vector& start) {
  const RowProduct& a = source_.product;
  Vector& next = inputs_[1].vector;
  if (source_.shifted) {
    ArraySum().add(1, start.data()).add(1, inputs_[0].vector.data()).assign(a.size, sums_[0].data());
    a.multiply(sums_[0].data(), 0, a.size, product_.data());
    source_.shifted->divide(product_);
    ArraySum()
        .add(1, inputs_[0].vector.data())
        .add(gamma_ * time_, product_.data())
        .assign(a.size, inputs_[0].vector.data());
    keep_constant(inputs_[0], 1);
  }
  inputs_[1].size = measure(&next, [&](Index first, Index end) {
    if (!source_.shifted) a.multiply(start.data(), first, end, product_.data());
    const double* const product = product_.data() + (source_.shifted ? first : 0);
    ArraySum().add(1, next.data() + first).add(time_, product).assign(end - first, next.data() + first);
  });
  peeled_ = 1;
  cost_ += term_cost(source_.product_cost, a.size, 1);
}

void Series::keep_constant(Input& input, double value) {
  input.series[0] = value;
  input.terms = 1;
}

/// The terms that the inputs from `first` on need, and with `cut`, their series too. Zero if none will do.
Index Series::truncate(Index first, bool cut) {
  double total = 0;
  for (Index r = first; r < count_; ++r) total += inputs_[r].size * inputs_[r].noise;
  if (!(total <= goal_.tolerance)) return 0;
  // Each input gets the same share, but one that needs less hands the rest on. The late ones are the small
  // ones.
  double left = allowed_;
  Index terms = 1;
  for (Index r = count_ - 1; r >= first; --r) {
    Input& input = inputs_[r];
    const double share = left / static_cast<double>(r - first + 1);
    const FaberTable::Cut where = table_.find_cut(input.series.data(), share / input.size);
    left -= where.error * input.size;
    terms = std::max(terms, where.terms);
    if (cut) table_.truncate(input.series.data(), input.terms = where.terms);
  }
  return terms;
}

/// Writes B w_r + w_(r+1) to `out`, which may be the latter, for the first input that is left. With a shift,
/// sums_[0] gets (I + gamma B) w_r. Returns Input::size if that is `wanted`.
double Series::apply_to_first(Vector& out, bool wanted) {
  const RowProduct& a = source_.product;
  const Vector& own = inputs_[peeled_].vector;
  const Vector& next = inputs_[peeled_ + 1].vector;
  if (source_.shifted) source_.shifted->solve(own, sums_[0]);
  cost_ += term_cost(source_.shifted ? 0 : source_.product_cost, a.size, 1);
  return measure(wanted ? &out : nullptr, [&](Index first, Index end) {
    ArraySum sum;
    sum.add(peeled_ + 1 < count_ ? 1 : 0, next.data() + first);
    if (source_.shifted) {
      sum.add(1 / gamma_, sums_[0].data() + first).add(-1 / gamma_, own.data() + first);
    } else {
      a.multiply(own.data(), first, end, product_.data());
      sum.add(time_, product_.data());
    }
    sum.assign(end - first, out.data() + first);
  });
}

void Series::finish_peel() {
  if (source_.shifted) std::swap(inputs_[peeled_].vector, sums_[0]);
  keep_constant(inputs_[peeled_], FaberTable::value_at_zero(psi(peeled_, gamma_)));
  ++peeled_;
}

/// Peels an input, unless that lengthens the series of `terms` terms. Returns their number.
Index Series::try_peel(Index terms) {
  Input& next = inputs_[peeled_ + 1];
  const double before = std::exchange(next.size, apply_to_first(sums_[1], true));
  const bool extends = peeled_ + 1 == count_;
  if (extends) set_function(next, psi(count_++, gamma_));
  const Index fewer = truncate(peeled_ + 1, false);
  if (fewer == 0 || fewer > terms) {
    next.size = before;
    count_ -= extends ? 1 : 0;
    return terms;
  }
  std::swap(next.vector, sums_[1]);
  finish_peel();
  return fewer;
}

/// For a row whose data have this size.
double Series::allowance(double size) const {
  return std::clamp(kOneDigit * size, kNegligible * goal_.tolerance, goal_.tolerance);
}

/// A peel takes one product, and so must save a term. Most rows take as many as paid in the last trial, and
/// all but the last of those in place and with no norm.
void Series::peel() {
  const bool trial = rows_++ % kTrialPeriod == 0 || std::abs(time_) > kTrialGrowth * std::abs(trial_time_);
  const Index end = trial ? FaberTable::kFunctions - 1 : useful_end_;
  for (const Index sure = trial ? 0 : std::min(end, count_) - 1; peeled_ < sure; finish_peel())
    inputs_[peeled_ + 1].size = apply_to_first(inputs_[peeled_ + 1].vector, peeled_ + 1 == sure);
  Index useful = peeled_;
  for (Index terms = truncate(peeled_, false); peeled_ < end && terms > 2; useful = peeled_) {
    const Index longer = std::exchange(terms, try_peel(terms));
    if (terms == longer) break;
  }
  if (trial) std::tie(useful_end_, trial_time_) = std::pair(useful, time_);
}

void Series::set_function(Input& input, const Mixture& function) {
  table_.mix(function, input.series.data());
  input.noise = table_.noise(function);
}

/// Computes the rows [first, end) of b_j, in the place of b_(j+2). With a shift, product_ has the solve.
void Series::add_term(Index j, Index first, Index end, const Vector* start, Vector& result) {
  ArraySum terms;
  for (Index r = count_ - 1; r >= first_; --r) {
    if (j < inputs_[r].terms) terms.add(inputs_[r].series[j], inputs_[r].vector.data() + first);
  }
  const Ellipse& ellipse = table_.ellipse();
  const double* const next = sums_[(j + 1) % 2].data();
  double* const own = sums_[j % 2].data() + first;
  if (j + 2 < terms_) terms.add((j == 0 ? -2 : -1) * ellipse.flatness(), own);
  if (j + 1 < terms_ && source_.shifted) {
    terms.add(-(ellipse.centre + 1 / gamma_) / ellipse.radius(), next + first);
    terms.add(1 / (gamma_ * ellipse.radius()), product_.data() + first);
  } else if (j + 1 < terms_) {
    source_.product.multiply(next, first, end, product_.data());
    terms.add(-ellipse.centre / ellipse.radius(), next + first);
    terms.add(time_ / ellipse.radius(), product_.data());
  }
  if (j == 0 && start) terms.add(1, start->data() + first);
  terms.assign(end - first, j == 0 ? result.data() + first : own);
}

/// A block of b_j needs b_(j+1) only as far as A reaches. So several terms go down the rows together, each
/// that far behind the one before, and find the rows of A and of the inputs still in cache.
void Series::sum(const Vector* start, Vector& out) {
  const RowProduct& a = source_.product;
  const Index blocks = (a.size + a.block - 1) / a.block;
  const Index lag = (a.reach + a.block - 1) / a.block;
  for (Index top = terms_ - 1; top >= 0;) {
    const auto is_read = [top](const Input& input) { return top < input.terms; };
    const auto inputs =
        static_cast<double>(std::count_if(inputs_.begin() + first_, inputs_.begin() + count_, is_read));
    const double row_bytes = a.bytes / static_cast<double>(a.size) + sizeof(double) * (2 + inputs);
    const double room = kCacheBytes / (row_bytes * static_cast<double>(std::max<Index>(lag, 1) * a.block));
    const Index depth = source_.shifted ? 1 : std::clamp<Index>(static_cast<Index>(room), 1, top + 1);
    if (source_.shifted && top + 1 < terms_) source_.shifted->solve(sums_[(top + 1) % 2], product_);
    const FlushDenormals flush;
    for (Index front = 0; front < blocks + (depth - 1) * lag; ++front) {
      for (Index k = 0; k < depth; ++k) {
        const Index block = front - k * lag;
        if (block >= 0 && block < blocks)
          add_term(top - k, block * a.block, std::min((block + 1) * a.block, a.size), start, out);
      }
    }
    cost_ += static_cast<double>(depth) * term_cost(0, a.size, inputs);
    top -= depth;
  }
  if (!source_.shifted) cost_ += static_cast<double>(terms_ - 1) * source_.product_cost;
}

bool Series::solve(const Vector* start, Span<const std::vector<double>> forcing,
                   const std::vector<Vector>& slots, double theta, Vector& out) {
  if (!aim(theta * goal_.h)) return false;
  Coefficients coefficients{};
  for (Index m = 0; m < forcing.size(); ++m)
    std::copy(forcing[m].begin(), forcing[m].end(), coefficients[m].begin());
  if (!(start ? resume(coefficients, slots, theta) : gather_one(coefficients, slots, theta))) {
    gather_powers(coefficients, forcing.size(), slots, theta);
    if (start) absorb(*start);
    double size = 0;
    for (Index r = peeled_; r < count_; ++r) {
      set_function(inputs_[r], psi(r, gamma_));
      size += inputs_[r].size * kInverseFactorial[std::max<Index>(r - 1, 0)];
    }
    allowed_ = kPeeledShare * allowance(size);
    peel();
    if (start && theta == 1) kept_ = {count_, peeled_, time_, gamma_, allowed_, coefficients};
  }
  terms_ = truncate(peeled_, true);
  if (terms_ == 0) {
    kept_.count = useful_end_ = 0;
    return false;
  }
  sum(start, out);
  return true;
}

}  // namespace schurstep::krylov
