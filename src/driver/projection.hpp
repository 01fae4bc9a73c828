// CVODE's projection of each new state onto the user's constraint manifold.
#pragma once

#include "problem/callback.hpp"

namespace schurstep {

using ProjectionFn = int (*)(double t, N_Vector y, N_Vector correction, double tolerance, N_Vector error,
                             void* data);

/// The defaults are CVODE's.
struct ProjectionOptions {
  static constexpr double kDefaultTolerance = 0.1;
  static constexpr double kDefaultRetryFactor = 0.25;
  static constexpr int kDefaultMaxFailures = 10;

  /// Whether the step that follows so many is projected.
  bool is_due(long steps) const { return function && interval > 0 && steps % interval == 0; }

  ProjectionFn function = nullptr;
  long interval = 1;  ///< in steps; 0 for never
  double tolerance = kDefaultTolerance;
  double retry_factor = kDefaultRetryFactor;
  int max_failures = kDefaultMaxFailures;  ///< in one step
  bool projects_error = true;
};

}  // namespace schurstep
