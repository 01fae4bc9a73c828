// The equation y' = A y + F(t, y), as the driver sees it.
#pragma once

#include <arkode/arkode.h>

#include <functional>

#include "method/stepper.hpp"
#include "operator/planner.hpp"

namespace schurstep {

/// Where a run stands before an attempt at a step.
struct Progress {
  double t;
  const Vector& y;
  const Vector& weights;
  double h;  ///< the step about to be tried, or 0 if that is not known yet
  bool fixed_step;
  int failures;      ///< attempts at this step that have failed
  const Plan* plan;  ///< for the present A, or null
};

class System : public Forcing {
 public:
  /// `f` and `matrix` may be null, meaning zero.
  System(ARKRhsFn f, std::shared_ptr<const Matrix> matrix, const Vector& model);

  Outcome evaluate(double t, const Vector& y, const Vector* increment, Vector& out) override;
  /// Brings A up to date, before every attempt at a step. Returns whether it changed.
  bool refresh(const Progress& /*progress*/) { return false; }
  /// Whether steps advance y - y_n, with F = fe + fi - A (y - y_n), and not y itself.
  bool from_zero() const { return false; }
  /// The user has restarted, and may have changed coefficients.
  void restart() {}
  /// SchurStepReInit: takes new functions and clears the counters. If it throws, nothing has changed.
  void reinitialize(ARKRhsFn fe, ARKRhsFn fi);
  /// SchurStepResize: goes on with vectors like `model`. If it throws, nothing has changed.
  void resize(const Vector& model);

  /// out = A x
  void multiply(const Vector& x, Vector& out);
  /// About the largest factor by which multiply() can stretch a vector.
  double norm() const { return matrix_->norm(); }
  /// Fills in the part of a request that describes A.
  void describe(PlanRequest& request) const { request.matrix = matrix_; }

  /// Whether F is known to be zero, so that a step of any length is exact.
  bool unforced() const { return !f_ && !add_forcing; }
  /// What happened, after the outcome forcing_failed.
  std::string fault() const { return fault_.empty() ? "the right-hand side failed on another rank" : fault_; }

  void* user_data = nullptr;
  /// If set, adds a further term to F at time t: the forcing from an outer multirate or splitting method.
  std::function<void(double t, Vector& f)> add_forcing;
  long fe_evaluations = 0;
  long fi_evaluations = 0;

 private:
  ARKRhsFn f_;
  std::shared_ptr<const Matrix> matrix_;
  std::string fault_;
};

}  // namespace schurstep
