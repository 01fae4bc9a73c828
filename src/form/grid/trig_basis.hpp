// The orthonormal bases of sines and cosines that diagonalise constant stencils.
#pragma once

#include "core/dense_matrix.hpp"

namespace schurstep::grid {

/// How a three-point stencil ends, as the symmetry that continues a grid function past its last point.
struct End {
  bool odd;
  int gap;  ///< from the last point to the mirror, in half cells: 0, 1 or 2
};

const char* name_of(End end);

/// Entry (j, k) of the basis is weights[j] Re(amplitudes[k] exp(i pi slots[j] frequencies[k] / period)).
/// The frequencies are all even or all odd, so one Fourier transform of length `period` yields them all.
struct TrigBasis {
  Index period = 0;
  std::vector<Index> slots;
  std::vector<double> weights;
  std::vector<Index> frequencies;
  std::vector<Complex> amplitudes;
  bool has_parity = false;  ///< whether column k is even or odd about its middle as k is

  Index size() const { return length(slots); }
  DenseMatrix matrix() const;
};

/// The constant, the alternating wave if n is even, then cos(2 pi j k / n) for 0 < k < n / 2, then -sin.
TrigBasis periodic_basis(Index n);

/// The eigenvectors of the symmetric three-point stencil with these ends: one of the sixteen discrete sine
/// and cosine transforms. Mode k turns by the angle bounded_angle(n, first, last, k) from point to point.
TrigBasis bounded_basis(Index n, End first, End last);
double bounded_angle(Index n, End first, End last, Index k);

}  // namespace schurstep::grid
