#include "phi/matrix_batch.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "external/blas.hpp"

namespace schurstep {
namespace {

constexpr Index kWidestPack = 8;

/// NaN counts as infinite.
double one_norm(const DenseMatrix& a) {
  double norm = 0;
  for (Index j = 0; j < a.columns(); ++j) {
    double sum = 0;
    for (Index i = 0; i < a.rows(); ++i) sum += std::abs(a(i, j));
    norm = std::isnan(sum) ? kInfinity : std::max(norm, sum);
  }
  return norm;
}

/// Products of triangular matrices need a sixth of the work. Eight blocks get it down to a quarter, and
/// blocks under 24 rows would cost dgemm more in speed than they save.
std::vector<Index> find_cuts(const DenseMatrix& a) {
  const Index n = a.rows();
  const Index least = std::max<Index>(24, n / 64 * 8);
  std::vector<Index> cuts{0};
  Index lowest = 0;  // the last row with a nonzero in the columns so far
  for (Index j = 0; j + least < n; ++j) {
    for (Index i = n - 1; i > lowest; --i) {
      if (a(i, j) != 0) lowest = i;
    }
    if (lowest <= j && j + 1 - cuts.back() >= least) cuts.push_back(j + 1);
  }
  cuts.push_back(n);
  return cuts;
}

/// y = a x or y += a x, for one pack of lanes, with all of y in registers.
template <class L, Index Order>
void multiply_column(const double* a, const double* x, Index lanes, bool add, double* y) {
  std::array<typename L::Pack, Order> sums;
#pragma GCC unroll 8
  for (Index i = 0; i < Order; ++i) sums[i] = add ? L::load(y + i * lanes) : typename L::Pack{};
  for (Index k = 0; k < Order; ++k) {
    const typename L::Pack factor = L::load(x + k * lanes);
#pragma GCC unroll 8
    for (Index i = 0; i < Order; ++i) sums[i] += L::load(a + (i + k * Order) * lanes) * factor;
  }
#pragma GCC unroll 8
  for (Index i = 0; i < Order; ++i) L::store(y + i * lanes, sums[i]);
}

}  // namespace

MatrixBatch::MatrixBatch(std::vector<DenseMatrix> matrices, Isa isa)
    : isa_(isa),
      order_(matrices.front().rows()),
      lanes_(order_ > kLargestInLanes ? 1 : (length(matrices) + kWidestPack - 1) / kWidestPack * kWidestPack),
      lu_(order_) {
  for (const DenseMatrix& matrix : matrices) norm_ = std::max(norm_, one_norm(matrix));
  if (lanes_ == 1) {
    entries_ = std::move(matrices.front());
    cuts_ = find_cuts(entries_);
    return;
  }
  entries_ = DenseMatrix(lanes_, order_ * order_);
  for (Index lane = 0; lane < length(matrices); ++lane) {
    for (Index at = 0; at < order_ * order_; ++at) entries_(lane, at) = matrices[lane].data()[at];
  }
}

void MatrixBatch::multiply(const double* a, const double* b, double* c) const {
  const Index n = order_;
  if (lanes_ > 1) return multiply_lanes(a, b, n, false, c);
  for (Index column = 1; column < length(cuts_); ++column) {
    const Index left = cuts_[column - 1];
    const Index right = cuts_[column];
    for (Index row = 1; row <= column; ++row) {
      const Index top = cuts_[row - 1];
      blas::gemm(blas::Op::plain, blas::Op::plain, cuts_[row] - top, right - left, right - top, 1.0,
                 a + top + top * n, n, b + top + left * n, n, 0.0, c + top + left * n, n);
    }
    for (Index j = left; j < right; ++j) std::fill(c + right + j * n, c + n + j * n, 0.0);
  }
}

void MatrixBatch::apply(const double* a, const double* x, double* y) const {
  if (lanes_ > 1) return multiply_lanes(a, x, 1, true, y);
  for (Index column = 1; column < length(cuts_); ++column) {
    const Index left = cuts_[column - 1];
    const Index right = cuts_[column];
    blas::gemv(blas::Op::plain, right, right - left, 1, a + left * order_, order_, x + left, 1, y);
  }
}

void MatrixBatch::multiply_lanes(const double* a, const double* b, Index columns, bool add, double* c) const {
  with_constant<kLargestInLanes>(order_, [=](auto order) {
    vectorised(isa_, [=, lanes = lanes_](auto simd) {
      for (Index j = 0; j < columns; ++j) {
        const Index top = j * order * lanes;
        for (Index lane = 0; lane < lanes; lane += simd.kWidth) {
          multiply_column<decltype(simd), decltype(order)::value>(a + lane, b + top + lane, lanes, add,
                                                                  c + top + lane);
        }
      }
    });
  });
}

void MatrixBatch::solve(double* a, double* b) {
  if (lanes_ > 1) return solve_lanes(a, b);
  lu_.factor(a);
  lu_.solve(b, order_);
}

/// Gauss-Jordan elimination. A dominant diagonal stays so, and needs no pivoting.
void MatrixBatch::solve_lanes(double* a, double* b) const {
  vectorised(isa_, [=, n = order_, lanes = lanes_, height = vector_size()](auto simd) {
    using L = decltype(simd);
    for (Index lane = 0; lane < lanes; lane += L::kWidth) {
      for (Index k = 0; k < n; ++k) {
        const double* pivots = a + lane + k * height;
        const typename L::Pack inverse = 1 / L::load(pivots + k * lanes);
        const auto eliminate = [&](double* column) {
          const typename L::Pack factor = L::load(column + k * lanes) * inverse;
          for (Index at = 0; at < height; at += lanes) {
            L::store(column + at, L::load(column + at) - factor * L::load(pivots + at));
          }
          L::store(column + k * lanes, factor);
        };
        for (Index j = k + 1; j < n; ++j) eliminate(a + lane + j * height);
        for (Index j = 0; j < n; ++j) eliminate(b + lane + j * height);
      }
    }
  });
}

void MatrixBatch::add_identity(double shift, double* a) const {
  for (Index i = 0; i < order_; ++i) {
    double* diagonal = a + i * (order_ + 1) * lanes_;
    for (Index lane = 0; lane < lanes_; ++lane) diagonal[lane] += shift;
  }
}

void MatrixBatch::combine(Index size, Span<const Scaled> terms, double* out) const {
  vectorised(isa_, [=](auto simd) {
    using L = decltype(simd);
    Index i = 0;
    const auto sweep = [&](auto sums) {
      for (constexpr Index kStep = sums.size() * L::kWidth; i + kStep <= size; i += kStep) {
        sums = {};
        for (const Scaled& term : terms) {
          for (Index p = 0; p < length(sums); ++p) {
            sums[p] += term.coefficient * L::load(term.data + i + p * L::kWidth);
          }
        }
        for (Index p = 0; p < length(sums); ++p) L::store(out + i + p * L::kWidth, sums[p]);
      }
    };
    sweep(std::array<typename L::Pack, 4>{});
    sweep(std::array<typename L::Pack, 1>{});
    for (; i < size; ++i) {
      double sum = 0;
      for (const Scaled& term : terms) sum += term.coefficient * term.data[i];
      out[i] = sum;
    }
  });
}

}  // namespace schurstep
