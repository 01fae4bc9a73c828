// A as the Jacobian that the user's own solver works with, and solves with I - tau inv(M) A by that solver.
#pragma once

#include "form/solver/solver_plan.hpp"
#include "problem/jacobian/difference_quotient.hpp"
#include "problem/linear_part.hpp"
#include "problem/solver/band_preconditioner.hpp"
#include "problem/solver/sun_solver.hpp"

namespace schurstep {

/// Products are those of the Jacobian in the present attempt. Only the user's matrix or preconditioner lags.
/// It touches vectors through their operations alone.
class UserSolver final : public LinearPart, public solver::Source, SunSolver::Callbacks {
 public:
  /// Whether the inputs hold all that their solver needs.
  static bool can_serve(const LinearInputs& inputs, const Vector& model);

  UserSolver(RhsFn fi, LinearInputs& inputs, const Vector& model);

  Outcome multiply(const Vector& x, Vector& out) override;
  Change update(const Progress& progress) override;
  void renew(const LinearizationPoint& site, const Vector& fi) override;
  double renewal_cost() const override;
  void notify(Event event) override;
  /// An attempt has reached the site, where fi has the given value.
  void move_to(const LinearizationPoint& site, const Vector& fi);

  bool factor(double tau) override;
  double shift() const override { return shift_; }
  void solve(Vector& x) override;
  bool try_solve(Vector& x, bool refines) override;
  double tolerance() const override;
  double factor_cost() const override;
  std::string description() const override;
  double iterations_per_step() const override;

  /// For a solver that asks the integrator about its system: where the Jacobian is taken, and the latest tau.
  const DifferenceQuotient& point() const { return point_; }
  double gamma() const { return gamma_; }

 private:
  int times(N_Vector x, N_Vector out) override;
  int set_up_preconditioner() override;
  int precondition(N_Vector r, N_Vector z, double tolerance, int side) override;
  Outcome prepare_products();
  Outcome multiply_here(const Vector& x, Vector& out);
  int fill();
  LinearizationPoint site() const;

  LinearInputs& inputs_;
  SolverSources given_;
  JacobianSources sources_;
  DifferenceQuotient point_;
  SunSolver solver_;
  std::optional<BandPreconditioner> band_;
  OwnedSunMatrix jacobian_;  // the last that the Jacobian function gave
  std::vector<Vector> work_;

  // The start of the step.
  double t_ = 0;
  double h_ = 0;
  const Vector* y_ = nullptr;
  const Vector* weights_ = nullptr;

  bool attached_ = false;
  bool has_point_ = false;
  bool products_ready_ = false;  // the setup function of the products has been called at the point
  double gamma_ = 0;
  double shift_ = 0;      // gamma_, once the set-up for it has succeeded
  bool outdated_ = true;  // the next set-up is to take the Jacobian again
  long attempts_ = 0;
  long taken_at_ = 0;  // the attempt in which it last did
};

}  // namespace schurstep
