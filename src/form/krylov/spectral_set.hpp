// A norm in which A is near enough to normal for a series, and the enclosure of its numerical range there.
#pragma once

#include "form/krylov/enclosure.hpp"
#include "linalg/symmetry.hpp"

namespace schurstep::krylov {

struct SpectralSet {
  Enclosure enclosure;
  /// The norm of x lies between the 2-norms of lower * x and upper * x. Both are empty for the 2-norm itself.
  Array lower{};
  Array upper{};
};

/// The 2-norm if that serves. Otherwise a diagonal scaling, or the energy of a second-order system, if
/// that is better. `plain` is the enclosure of A as it stands.
SpectralSet find_spectral_set(const Matrix& a, const Enclosure& plain);

/// For a pair with a symmetry and a definite M, whose norm is that of W M. The eigenvalues of inv(M) A lie in
/// [left, right], and those of M over its diagonal in [least, most].
SpectralSet real_spectral_set(const Symmetry& symmetry, double left, double right, double least = 1,
                              double most = 1);

/// The ends of Gershgorin's discs on the real axis, and zero. The rows are divided by the diagonal of `mass`
/// unless that is null.
std::pair<double, double> gershgorin_span(const Matrix& a, const Matrix* mass = nullptr);

}  // namespace schurstep::krylov
