// The equation M y' = A y + F(t, y), or M y' = fe + fi, as the driver sees it.
#pragma once

#include <arkode/arkode.h>

#include <functional>

#include "driver/linear/linearization.hpp"
#include "driver/linear/mass.hpp"
#include "method/stepper.hpp"

namespace schurstep {

/// To the driver, A and F are always those of the equation solved for y'.
class System : public Forcing {
 public:
  /// `f` and `matrix` may be null, meaning zero.
  System(ARKRhsFn f, std::shared_ptr<const Matrix> matrix, const Vector& model);
  /// A is the Jacobian of fi at a recent state. One of the two functions may be null.
  static System additive(ARKRhsFn fe, ARKRhsFn fi, const Vector& model);

  Outcome evaluate(double t, const Vector& y, const Vector* increment, Vector& out) override;
  /// out = y' at any (t, y), even before the first step, and without add_forcing.
  Outcome full_rhs(double t, const Vector& y, Vector& out);
  /// Brings A up to date, before every attempt at a step. Returns whether it changed.
  bool refresh(const Progress& progress);
  /// Whether steps advance y - y_n, with F = fe + fi - A (y - y_n), and not y itself.
  bool from_zero() const { return additive_; }
  /// The user has restarted, and may have changed coefficients.
  void restart();
  /// SchurStepReInit: takes new functions and clears the counters. If it throws, nothing has changed.
  void reinitialize(ARKRhsFn fe, ARKRhsFn fi);
  /// SchurStepResize: goes on with vectors like `model`. If it throws, nothing has changed.
  void resize(const Vector& model);

  /// out = A x
  void multiply(const Vector& x, Vector& out);
  /// About the largest factor by which multiply() can stretch a vector.
  double norm() const { return matrix_->norm() * mass.inverse_norm(); }
  /// Fills in the part of a request that describes A, and shortens its horizon if A will not last.
  void describe(PlanRequest& request) const;

  /// Whether F is known to be zero, so that a step of any length is exact.
  bool unforced() const { return !fe_ && !fi_ && !add_forcing; }
  /// What happened, after the outcome forcing_failed.
  std::string fault() const { return fault_.empty() ? "the right-hand side failed on another rank" : fault_; }

  /// Replaces the given A from the next step on. Null means zero.
  void set_matrix(std::shared_ptr<const Matrix> matrix);
  /// The sources of the Jacobian, to be changed. A is taken again before the next step.
  JacobianSources& edit_sources();
  /// Null unless there is an fi.
  const Jacobian* jacobian() const { return linearization_ ? &linearization_->jacobian : nullptr; }
  Index size() const { return work_.size(); }

  void* user_data = nullptr;
  /// If set, adds a further term to F at time t: the forcing from an outer multirate or splitting method.
  std::function<void(double t, Vector& f)> add_forcing;
  Mass mass;
  bool auto_relinearize = true;
  long fe_evaluations = 0;
  long fi_evaluations = 0;

 private:
  void refresh_given(const Site& site);
  int call(const char* name, ARKRhsFn f, double t, const Vector& y, Vector& out);
  Outcome evaluate_terms(double t, const Vector& y, const Vector* increment, Vector& out);

  ARKRhsFn fe_;
  ARKRhsFn fi_ = nullptr;
  bool additive_ = false;
  std::shared_ptr<const Matrix> matrix_;
  std::shared_ptr<const Matrix> next_matrix_;  // waits for refresh(), as the last step's output needs matrix_
  bool matrix_missing_ = false;                // a resize has left the given A behind
  bool changed_ = false;                       // and the driver has not been told
  JacobianSources sources_;
  std::optional<Linearization> linearization_;
  Vector work_;  // after evaluate_terms() with no increment, the value of fi
  std::string fault_;
};

}  // namespace schurstep
