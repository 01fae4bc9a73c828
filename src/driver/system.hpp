// The equation y' = A y + F(t, y), as the driver sees it.
#pragma once

#include <arkode/arkode.h>

#include "method/stepper.hpp"
#include "operator/planner.hpp"

namespace schurstep {

class System : public Forcing {
 public:
  /// `f` and `matrix` may be null, meaning zero.
  System(ARKRhsFn f, std::shared_ptr<const Matrix> matrix, const Vector& model);

  Outcome evaluate(double t, const Vector& y, const Vector* increment, Vector& out) override;
  /// out = A x
  void multiply(const Vector& x, Vector& out);
  /// About the largest factor by which multiply() can stretch a vector.
  double norm() const { return matrix_->norm(); }
  /// Fills in the part of a request that describes A.
  void describe(PlanRequest& request) const { request.matrix = matrix_; }

  /// Whether F is known to be zero, so that a step of any length is exact.
  bool unforced() const { return f_ == nullptr; }
  /// What happened, after the outcome forcing_failed.
  std::string fault() const { return fault_.empty() ? "the right-hand side failed on another rank" : fault_; }

  void* user_data = nullptr;
  long fe_evaluations = 0;
  long fi_evaluations = 0;

 private:
  ARKRhsFn f_;
  std::shared_ptr<const Matrix> matrix_;
  std::string fault_;
};

}  // namespace schurstep
