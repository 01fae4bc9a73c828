#include "driver/first_step.hpp"

#include <algorithm>
#include <cmath>

namespace schurstep {
namespace {

/// If F starts flat, its slope sets no scale. A step this short still samples what follows, and three
/// steps of full growth undo it.
constexpr double kLongestShare = 1e-3;
constexpr int kProbes = 4;

}  // namespace

// A is exact, so only the change of F along the solution limits the step. An Euler step that ignores it
// errs by h^2 |F'| / 2; the result is the h at which that equals the tolerance.
double estimate_first_step(System& system, double t, const Vector& y, const Vector& f0, const Vector& weights,
                           double span, Span<Vector> scratch) {
  if (system.unforced()) return span;
  Vector& increment = scratch[0];
  Vector& probe = scratch[1];
  Vector& change = scratch[2];
  const Outcome product = system.try_multiply(y, increment);
  system.throw_if_fatal(product);
  if (product != Outcome::done) return kLongestShare * span;  // the step will meet it too, and say so
  increment.assign_sum(1, increment, 1, f0);

  const double longest = kLongestShare * std::abs(span);
  // The probe moves y by a thousandth of itself, or by the tolerance if y is at rest.
  const double reach = std::max(1e-3 * wrms_norm(y, weights), 1.0);
  const double speed = wrms_norm(increment, weights);
  double delta = std::copysign(speed * longest > reach ? reach / speed : longest, span);
  if (delta == 0 || std::isnan(speed)) return std::copysign(kEpsilon * longest, span);
  increment.assign_sum(delta, increment, 0, increment);

  for (int tries = 0; tries < kProbes; ++tries) {
    probe.assign_sum(1, y, 1, increment);
    const Outcome outcome = agree(system.evaluate(t + delta, probe, &increment, change), probe);
    system.throw_if_fatal(outcome);
    if (outcome == Outcome::done) {
      change.assign_sum(1, change, -1, f0);
      const double slope = wrms_norm(change, weights) / std::abs(delta);
      if (std::isfinite(slope)) return std::copysign(std::min(std::sqrt(2 / slope), longest), span);
    }
    delta *= 0.1;
    increment.assign_sum(0.1, increment, 0, increment);
  }
  return delta;
}

}  // namespace schurstep
