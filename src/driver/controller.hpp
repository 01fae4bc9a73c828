// Chooses the next step size from the error estimates.
#pragma once

namespace schurstep {

/// Errors are WRMS norms, so a step passes if its error is at most 1. `order` is that of the estimate.
/// Results are factors by which to scale the step just tried.
class Controller {
 public:
  double after_success(double h, double error, int order, bool had_failures);
  /// `failures` counts this one.
  double after_failure(double h, double error, int order, int failures);
  /// Forgets the steps so far.
  void reset() { last_h_ = 0; }

 private:
  double last_h_ = 0;
  double last_error_ = 0;
};

}  // namespace schurstep
