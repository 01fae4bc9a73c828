#include "driver/zero_crossings.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "core/passes.hpp"

namespace schurstep {
namespace {

/// A step that ends this many tolerances below zero has not got there by its error.
constexpr double kClearlyNegative = 10;
/// The error of a step can carry a component this far. A longer fall shows in the sample at the crossing.
constexpr double kFarthestError = 100;
/// A slope at zero below this share of that at the end of the step is not what took the component there.
constexpr double kNegligibleSlope = 0.1;
/// The search ends within the absolute tolerance, or this share of the component's fall, which is clear of
/// rounding. It ends on the positive side, where F is sure to have a value.
constexpr double kMargin = 1e-10;
/// The Illinois method needs about eight on a curve that a step can follow.
constexpr int kMostIterations = 16;

}  // namespace

void ZeroCrossings::restart(const Vector& y) {
  signed_.reset();
  watching_ = y.has_array() && !y.distributed();
  for (Index i = 0; watching_ && i < y.size(); ++i) {
    if (y.data()[i] < 0) add_signed(i, y.size());
  }
}

bool ZeroCrossings::admit(const Trajectory& trajectory) {
  const Vector& y = trajectory.state();
  if (y.size() <= kLargestList && y.data()[found_] * trajectory.weights().data()[found_] > -kClearlyNegative)
    return false;
  add_signed(found_, y.size());
  return true;
}

void ZeroCrossings::add_signed(Index component, Index size) {
  watching_ = size <= kLargestList;
  if (watching_) signed_[component] = true;
}

bool ZeroCrossings::any(const Trajectory& trajectory) const {
  if (!watching_) return false;
  const auto depth = [from = trajectory.step_start().data(), to = trajectory.state().data(),
                      weights = trajectory.weights().data()](auto lanes, Index i) {
    const auto end = lanes.load(to + i);
    return lanes.load(from + i) * lanes.load(weights + i) > -1 ? -end : decltype(end){};
  };
  return largest_over(trajectory.state().size(), depth) > 0;
}

std::optional<Outcome> ZeroCrossings::check_runaway(System& system, const Trajectory& trajectory, Vector& y,
                                                    Span<Vector> scratch) {
  // It must have fallen by a tolerance, so that shorter steps get past this test if the fall is real.
  const auto depth = [from = trajectory.step_start().data(), to = trajectory.state().data(),
                      weights = trajectory.weights().data()](auto lanes, Index i) {
    const auto start = lanes.load(from + i) * lanes.load(weights + i);
    const auto end = lanes.load(to + i) * lanes.load(weights + i);
    return start > -1 && end < start - 1 && end < -1 && end > -kFarthestError ? -end : decltype(end){};
  };
  if (largest_over(y.size(), depth) == 0) return std::nullopt;
  const double* const to = trajectory.state().data();
  for (Index i = 0; i < y.size(); ++i) y.data()[i] = watches(i) && depth(OneEntry{}, i) > 0 ? 0 : to[i];
  if (std::equal(to, to + y.size(), y.data())) return std::nullopt;

  const std::array<const Vector*, 2> states{&trajectory.state(), &y};
  for (int k = 0; k < 2; ++k) {
    const Outcome outcome = system.evaluate(trajectory.time(), *states[k], nullptr, scratch[2]);
    if (is_fatal(outcome)) return outcome;
    if (outcome != Outcome::done || !system.slope_from(*states[k], scratch[2], scratch[k]))
      return std::nullopt;
  }
  const double direction = std::copysign(1.0, trajectory.last_step().h);
  for (Index i = 0; i < y.size(); ++i) {
    if (y.data()[i] == to[i]) continue;
    const double at_end = direction * scratch[0].data()[i];
    if (direction * scratch[1].data()[i] < -kNegligibleSlope * std::abs(at_end)) {
      add_signed(i, y.size());
    } else if (at_end < 0) {
      return Outcome::done;
    }
  }
  return std::nullopt;
}

std::optional<double> ZeroCrossings::find(Trajectory& trajectory, const Tolerances& tolerances, Vector& y,
                                          Vector& scratch) {
  if (!watching_) return std::nullopt;
  const double* const from = trajectory.step_start().data();
  const double* const to = trajectory.state().data();
  // A component that is negative within its absolute tolerance has not yet crossed.
  y.fill(0);
  tolerances.foresee_weights(y, trajectory.weights(), scratch);
  const double* const weights = scratch.data();
  const auto crosses = [&](Index i) { return from[i] > 0 && to[i] * weights[i] < -1 && watches(i); };
  const auto linear_estimate = [&](Index i) { return from[i] / (from[i] - to[i]); };
  found_ = -1;
  for (Index i = 0; i < y.size(); ++i) {
    if (crosses(i) && (found_ < 0 || linear_estimate(i) < linear_estimate(found_))) found_ = i;
  }
  if (found_ < 0) return std::nullopt;

  const double near = std::max(kMargin * (from[found_] - to[found_]), 1 / weights[found_]);
  const double aim = std::min(near, from[found_]) / 2;
  std::array<double, 2> thetas{0, trajectory.last_step().end};
  std::array<double, 2> values{from[found_] - aim, to[found_] - aim};
  std::size_t last_side = thetas.size();
  for (int iteration = 0; iteration < kMostIterations; ++iteration) {
    const double theta = thetas[0] + (thetas[1] - thetas[0]) * values[0] / (values[0] - values[1]);
    trajectory.interpolate(theta, y);
    const double value = y.data()[found_] - aim;
    if (std::abs(value) < aim) return theta;
    const std::size_t side = value > 0 ? 0 : 1;
    if (std::exchange(last_side, side) == side) values[1 - side] /= 2;
    thetas[side] = theta;
    values[side] = value;
  }
  trajectory.interpolate(thetas[0], y);
  return thetas[0];
}

}  // namespace schurstep
