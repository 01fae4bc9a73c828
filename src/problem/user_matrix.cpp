#include "problem/user_matrix.hpp"

#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>

#include "linalg/sun_matrix.hpp"

namespace schurstep {

OwnedSunMatrix clone_storage(SUNMatrix matrix) {
  if (!matrix) return nullptr;
  OwnedSunMatrix copy(SUNMatClone(matrix));
  if (!copy || SUNMatCopy(matrix, copy.get()) != 0) throw std::bad_alloc();
  return copy;
}

OwnedSunMatrix make_dense_storage(const Vector& model, const char* name) {
  const auto n = static_cast<sunindextype>(model.size());
  OwnedSunMatrix storage(SUNDenseMatrix(n, n, model.handle()->sunctx));
  if (!storage) throw Error(Failure::out_of_memory, format("out of memory for the dense matrix of %s", name));
  return storage;
}

Matrix read_storage(SUNMatrix storage, const Vector& model, const char* name, Failure code) {
  try {
    return read_matrix(storage, model.size(), name);
  } catch (const Error& error) {
    throw Error(code, error.what());
  }
}

Matrix read_filled(Role role, SUNMatrix storage, const Vector& model,
                   const std::function<int(SUNMatrix)>& fill) {
  const OwnedSunMatrix own = storage ? nullptr : make_dense_storage(model, role.name);
  if (own) storage = own.get();
  const std::string name = format("the matrix of %s", role.name);
  check_shape(storage, model.size(), name.c_str());
  SUNMatZero(storage);
  role.user.call_checked(role.name, role.code, [&](void* /*data*/) { return fill(storage); });
  return read_storage(storage, model, name.c_str(), role.code);
}

Products user_products(Role role, const Vector& model, std::function<int(N_Vector, N_Vector)> multiply) {
  const Index n = model.size();
  const auto work = std::make_shared<std::vector<Vector>>(model.clones(2));
  const auto apply = [role, n, work, multiply = std::move(multiply)](const double* c, double* out) {
    Vector& x = work->front();
    Vector& result = work->back();
    std::copy_n(c, n, x.data());
    result.fill(0);
    role.user.call_checked(role.name, role.code,
                           [&](void* /*data*/) { return multiply(x.handle(), result.handle()); });
    if (!finite_here(result, x)) {
      throw Error(role.code, format("%s returned a value that is not finite (NaN or Inf)", role.name));
    }
    std::copy_n(result.data(), n, out);
  };
  return {apply, std::vector<double>(n, 1), kProductError, std::vector<double>(n)};
}

}  // namespace schurstep
