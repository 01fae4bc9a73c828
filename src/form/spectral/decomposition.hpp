// The SCHUR form of a matrix, with its basis written out. doc/internals/schur.md has the mathematics.
#pragma once

#include "form/factorization.hpp"
#include "linalg/matrix.hpp"

namespace schurstep::spectral {

/// A = V B inv(V). Each cluster of B is in real Schur form.
struct Decomposition {
  DenseMatrix vectors;  ///< V
  DenseMatrix duals;    ///< the transpose of inv(V); empty if that is V
  Modes modes;          ///< B

  bool orthogonal() const { return duals.size() == 0; }
  const DenseMatrix& left_vectors() const { return orthogonal() ? vectors : duals; }
  /// The largest entry of |V| |inv(V)| 1: the factor by which a trip through the basis can magnify rounding.
  /// Unlike the usual condition number it ignores the scaling of the columns. It is 1 if V is orthogonal.
  double condition() const;
};

/// How far decoupling may grow the basis, if its rounding is to stay well below a relative `tolerance`.
double growth_bound(double tolerance);

/// Decomposes a finite matrix of order 1 or more. Eigenvalues that cannot be parted within `growth_bound`
/// share a cluster. Throws Failure::linear_setup if LAPACK fails.
Decomposition decompose(const Matrix& a, double growth_bound);

}  // namespace schurstep::spectral
