// What the peers solve (I - gamma J) x = b with.
#pragma once

#include <sundials/sundials_linearsolver.h>

#include "benchmark/race/problem.hpp"

namespace race {

struct LinearSolver {
  struct Free {
    void operator()(SUNLinearSolver handle) const { SUNLinSolFree(handle); }
  };
  example::Matrix matrix;  ///< null for an iterative solver
  std::unique_ptr<std::remove_pointer_t<SUNLinearSolver>, Free> solver;
  bool preconditioned = false;  ///< by LineSolves
};

/// `name` is band, klu, lu (LAPACK's), gmres, cg, or gmres-adi. Throws UsageError if it does not suit the
/// problem, and std::runtime_error if SUNDIALS was built without it.
LinearSolver make_linear_solver(const std::string& name, const Problem& problem, N_Vector y,
                                const Context& context);

/// Adds the result of Problem::slope to a copy of the problem's matrix.
void add_slope(SUNMatrix matrix, const Problem& problem, const Values& slope);

/// The alternating-direction preconditioner of a grid: I - gamma J is replaced by the product over the axes
/// of I - gamma J_axis, each tridiagonal. It is off by gamma^2 J_x J_y, which is small for smooth vectors.
class LineSolves {
 public:
  /// `a` has the diagonals 0 and +-stride of each axis, and must outlive this.
  explicit LineSolves(const Diagonals& a) : a_(a) {}
  /// For J = A + diag(slope).
  void factor(double gamma, const Values& slope);
  void solve(const double* b, double* x) const;

 private:
  /// L D U, by the multipliers of L and U and the inverse of D.
  struct Axis {
    Values lower, upper, inverse;
  };
  const Diagonals& a_;
  std::map<long, Axis> axes_;  ///< by stride
};

}  // namespace race
