#include "common/sundials.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <new>
#include <numeric>
#include <stdexcept>

namespace example {
namespace {

template <class Handle>
std::unique_ptr<Handle, Release> own(Handle* handle) {
  if (!handle) throw std::bad_alloc();
  return std::unique_ptr<Handle, Release>(handle);
}

/// sunindextype may have 32 bits.
sunindextype to_index(std::size_t count) {
  if (count > static_cast<std::size_t>(std::numeric_limits<sunindextype>::max())) {
    throw std::length_error("the problem is too large for the index type of this SUNDIALS");
  }
  return static_cast<sunindextype>(count);
}

}  // namespace

Context make_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  return own(context);
}

Vector make_vector(const std::vector<double>& values, const Context& context) {
  Vector vector = own(N_VNew_Serial(to_index(values.size()), context.get()));
  std::copy(values.begin(), values.end(), N_VGetArrayPointer(vector.get()));
  return vector;
}

Matrix make_dense(long n, const Context& context) {
  return own(SUNDenseMatrix(to_index(n), to_index(n), context.get()));
}

Matrix make_band(long n, long upper, long lower, const Context& context) {
  return own(SUNBandMatrix(to_index(n), to_index(upper), to_index(lower), context.get()));
}

Matrix make_sparse(long n, std::vector<Entry> entries, const Context& context) {
  std::stable_sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
    return a.column != b.column ? a.column < b.column : a.row < b.row;
  });
  const sunindextype capacity = to_index(std::max<std::size_t>(entries.size(), 1));
  Matrix matrix = own(SUNSparseMatrix(to_index(n), to_index(n), capacity, CSC_MAT, context.get()));
  sunindextype* starts = SUNSparseMatrix_IndexPointers(matrix.get());
  sunindextype* rows = SUNSparseMatrix_IndexValues(matrix.get());
  double* values = SUNSparseMatrix_Data(matrix.get());

  std::fill_n(starts, n + 1, 0);
  sunindextype count = 0;
  for (const Entry& entry : entries) {
    if (starts[entry.column + 1] > 0 && rows[count - 1] == entry.row) {
      values[count - 1] += entry.value;
    } else {
      rows[count] = to_index(entry.row);
      values[count++] = entry.value;
      ++starts[entry.column + 1];
    }
  }
  std::partial_sum(starts, starts + n + 1, starts);
  return matrix;
}

double relative_error(const Vector& y, const std::vector<double>& exact) {
  const double* values = N_VGetArrayPointer(y.get());
  double error = 0;
  double scale = 0;
  for (std::size_t i = 0; i < exact.size(); ++i) {
    const double difference = std::abs(values[i] - exact[i]);
    if (std::isnan(difference)) return difference;
    error = std::max(error, difference);
    scale = std::max(scale, std::abs(exact[i]));
  }
  return scale > 0 ? error / scale : error;
}

}  // namespace example
