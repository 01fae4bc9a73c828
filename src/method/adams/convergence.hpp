// When the iteration of a corrector has converged, and when it only seems to have.
#pragma once

#include <cmath>

namespace schurstep::adams {

/// The test is CVODE's, but with a rate that is measured in every step: one from earlier steps would not see
/// that A has suddenly become too stiff.
struct Convergence {
  /// No rate counts as slower than this, so that updates which are only rounding can pass.
  static constexpr double kSlowestRate = 0.9;

  /// From the norms of two updates in a row.
  Convergence(double before, double last)
      : rate(std::fmin(last / before, kSlowestRate)), left(last * rate / (1 - rate)) {}
  bool contracts() const { return rate < kSlowestRate; }

  double rate;
  double left;  ///< the sum of all further updates
};

/// The change in a step, in tolerances, that a component may be denied before A is put to the test. It fails
/// the test if an iteration leaves more than the second number's share of an error.
inline constexpr double kStalledError = 0.5;
inline constexpr double kStalledRate = 0.7;

}  // namespace schurstep::adams
