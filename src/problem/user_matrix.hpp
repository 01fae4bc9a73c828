// Reads a matrix from the user's functions: one that fills a SUNMatrix, or one that multiplies.
#pragma once

#include <sundials/sundials_matrix.h>

#include "linalg/matrix.hpp"
#include "problem/linearization_point.hpp"
#include "problem/probing/products.hpp"

namespace schurstep {

/// Rounding in one row of the user's product, in units of its terms.
inline constexpr double kProductError = 64 * kEpsilon;

struct DestroyMatrix {
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
};
using OwnedSunMatrix = std::unique_ptr<std::remove_pointer_t<SUNMatrix>, DestroyMatrix>;

/// A user's function: its name in messages, and the code for its failure.
struct Role {
  User& user;
  const char* name;
  Failure code;
};

/// A SUNMatrix of the same kind and entries, or null for NULL. `matrix` must have passed check_shape().
OwnedSunMatrix clone_storage(SUNMatrix matrix);

/// A dense matrix for the function `name` to fill, with the local size of `model`.
OwnedSunMatrix make_dense_storage(const Vector& model, const char* name);

/// As read_matrix(), but it fails with `code`.
Matrix read_storage(SUNMatrix storage, const Vector& model, const char* name, Failure code);

/// What `fill` writes into `storage`, which is zeroed first. If that is null, a dense matrix stands in.
Matrix read_filled(Role role, SUNMatrix storage, const Vector& model,
                   const std::function<int(SUNMatrix)>& fill);

/// The products that `multiply(x, out)` computes, for vectors like `model`.
Products user_products(Role role, const Vector& model, std::function<int(N_Vector, N_Vector)> multiply);

}  // namespace schurstep
