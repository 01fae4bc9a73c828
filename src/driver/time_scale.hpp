// How finely a polynomial method would have to follow the solution.
#pragma once

#include <array>

#include "driver/clock.hpp"
#include "linalg/vector.hpp"

namespace schurstep {

/// Estimates the step that a BDF method of order 5 would take at the same tolerances, from the divided
/// differences of states along the solution. Such a method calls F at least that often, whatever F is.
class TimeScale {
 public:
  explicit TimeScale(const Vector& model);

  /// Infinite for a solution at rest.
  double step() const { return step_; }
  /// Forgets the states so far. The solution goes on from `y` at `now`, with a step of `first` until more is
  /// known.
  void restart(const Clock& now, const Vector& y, double first);
  /// How far `now` is ahead of the last state that was recorded, in the `direction` of time.
  double ahead(const Clock& now, double direction) const {
    return std::copysign(1.0, direction) * times_[head_].until(now);
  }
  /// Adds a state that lies ahead of the last one.
  void push(const Clock& now, const Vector& y);
  /// The same, and estimates the step there. `norm` is the WRMS norm of `y`.
  void record(const Clock& now, const Vector& y, const Vector& weights, double norm, Vector& scratch);
  /// out = the polynomial through the recorded states and the later state `y` at `end`, at a time between the
  /// last two. It does nothing and returns false unless that should be within `allowed` tolerances.
  bool interpolate(const Clock& now, const Clock& end, const Vector& y, double allowed, Vector& out) const;

 private:
  static constexpr int kOrder = 5;

  /// Where the state lies that has `age` later ones.
  int place(int age) const { return (head_ + age) % kOrder; }

  std::array<Clock, kOrder> times_;
  std::vector<Vector> states_;
  int head_ = 0;
  int count_ = 0;
  double step_ = kInfinity;
  double longest_ = kInfinity;  // to which the next estimate may raise it
};

}  // namespace schurstep
