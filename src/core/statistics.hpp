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

/// What the forms that do not diagonalise A have done.
struct FormWork {
  long products = 0;
  long solves = 0;
  long factorizations = 0;
};

/// Adds to a FormWork, if it has one.
class WorkCounter {
 public:
  WorkCounter() = default;
  explicit WorkCounter(FormWork& work) : work_(&work) {}

  void add(long FormWork::*kind, long count = 1) const {
    if (work_) work_->*kind += count;
  }

 private:
  FormWork* work_ = nullptr;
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
  FormWork work;
};

}  // namespace schurstep
