// Drives a SUNLinearSolver of any type, by the protocol of ARKODE and CVODE.
#pragma once

#include "method/stepper.hpp"
#include "problem/solver/given_solver.hpp"

namespace schurstep {

/// Every call is collective, and gives the same result on all ranks. One that returns false has failed in a
/// way that a shorter step or a new set-up may mend. Any other failure throws.
class SunSolver {
 public:
  /// The system to solve. Each call returns the status of a user's function.
  class Callbacks {
   public:
    virtual ~Callbacks() = default;
    virtual int times(N_Vector x, N_Vector out) = 0;
    virtual int set_up_preconditioner() = 0;
    virtual int precondition(N_Vector r, N_Vector z, double tolerance, int side) = 0;
  };
  struct Purpose {
    const char* name;
    Failure setup_failure;
    Failure solve_failure;
    SolverCounts CallCounts::*counts;
    int rounds;  ///< the most times that the solver is started on one system, as long as it makes progress
  };
  /// The residual is to be within both bounds: in tolerances of y, and as a share of the right-hand side.
  struct Accuracy {
    double absolute = kInfinity;
    double relative = kInfinity;
  };

  SunSolver(const Purpose& purpose, Callbacks& callbacks, User& user, const Vector& model);
  SunSolver(const SunSolver&) = delete;
  SunSolver& operator=(const SunSolver&) = delete;

  /// Gives the solver our callbacks, and initialises it.
  void attach(const GivenSolver& solver, bool preconditioner_setup, bool preconditioner);
  /// Takes the error weights of y. `mass` gives M x, and is empty for the identity.
  void weigh(const Vector& weights, const std::function<void(const Vector& x, Vector& out)>& mass);
  /// The size of a residual, as the change of y that it stands for, in tolerances.
  double norm(const Vector& residual) const { return wrms_norm(residual, residual_weights_); }
  bool set_up(SUNMatrix matrix);
  /// Divides x by the matrix. `guess` may be null.
  bool solve(SUNMatrix matrix, Vector& x, Accuracy accuracy, const Vector* guess = nullptr);
  /// Turns the status on this rank into the result of all.
  bool settle(int status, Failure code) const;

  /// The iterations so far, with a guess for a solver that neither reports any nor asks for products.
  double work() const { return work_; }

 private:
  template <class Call>
  static int relay(void* self, N_Vector out, const Call& call);
  template <class Call>
  int run(const Call& call);
  int solve_once(SUNMatrix matrix, Vector& x, double error);
  SolverCounts& counts() const { return user_.counts.*purpose_.counts; }

  Purpose purpose_;
  Callbacks& callbacks_;
  User& user_;
  GivenSolver solver_;
  Vector weights_, residual_weights_;
  Vector rhs_, residual_, step_;
  double norm_factor_ = 1;             // from a WRMS norm to the 2-norm
  double mass_size_ = 1;               // the typical factor by which M stretches a vector
  std::optional<double> mean_weight_;  // once it is asked for
  int callback_status_ = 0;            // the worst on this rank, in the present call of the solver
  long products_ = 0;                  // likewise
  double work_ = 0;
};

}  // namespace schurstep
