#include "driver/audit.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <tuple>
#include <utility>

#include "core/passes.hpp"
#include "linalg/max_norm.hpp"

namespace schurstep {
namespace {

/// The audit multiplies estimates that each lean to the high side, so it allows this many tolerances.
constexpr double kSlack = 10;
/// A warning is repeated only when matters have become this much worse.
constexpr double kWorse = 100;
/// An iteration errs by a small share of the tolerance, so the weights may always grow by this much in a
/// step.
constexpr double kLeastDecay = 300;
/// With fixed steps it aims far lower.
constexpr double kFixedDecay = 1e6;
/// A component counts with at most this multiple of the limit, since it may only be crossing zero.
constexpr double kCrossing = 10;

}  // namespace

void Audit::begin(const Plan& plan, double tolerance) {
  steps_ = 0;
  if (doubt_) doubt_->measured_span = 0;
  if (plan.error > tolerance)
    doubt(plan.error / tolerance,
          "It cannot do better for this A over so long a run: try another form, or loosen reltol");
}

void Audit::restart() {
  steps_ = 0;
  if (doubt_) doubt_ = {doubt_->excess, doubt_->cause};
}

void Audit::doubt(double excess, const char* cause) {
  if (!doubt_) doubt_ = {excess, cause};
  if (excess > doubt_->excess) std::tie(doubt_->excess, doubt_->cause) = std::pair(excess, cause);
}

void Audit::note_step(double t, const Vector& y) {
  if (!doubt_) return;
  ++doubt_->steps;
  if (doubt_->start) return;
  doubt_->start = y.clone();
  doubt_->start->assign(y);
  doubt_->since = t;
}

const Audit::Doubt* Audit::due_at(double t) {
  if (!doubt_ || !doubt_->start || std::abs(t - doubt_->since) <= 2 * doubt_->measured_span) return nullptr;
  doubt_->measured_span = std::abs(t - doubt_->since);
  return &*doubt_;
}

void Audit::settle(const Plan& plan, std::optional<double> measured) {
  const double excess = measured.value_or(doubt_->excess);
  if (excess > 1) warn(plan, excess, doubt_->cause);
}

bool Audit::is_due() {
  ++steps_;
  return (steps_ & (steps_ - 1)) == 0;
}

bool Audit::asks_for_entrywise_plan(const Plan& plan, Form form, const Vector& computed,
                                    const Vector& weights, Vector& scratch) {
  const double size = max_norm(computed);
  const double error = std::max(plan.error, kEpsilon) * size;
  if (error * max_norm(weights) <= kSlack) return false;
  // The error of a round trip has the shape of the plan's error, and the plan knows the size.
  plan.op->round_trip_error(computed, scratch);
  const double excess = wrms_norm(scratch, weights) * (error / std::max(max_norm(scratch), kEpsilon * size));
  if (excess <= kSlack) return false;
  if (!entrywise && form == Form::automatic && can_plan_entrywise(computed.size())) {
    entrywise = true;
    return true;
  }
  doubt(excess,
        "Its basis mixes large components of y into small ones: raise abstol, rescale y, or try the form "
        "MATRIX");
  return false;
}

bool Audit::asks_for_shorter_step(const Plan& plan, double tolerance, bool fixed, const Vector& before,
                                  const Vector& after) {
  double limit = std::max(kLeastDecay, tolerance / std::max(plan.error, 10 * kEpsilon));
  if (plan.op->iterates()) limit = fixed ? std::min(limit, kFixedDecay) : kLeastDecay;
  const double sum =
      sum_over(before.size(), [limit, from = before.data(), to = after.data()](auto lanes, Index i) {
        const auto ratio = lanes.load(to + i) / (limit * lanes.load(from + i));
        const auto counted = ratio > 1 ? (ratio < kCrossing ? ratio : kCrossing) : 0;
        return counted * counted;
      });
  const double excess = std::sqrt(sum / static_cast<double>(before.size()));
  if (excess > 1 && fixed)
    warn(plan, excess,
         "It may be far more, since y decays too far within one fixed step: shorten it, or raise abstol");
  return excess > 1 && !fixed;
}

void Audit::warn(const Plan& plan, double excess, const char* cause) {
  if (excess <= kWorse * reported_) return;
  reported_ = excess;
  pending_ = true;
  std::snprintf(warning_.data(), warning_.size(),
                "warning: rounding in the form %s may cause an error of %.2g times the tolerance. %s",
                plan.form.c_str(), excess, cause);
}

const char* Audit::take_warning() { return std::exchange(pending_, false) ? warning_.data() : nullptr; }

}  // namespace schurstep
