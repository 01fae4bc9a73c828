#include "backend/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "backend/blas.hpp"

namespace schurstep {
namespace {

/// Goes by strips of a few columns, so that the cache lines of the mirrored rows are read only once.
bool equals_transpose(const DenseMatrix& a) {
  constexpr Index kStrip = 16;
  bool equal = true;
  for (Index first = 0; first < a.rows() && equal; first += kStrip) {
    const Index last = std::min(first + kStrip, a.rows());
    for (Index i = 0; i < last; ++i) {
      for (Index j = first; j < last; ++j) equal &= a(i, j) == a(j, i);
    }
  }
  return equal;
}

}  // namespace

Matrix::Matrix(Index size, const std::vector<Entry>& entries) : size_(size) {
  compress(entries);
  if (suits_dense()) {
    dense_ = to_dense();
    sparse_ = {};
  }
}

Matrix::Matrix(DenseMatrix dense) : size_(dense.rows()), dense_(std::move(dense)) {
  nonzeros_ = dense_.size() - std::count(dense_.data(), dense_.data() + dense_.size(), 0.0);
  if (suits_dense()) return;
  std::vector<Entry> entries;
  entries.reserve(nonzeros_);
  for_each([&entries](Index i, Index j, double value) { entries.push_back({i, j, value}); });
  compress(entries);
  dense_ = {};
}

void Matrix::compress(const std::vector<Entry>& entries) {
  std::vector<Index> ends(size_ + 1);
  for (const Entry& entry : entries) ++ends[entry.row + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::pair<Index, double>> by_row(entries.size());
  for (const Entry& entry : entries) by_row[ends[entry.row]++] = {entry.column, entry.value};

  sparse_.starts.assign(size_ + 1, 0);
  sparse_.columns.reserve(entries.size());
  sparse_.values.reserve(entries.size());
  auto next = by_row.begin();
  for (Index i = 0; i < size_; ++i) {
    const auto end = by_row.begin() + ends[i];
    std::sort(next, end, [](const auto& a, const auto& b) { return a.first < b.first; });
    while (next != end) {
      const Index column = next->first;
      double sum = 0;
      for (; next != end && next->first == column; ++next) sum += next->second;
      if (sum == 0) continue;
      sparse_.columns.push_back(column);
      sparse_.values.push_back(sum);
    }
    sparse_.starts[i + 1] = length(sparse_.values);
  }
  nonzeros_ = length(sparse_.values);
}

DenseMatrix Matrix::to_dense() const {
  if (is_dense()) return dense_;
  DenseMatrix dense(size_, size_);
  for_each([&dense](Index i, Index j, double value) { dense(i, j) = value; });
  return dense;
}

double Matrix::operator()(Index row, Index column) const {
  if (is_dense()) return dense_(row, column);
  const auto begin = sparse_.columns.begin();
  const auto end = begin + sparse_.starts[row + 1];
  const auto found = std::lower_bound(begin + sparse_.starts[row], end, column);
  return found != end && *found == column ? sparse_.values[found - begin] : 0;
}

void Matrix::multiply(const double* x, double* out) const {
  if (is_dense()) {
    blas::gemv(blas::Op::plain, size_, size_, 1, dense_.data(), size_, x, 0, out);
    return;
  }
  for (Index i = 0; i < size_; ++i) {
    double sum = 0;
    for (Index k = sparse_.starts[i]; k < sparse_.starts[i + 1]; ++k) {
      sum += sparse_.values[k] * x[sparse_.columns[k]];
    }
    out[i] = sum;
  }
}

double Matrix::norm() const {
  std::vector<double> sums(size_ + 1);
  if (is_dense()) {
    for (Index j = 0; j < size_; ++j) {
      for (Index i = 0; i < size_; ++i) sums[i] += std::abs(dense_(i, j));
    }
    return *std::max_element(sums.begin(), sums.end());
  }
  for_each([&sums](Index i, Index /*j*/, double value) { sums[i] += std::abs(value); });
  return *std::max_element(sums.begin(), sums.end());
}

bool Matrix::is_symmetric() const {
  if (is_dense()) return equals_transpose(dense_);
  bool symmetric = true;
  for_each([&](Index i, Index j, double value) { symmetric = symmetric && (*this)(j, i) == value; });
  return symmetric;
}

bool Matrix::operator==(const Matrix& other) const {
  bool equal = size_ == other.size_ && nonzeros_ == other.nonzeros_;
  for_each([&](Index i, Index j, double value) { equal = equal && other(i, j) == value; });
  return equal;
}

}  // namespace schurstep
