// Solves with I - tau A, which is all that a method needs of a Jacobian that is soon out of date.
#pragma once

#include "linalg/vector.hpp"

namespace schurstep {

/// With a mass matrix, A stands for inv(M) A. The entries of A may be edited between calls.
class ShiftedSolver {
 public:
  virtual ~ShiftedSolver() = default;

  /// Returns false if the matrix is singular.
  virtual bool factor(double tau) = 0;
  /// The tau of the factors. It is 0 if there are none for the present A.
  virtual double shift() const = 0;
  /// x = inv(I - tau A) x
  virtual void solve(Vector& x) = 0;
  /// The error that a solve may leave, in tolerances. It is 0 for factors of our own, which need an array.
  virtual double tolerance() const { return 0; }
  /// solve(), for a solver with a tolerance: it returns false if it has not converged. If x only `refines`
  /// an earlier result, it may be taken for zero.
  virtual bool try_solve(Vector& x, bool /*refines*/) {
    solve(x);
    return true;
  }
  /// The modelled cost of factor(), in solves.
  virtual double factor_cost() const = 0;
};

}  // namespace schurstep
