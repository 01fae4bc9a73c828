// A basis held as dense matrices.
#pragma once

#include "backend/simd.hpp"
#include "operator/factorization.hpp"

namespace schurstep {

/// from_modal() multiplies by `vectors`, and to_modal() by the transpose of `duals`, or of `vectors` if
/// `duals` is empty. They may have more columns than rows. A batch of up to four vectors reads its matrix
/// once.
std::unique_ptr<Basis> make_dense_basis(DenseMatrix vectors, DenseMatrix duals = {}, Isa isa = best_isa());

}  // namespace schurstep
