#include "benchmark/race/problem.hpp"

#include <algorithm>

extern "C" {
void dgemv_(const char* transpose, const int* m, const int* n, const double* alpha, const double* a,
            const int* lda, const double* x, const int* incx, const double* beta, double* y, const int* incy,
            std::size_t transpose_length);
void dsymv_(const char* triangle, const int* n, const double* alpha, const double* a, const int* lda,
            const double* x, const int* incx, const double* beta, double* y, const int* incy,
            std::size_t triangle_length);
}

namespace race {
namespace {

std::vector<example::Entry> nonzeros(const Diagonals& a) {
  std::vector<example::Entry> entries;
  for (const auto& [offset, values] : a) {
    for (long i = 0; i < static_cast<long>(values.size()); ++i) {
      if (values[i] != 0) entries.push_back({i, i + offset, values[i]});
    }
  }
  return entries;
}

/// The loops vectorise, and a block of the sum stays in the first cache while all diagonals pass.
auto product_by_diagonals(const Diagonals& a, long n) {
  return [a, n](const double* x, double* sum) {
    constexpr long kBlock = 512;
    for (long first = 0; first < n; first += kBlock) {
      for (const auto& [offset, values] : a) {
        const long last = std::min({first + kBlock, n, n - offset});
        for (long i = std::max(first, -offset); i < last; ++i) sum[i] += values[i] * x[i + offset];
      }
    }
  };
}

}  // namespace

AddProduct product_by_rows(long n, const Entries& entries) {
  std::vector<std::map<int, double>> rows(n);
  for (const auto& [row, column, value] : entries) rows[row][static_cast<int>(column)] += value;
  std::vector<int> starts{0};
  std::vector<int> columns;
  Values values;
  for (const auto& row : rows) {
    for (const auto& [column, value] : row) {
      columns.push_back(column);
      values.push_back(value);
    }
    starts.push_back(static_cast<int>(columns.size()));
  }
  return [n, starts, columns, values](const double* x, double* sum) {
    for (long i = 0; i < n; ++i) {
      double row = sum[i];
      for (int k = starts[i]; k < starts[i + 1]; ++k) row += values[k] * x[columns[k]];
      sum[i] = row;
    }
  };
}

void Problem::set_entries(Entries a, const Context& context) {
  add_product = product_by_rows(size(), a);
  for (long i = 0; i < size(); ++i) a.push_back({i, i, 0});
  a.insert(a.end(), couplings.begin(), couplings.end());
  matrix = example::make_sparse(size(), std::move(a), context);
}

void Problem::set_band(Diagonals a, const Context& context) {
  matrix = example::make_band(size(), a.rbegin()->first, -a.begin()->first, context);
  for (const auto& [row, column, value] : nonzeros(a)) SM_ELEMENT_B(matrix, row, column) = value;
  add_product = product_by_diagonals(a, size());
  diagonals = std::move(a);
}

void Problem::set_sparse(Diagonals a, const Context& context) {
  matrix = example::make_sparse(size(), nonzeros(a), context);
  add_product = product_by_diagonals(a, size());
  diagonals = std::move(a);
}

void Problem::set_dense(const Values& columns, bool symmetric, const Context& context) {
  matrix = example::make_dense(size(), context);
  double* a = SUNDenseMatrix_Data(matrix.get());
  std::copy(columns.begin(), columns.end(), a);
  add_product = [a, symmetric, n = static_cast<int>(size())](const double* x, double* sum) {
    const int stride = 1;
    const double one = 1;
    if (symmetric) {
      dsymv_("L", &n, &one, a, &n, x, &stride, &one, sum, &stride, 1);
    } else {
      dgemv_("N", &n, &n, &one, a, &n, x, &stride, &one, sum, &stride, 1);
    }
  };
}

}  // namespace race
