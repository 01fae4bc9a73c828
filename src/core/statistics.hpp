// The counts of a run, which the user reads and the planner learns from.
#pragma once

namespace schurstep {

/// The error estimates of the accepted steps, as WRMS norms, for an outer method that controls our tolerance.
struct ErrorTally {
  double since = 0;  ///< when the tally began
  double largest = 0;
  double sum = 0;
  double integral = 0;  ///< the sum of |h| times each
};

struct Statistics {
  long steps = 0;
  long attempts = 0;
  long error_failures = 0;
  long retries = 0;
  long constraint_failures = 0;
  long projections = 0;
  long projection_failures = 0;
  long factorizations = 0;
  double setup_seconds = 0;
  double first_step = 0;
  double last_step = 0;
  double last_attempt = 0;
  ErrorTally errors;
};

}  // namespace schurstep
