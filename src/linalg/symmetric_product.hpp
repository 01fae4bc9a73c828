// A product with a dense symmetric matrix that reads half of it. Matrix::multiply is the plain twin.
//
// With AVX2 or AVX-512, dsymv of OpenBLAS 0.3.21 takes 1.3 to 1.7 times as long for n = 2000 to 4000, the
// sizes at which KRYLOV serves a dense A. From n = 300 to 1000 dsymv is the quicker, at 0.7 to 1.0.
#pragma once

#include "core/dense_matrix.hpp"
#include "core/simd.hpp"

namespace schurstep {

/// out = A x, from the upper triangle of A.
void multiply_symmetric(const DenseMatrix& a, const double* x, double* out, Isa isa = best_isa());

}  // namespace schurstep
