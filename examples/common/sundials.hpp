// Owners of SUNDIALS objects, alike under 6.4.1 and 7.x. Each maker throws where SUNDIALS returns NULL.
#pragma once

#include <nvector/nvector_serial.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include <memory>
#include <type_traits>
#include <vector>

namespace example {

struct Release {
  void operator()(SUNContext context) const { SUNContext_Free(&context); }
  void operator()(N_Vector vector) const { N_VDestroy(vector); }
  void operator()(SUNMatrix matrix) const { SUNMatDestroy(matrix); }
};

/// Declare a Context first, as it must outlive all that is made with it.
using Context = std::unique_ptr<std::remove_pointer_t<SUNContext>, Release>;
using Vector = std::unique_ptr<std::remove_pointer_t<N_Vector>, Release>;
using Matrix = std::unique_ptr<std::remove_pointer_t<SUNMatrix>, Release>;

/// An entry of a matrix. Indices start at 0.
struct Entry {
  long row;
  long column;
  double value;
};

Context make_context();
/// A serial vector that holds a copy of `values`.
Vector make_vector(const std::vector<double>& values, const Context& context);
/// Square matrices of zeros.
Matrix make_dense(long n, const Context& context);
Matrix make_band(long n, long upper, long lower, const Context& context);
/// A square CSC matrix. Entries may come in any order, and repeated ones are added.
Matrix make_sparse(long n, std::vector<Entry> entries, const Context& context);

/// max |y - exact| / max |exact|, or max |y| if `exact` is zero. It is NaN if any component is.
double relative_error(const Vector& y, const std::vector<double>& exact);

}  // namespace example
