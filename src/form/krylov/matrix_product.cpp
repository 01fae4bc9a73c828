#include "form/krylov/matrix_product.hpp"

#include "core/error.hpp"
#include "form/costs.hpp"
#include "linalg/sparse_product.hpp"
#include "linalg/symmetric_product.hpp"
#include "linalg/toeplitz_product.hpp"

namespace schurstep::krylov {
namespace {

/// The rows of a sparse product that stay in the first cache.
constexpr Index kBlock = 16 * SparseProduct::kTile;

template <class Kernel>
RowProduct whole(Index size, Kernel kernel) {
  return {[kernel](const double* x, Index /*first*/, Index /*end*/, double* out) { kernel(x, out); }, size,
          size, size};
}

template <class Layout>
RowProduct through(Index size, std::shared_ptr<Layout> layout) {
  return whole(size, [layout](const double* x, double* out) { layout->multiply(x, out); });
}

RowProduct by_rows(const std::shared_ptr<const Matrix>& a) {
  const auto layout = std::make_shared<SparseProduct>(a->sparse(), a->is_editable());
  return {[layout](const double* x, Index first, Index end, double* out) {
            layout->multiply(x, first, end, out);
          },
          a->size(),
          kBlock,
          layout->reach(),
          layout->bytes(),
          [a, layout] { layout->refresh(a->sparse()); }};
}

}  // namespace

Product on_vectors(RowProduct rows) {
  return [rows = std::move(rows)](const Vector& x, Vector& out) {
    require(x.has_array() && x.size() == rows.size,
            "a matrix needs a vector whose entries are all in host memory");
    rows.multiply(x.data(), 0, rows.size, out.data());
  };
}

RowProduct counted(RowProduct rows, WorkCounter counter) {
  rows.multiply = [multiply = std::move(rows.multiply), size = rows.size, counter](
                      const double* x, Index first, Index end, double* out) {
    if (end == size) counter.add(&FormWork::products);
    multiply(x, first, end, out);
  };
  return rows;
}

ProductChoice choose_product(const std::shared_ptr<const Matrix>& a, bool symmetric) {
  const Index n = a->size();
  const double bytes = sizeof(double) * static_cast<double>(a->is_dense() ? n * n : a->nonzeros() + 2 * n);
  const double pass = costs::stream(bytes);
  const double ffts = costs::toeplitz_product(static_cast<double>(ToeplitzProduct::transform_length(n)));
  if (ffts < 0.5 * pass && !a->is_editable() && ToeplitzProduct::suits(*a)) {
    return {"FFTs, since it is a Toeplitz matrix but for its diagonal", ffts, ToeplitzProduct::bytes(n),
            [a, n] { return through(n, std::make_shared<ToeplitzProduct>(*a)); }};
  }
  if (a->is_dense() && symmetric) {
    return {"half of the dense matrix", 0.5 * pass, 0, [a, n] {
              return whole(n, [a](const double* x, double* out) { multiply_symmetric(a->dense(), x, out); });
            }};
  }
  if (a->is_dense()) {
    return {"the matrix as it is", pass, 0, [a, n] { return through(n, a); }};
  }
  return {"the sparse matrix, by stretches of diagonals", pass, 1.5 * bytes, [a] { return by_rows(a); }};
}

}  // namespace schurstep::krylov
