// Copies a constant matrix from the shapes in which the user can give it.
#pragma once

#include <sundials/sundials_matrix.h>

#include "linalg/matrix.hpp"
#include "linalg/vector.hpp"

namespace schurstep {

// Each result acts on the local entries of `model`, and each call is collective. A complex matrix becomes the
// real one that acts on (re, im) pairs. `name` stands for the matrix in messages.

/// Null for NULL.
std::shared_ptr<const Matrix> copy_block(SUNMatrix matrix, const Vector& model, const char* name);
/// Null if both parts are NULL.
std::shared_ptr<const Matrix> copy_complex_block(SUNMatrix real, SUNMatrix imaginary, const Vector& model,
                                                 const char* name);
std::shared_ptr<const Matrix> copy_diagonal(N_Vector diagonal, const Vector& model);
std::shared_ptr<const Matrix> copy_complex_diagonal(N_Vector diagonal, const Vector& model);

}  // namespace schurstep
