#include "driver/time_scale.hpp"

#include <algorithm>

#include "linalg/fused.hpp"

namespace schurstep {
namespace {

/// BDF5 errs by 0.07 h^6 y^(6) in a step, and CVODE aims at a sixth of the tolerance: so h^6 y^(6) is about
/// this.
constexpr double kTarget = 2;
/// CVODE's step grows about tenfold in every three steps once nothing happens. This is a little slower.
constexpr double kGrowth = 1.5;

}  // namespace

TimeScale::TimeScale(const Vector& model) : states_(kOrder) {
  for (Vector& state : states_) state = model.blank_clone();
}

void TimeScale::restart(const Clock& now, const Vector& y, double first) {
  count_ = 0;
  step_ = longest_ = first;
  push(now, y);
}

void TimeScale::push(const Clock& now, const Vector& y) {
  head_ = place(kOrder - 1);
  times_[head_] = now;
  states_[head_].assign(y);
  count_ = std::min(count_ + 1, kOrder);
  longest_ *= kGrowth;
}

// With the k-th derivative from k + 1 states, the solution is taken to be an oscillation of its own size Y
// and the frequency w = (|y^(k)| / Y)^(1 / k). Then Y (w h)^6 = kTarget.
void TimeScale::record(const Clock& now, const Vector& y, const Vector& weights, double norm,
                       Vector& scratch) {
  const double unit = std::abs(times_[head_].until(now));
  std::array<double, kOrder + 1> nodes{};
  for (int j = 0; j < count_; ++j) nodes[j + 1] = std::abs(times_[place(j)].until(now)) / unit;
  fused::Sum derivative;
  double rounding = 0;
  for (int j = 0; j <= count_; ++j) {
    double factor = 1;
    for (int m = 0, k = 0; m <= count_; ++m) factor *= m == j ? 1 : ++k / (nodes[j] - nodes[m]);
    derivative.add(factor, j == 0 ? y : states_[place(j - 1)]);
    rounding += std::abs(factor) * kEpsilon * norm;
  }
  fused::assign(derivative, scratch);
  const double size = std::max(norm, kTarget);
  const double radians =
      std::pow(std::max(wrms_norm(scratch, weights) - 4 * rounding, 0.0) / size, 1.0 / count_);
  const double estimate = unit * std::pow(kTarget / size, 1.0 / 6) / radians;
  step_ = longest_ = std::fmin(estimate, std::max(longest_, unit / 4));
  push(now, y);
}

// Lagrange's form and remainder, with times in units of the step, so that y^(6) is kTarget. Each state is
// taken to be a tolerance off, which rules out nodes that lie close together.
bool TimeScale::interpolate(const Clock& now, const Clock& end, const Vector& y, double allowed,
                            Vector& out) const {
  if (count_ < kOrder) return false;
  std::array<double, kOrder + 1> nodes{now.until(end) / step_};
  for (int j = 0; j < kOrder; ++j) nodes[j + 1] = now.until(times_[place(j)]) / step_;
  if (!(nodes[0] * nodes[1] < 0)) return false;
  fused::Sum sum;
  double remainder = kTarget;
  double spread = 0;
  for (int j = 0; j <= kOrder; ++j) {
    double factor = 1;
    for (int m = 0; m <= kOrder; ++m) factor *= m == j ? 1 : nodes[m] / (nodes[m] - nodes[j]);
    sum.add(factor, j == 0 ? y : states_[place(j - 1)]);
    spread += std::abs(factor);
    remainder *= std::abs(nodes[j]) / (j + 1);
  }
  if (!(remainder + spread <= allowed)) return false;
  fused::assign(sum, out);
  return true;
}

}  // namespace schurstep
