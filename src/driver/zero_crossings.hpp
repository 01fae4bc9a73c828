// Finds where a component of the solution first turns negative.
#pragma once

#include <bitset>
#include <optional>

#include "driver/trajectory.hpp"

namespace schurstep {

/// Rate laws change at zero. With F = -y / (K + y) and a small K, F is about -1 on both sides of zero, so a
/// step that passes over it sees nothing wrong, and y goes on falling. Such places are worth a sample of F.
/// It needs a vector in host memory on one rank.
class ZeroCrossings {
 public:
  /// Watches the components of `y` that are not negative.
  void restart(const Vector& y);
  /// Whether the last step has a component that may have turned negative. The calls below need that.
  bool any(const Trajectory& trajectory) const;
  /// Gives an outcome if F fails for good, or if the error of the last step has carried a watched component a
  /// little below zero, to where it goes on falling although it would not fall at zero. It overwrites `y` and
  /// three vectors of `scratch`.
  std::optional<Outcome> check_runaway(System& system, const Trajectory& trajectory, Vector& y,
                                       Span<Vector> scratch);
  /// A fraction of the last step at which a watched component is about to turn negative, and the state there.
  /// `scratch` is overwritten.
  std::optional<double> find(Trajectory& trajectory, const Tolerances& tolerances, Vector& y,
                             Vector& scratch);
  /// F was regular there. Returns whether that component is now taken to have either sign, and no longer
  /// watched.
  bool admit(const Trajectory& trajectory);

 private:
  /// Above this many unknowns y is a field, and one negative entry shows that others will follow.
  static constexpr Index kLargestList = 100;

  bool watches(Index component) const { return component >= kLargestList || !signed_[component]; }
  void add_signed(Index component, Index size);

  std::bitset<kLargestList> signed_;
  bool watching_ = false;
  Index found_ = 0;
};

}  // namespace schurstep
