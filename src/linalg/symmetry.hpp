// Weights for the rows of A and M that make both symmetric.
//
// Lumped masses, uneven cells and reversible reactions all hide a symmetry in this way. If W A and W M are
// symmetric, and W M is positive definite, then inv(M) A is self-adjoint in the inner product of W M.
//
// A row with nothing off the diagonal, such as a boundary row, is left out of the symmetry. It adds its own
// real eigenvalue, and drives the other unknowns as a forcing would.
#pragma once

#include <string>

#include "linalg/matrix.hpp"

namespace schurstep {

struct Symmetry {
  /// Whether two opposite entries must agree in sign, or only in size.
  enum class Signs { equal, any };

  /// `mass` may be null.
  Symmetry(const Matrix& a, const Matrix* mass, Signs signs = Signs::equal);

  /// Why there are no such weights. If this is not empty, the rest means nothing.
  std::string objection;
  /// The diagonal of W M, which is positive.
  std::vector<double> masses;
  /// Whether a row has an entry off the diagonal.
  std::vector<bool> coupled;
  /// The largest ratio of two masses that are linked, however indirectly.
  double spread = 1;
  /// Whether any opposite entries differ in sign.
  bool has_skew_links = false;
};

}  // namespace schurstep
