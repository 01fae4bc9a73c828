#include "operator/schur/decomposition.hpp"

#include "backend/lapack.hpp"
#include "operator/schur/decoupling.hpp"
#include "operator/schur/dense_algebra.hpp"

namespace schurstep {
namespace {

using blas::Op;

Decomposition decompose_symmetric(const Matrix& a) {
  bool tridiagonal = a.nonzeros() <= 3 * a.size();
  if (tridiagonal) a.for_each([&](Index i, Index j, double) { tridiagonal = tridiagonal && i <= j + 1; });
  Decomposition result;
  if (tridiagonal) {
    std::vector<double> below;
    for (Index i = 0; i < a.size(); ++i) result.modes.reals.push_back(a(i, i));
    for (Index i = 1; i < a.size(); ++i) below.push_back(a(i, i - 1));
    result.vectors = lapack::tridiagonal_eigen(result.modes.reals, std::move(below));
  } else {
    result.vectors = a.to_dense();
    result.modes.reals = lapack::symmetric_eigen(result.vectors);
  }
  return result;
}

/// Balances `block` if that at least halves its largest entry, which sets the rounding of the QR algorithm.
/// Otherwise scaling would only spoil the condition of V.
std::vector<double> balance_if_useful(DenseMatrix& block) {
  DenseMatrix balanced = block;
  std::vector<double> scales = lapack::balance(balanced);
  if (largest({balanced.data(), balanced.size()}) <= largest({block.data(), block.size()}) / 2) {
    block = std::move(balanced);
  } else {
    scales.assign(scales.size(), 1.0);
  }
  return scales;
}

/// The Schur vectors of one strongly connected component, and the transpose of their inverse.
struct LocalBasis {
  DenseMatrix vectors;
  DenseMatrix duals;
};

/// Replaces `block` by its real Schur form.
LocalBasis triangularise(DenseMatrix& block) {
  const Index m = block.rows();
  if (m == 1) return {DenseMatrix::identity(1), DenseMatrix::identity(1)};
  if (Matrix(block).is_symmetric()) {
    DenseMatrix vectors = std::exchange(block, DenseMatrix(m, m));
    const std::vector<double> values = lapack::symmetric_eigen(vectors);
    for (Index i = 0; i < m; ++i) block(i, i) = values[i];
    return {vectors, vectors};
  }
  const std::vector<double> scales = balance_if_useful(block);
  const DenseMatrix q = lapack::schur(block);
  LocalBasis basis{q, q};
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < m; ++i) {
      basis.vectors(i, j) *= scales[i];
      basis.duals(i, j) /= scales[i];
    }
  }
  return basis;
}

/// Takes the diagonal block of `t` at [first, first + m) to Schur form, by a similarity of all of `t`.
LocalBasis triangularise_component(DenseMatrix& t, Index first, Index m) {
  const Index n = t.rows();
  const Index end = first + m;
  DenseMatrix block(m, m);
  for (Index j = 0; j < m; ++j) std::copy_n(&t(first, first + j), m, block.column(j));
  LocalBasis basis = triangularise(block);
  if (m == 1) return basis;
  DenseMatrix above(first, m);
  blas::gemm(Op::plain, Op::plain, first, m, m, 1.0, t.column(first), n, basis.vectors.data(), m, 0.0,
             above.data(), first);
  for (Index j = 0; j < m; ++j) {
    std::copy_n(block.column(j), m, std::copy_n(above.column(j), first, t.column(first + j)));
  }
  if (end == n) return basis;
  DenseMatrix right(m, n - end);
  blas::gemm(Op::transposed, Op::plain, m, n - end, m, 1.0, basis.duals.data(), m, &t(first, end), n, 0.0,
             right.data(), m);
  for (Index j = end; j < n; ++j) std::copy_n(right.column(j - end), m, &t(first, j));
  return basis;
}

/// Within each component, puts large diagonal entries first: QR keeps the small eigenvalues of a matrix that
/// is graded downward.
void sort_by_grade(Components& parts, const DenseMatrix& a) {
  for (Index c = 0; c < parts.count(); ++c) {
    std::stable_sort(parts.order.begin() + parts.starts[c], parts.order.begin() + parts.starts[c + 1],
                     [&a](Index i, Index j) { return std::logb(a(i, i)) > std::logb(a(j, j)); });
  }
}

/// Sorts the groups of B into modes. Coordinate k of the modes is coordinate order[k] of B, in units of
/// scales[k].
struct ModeLayout {
  Modes modes;
  std::vector<Index> order;
  std::vector<double> scales;

  ModeLayout(const DenseMatrix& b, const Components& groups, double bound) {
    std::vector<Index> pairs;
    std::vector<Index> clustered;
    for (Index g = 0; g < groups.count(); ++g) {
      const Span<const Index> group = groups[g];
      const Index i = group[0];
      if (group.size() == 1) {
        modes.reals.push_back(b(i, i));
        order.push_back(i);
      } else if (group.size() == 2 && b(i + 1, i) != 0 && std::abs(std::log(skew(b, i))) <= std::log(bound)) {
        modes.pairs.emplace_back(b(i, i), std::abs(b(i, i + 1)) * skew(b, i));
        pairs.push_back(i);
      } else {
        modes.clusters.push_back(principal_part(b, group));
        clustered.insert(clustered.end(), group.begin(), group.end());
      }
    }
    order.insert(order.end(), pairs.begin(), pairs.end());
    scales.assign(order.size(), 1.0);
    for (const Index i : pairs) {
      order.push_back(i + 1);
      scales.push_back(std::copysign(skew(b, i), b(i + 1, i)));
    }
    order.insert(order.end(), clustered.begin(), clustered.end());
    scales.resize(order.size(), 1.0);
  }

  /// Scaling the second coordinate by s = sqrt|c / b| makes [[a, b], [c, a]] the complex number a + i |b| s.
  /// An s far from 1 means a nearly defective block, whose solution would rest on a tiny imaginary part.
  static double skew(const DenseMatrix& b, Index i) { return std::sqrt(std::abs(b(i + 1, i) / b(i, i + 1))); }
};

/// Writes local * op(x)(first : first + m, :) into the given rows of `out`, with columns in modal order.
void assemble_rows(DenseMatrix& out, Span<const Index> rows, const DenseMatrix& local, const double* x, Op op,
                   const std::vector<Index>& order) {
  const Index n = out.rows();
  const Index m = rows.size();
  DenseMatrix band(m, n);
  blas::gemm(Op::plain, op, m, n, m, 1.0, local.data(), m, x, n, 0.0, band.data(), m);
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < m; ++i) out(rows[i], j) = band(i, order[j]);
  }
}

Decomposition decompose_general(const Matrix& a, double bound) {
  const Index n = a.size();
  Components parts = strong_components(a);
  DenseMatrix t = a.to_dense();
  sort_by_grade(parts, t);
  t = principal_part(t, parts.order);
  std::vector<LocalBasis> bases(parts.count());
  for (Index c = 0; c < parts.count(); ++c) {
    bases[c] = triangularise_component(t, parts.starts[c], parts[c].size());
  }
  const Decoupling decoupling = decouple(t, bound);
  ModeLayout layout(decoupling.b, decoupling.groups, bound);

  Decomposition result{DenseMatrix(n, n), DenseMatrix(n, n), std::move(layout.modes)};
  for (Index c = 0; c < parts.count(); ++c) {
    const Index first = parts.starts[c];
    assemble_rows(result.vectors, parts[c], bases[c].vectors, &decoupling.x(first, 0), Op::plain,
                  layout.order);
    assemble_rows(result.duals, parts[c], bases[c].duals, decoupling.inverse.column(first), Op::transposed,
                  layout.order);
  }
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n && layout.scales[j] != 1; ++i) {
      result.vectors(i, j) *= layout.scales[j];
      result.duals(i, j) /= layout.scales[j];
    }
  }
  return result;
}

}  // namespace

double Decomposition::condition() const {
  if (orthogonal()) return 1;
  const Index n = vectors.rows();
  std::vector<double> sums(n);
  for (Index j = 0; j < n; ++j) {
    double dual_sum = 0;
    for (Index i = 0; i < n; ++i) dual_sum += std::abs(duals(i, j));
    for (Index i = 0; i < n; ++i) sums[i] += std::abs(vectors(i, j)) * dual_sum;
  }
  return largest(sums);
}

double growth_bound(double tolerance) {
  // X and its inverse may both reach the bound, so rounding is at worst bound^2 epsilon: a hundredth of the
  // tolerance. Below 10 even well separated eigenvalues would cluster; above 1e4 few more come apart.
  return std::clamp(std::sqrt(0.01 * tolerance / kEpsilon), 10.0, 1e4);
}

Decomposition decompose(const Matrix& a, double growth_bound) {
  return a.is_symmetric() ? decompose_symmetric(a) : decompose_general(a, growth_bound);
}

}  // namespace schurstep
