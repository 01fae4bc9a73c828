// What SUNDIALS' band and band-block-diagonal preconditioner modules do.
#pragma once

#include "linalg/band_lu.hpp"
#include "problem/linearization_point.hpp"
#include "problem/solver/given_solver.hpp"

namespace schurstep {

/// I - gamma B on each rank, where B is a band of the Jacobian. Only the constructor allocates.
class BandPreconditioner {
 public:
  BandPreconditioner(const BandOptions& options, RhsFn fi, const Vector& model);

  /// Takes B at the site, where fi has the given value. It is collective, and returns the status on this
  /// rank.
  int take(const LinearizationPoint& site, const Vector& value);
  /// Returns false if the matrix is singular.
  bool factor(double gamma);
  void solve(N_Vector r, N_Vector z);

 private:
  int evaluate(const LinearizationPoint& site, Vector& out);
  template <class Visit>
  void for_column(Index j, const Visit& visit);

  BandOptions options_;
  RhsFn fi_;
  Index size_;
  DenseMatrix band_;  // the entry (i, j) is in row kept.upper + i - j
  BandLu factors_;
  Vector shifted_, base_, result_;
};

}  // namespace schurstep
