// Operators on grids, assembled entry by entry as a user would.
#pragma once

#include <random>

#include "form/grid/matching.hpp"
#include "form/grid/trig_basis.hpp"
#include "support/run.hpp"

namespace schurstep::grid_test {

using namespace grid;

using test::Entries;

inline constexpr End kDirichlet{true, 2};
inline constexpr End kCellDirichlet{true, 1};
inline constexpr End kNeumann{false, 1};
inline constexpr End kGhost{false, 0};
inline constexpr std::array kEnds{kDirichlet, kCellDirichlet, kNeumann, kGhost};

inline Entries entries_of(const Matrix& a) {
  Entries entries;
  a.for_each([&](Index i, Index j, double value) { entries.push_back({i, j, value}); });
  return entries;
}

/// c (1, -2, 1), closed by the values that the ends give to the points beyond them.
inline Matrix second_difference(Index n, End first, End last, double c = 1) {
  Entries entries = test::tridiagonal(n, c, -2 * c, c);
  if (first.gap < 2) entries.push_back({0, 1 - first.gap, first.odd ? -c : c});
  if (last.gap < 2) entries.push_back({n - 1, n - 2 + last.gap, last.odd ? -c : c});
  return {n, entries};
}

inline Matrix advection(Index n, double drift) { return {n, test::tridiagonal(n, 1 + drift, -2, 1 - drift)}; }

/// `stencil` is centred.
inline Matrix circulant(Index n, const std::vector<double>& stencil) {
  Entries entries;
  for (Index i = 0; i < n; ++i) {
    for (Index k = 0; k < length(stencil); ++k)
      entries.push_back({i, (i + n + k - length(stencil) / 2) % n, stencil[k]});
  }
  return {n, entries};
}

/// Finite volumes of random widths and conductivities, with closed ends.
inline Matrix uneven(Index n, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(0.7, 1.4);
  std::vector<double> widths(n);
  for (double& width : widths) width = uniform(random);
  Entries entries;
  for (Index i = 1; i < n; ++i) {
    const double k = uniform(random);
    for (const auto& [from, to] : {std::pair{i, i - 1}, std::pair{i - 1, i}}) {
      entries.insert(entries.end(), {{from, to, k / widths[from]}, {from, from, -k / widths[from]}});
    }
  }
  return {n, entries};
}

/// The second derivative on the n inner Chebyshev points, scaled to a norm near 1.
inline Matrix chebyshev(Index n) {
  DenseMatrix d(n + 2, n + 2);
  const auto x = [n](Index i) {
    return std::cos(M_PI * static_cast<double>(i) / static_cast<double>(n + 1));
  };
  const auto c = [n](Index i) { return (i % (n + 1) == 0 ? 2.0 : 1.0) * (i % 2 == 0 ? 1 : -1); };
  for (Index i = 0; i < n + 2; ++i) {
    for (Index j = 0; j < n + 2; ++j) {
      if (i != j) d(i, i) -= d(i, j) = c(i) / c(j) / (x(i) - x(j));
    }
  }
  DenseMatrix second(n, n);
  for (Index k = 0; k < n * n; ++k) {
    for (Index m = 0; m < n + 2; ++m)
      second.data()[k] += d(k % n + 1, m) * d(m, k / n + 1) * 10 / std::pow(n, 4);
  }
  return Matrix(second);
}

inline Matrix small(const std::vector<test::Values>& rows) { return {length(rows), test::by_rows(rows)}; }
inline Matrix identity(Index n, double value = 1) { return {n, test::tridiagonal(n, 0, value, 0)}; }

inline Matrix operator+(const Matrix& a, const Matrix& b) {
  Entries entries = entries_of(a);
  b.for_each([&](Index i, Index j, double value) { entries.push_back({i, j, value}); });
  return {a.size(), entries};
}

/// The Kronecker product, in which the index of `inner` runs fastest.
inline Matrix operator*(const Matrix& outer, const Matrix& inner) {
  const Index m = inner.size();
  Entries entries;
  outer.for_each([&](Index p, Index q, double x) {
    inner.for_each([&](Index i, Index j, double y) { entries.push_back({p * m + i, q * m + j, x * y}); });
  });
  return {outer.size() * m, entries};
}

inline Matrix squared(const Matrix& a) {
  Entries entries;
  a.for_each([&](Index i, Index k, double x) {
    each_in_row(a, k, [&](Index j, double y) { entries.push_back({i, j, x * y}); });
  });
  return {a.size(), entries};
}

/// The Kronecker sum, with the fastest axis first.
inline Matrix sum(const std::vector<Matrix>& axes) {
  Matrix a = axes[0];
  for (Index k = 1; k < length(axes); ++k) a = identity(axes[k].size()) * a + axes[k] * identity(a.size());
  return a;
}

inline Matrix species(const Matrix& reaction, const Matrix& diffusion, const Matrix& g, bool interleaved) {
  return interleaved ? identity(g.size()) * reaction + g * diffusion
                     : reaction * identity(g.size()) + diffusion * g;
}

/// Gives the rows on the faces of a box the one entry `rate`.
inline Matrix with_boundary_rows(const Matrix& a, const std::vector<Index>& shape, double rate) {
  const auto on_face = [&](Index i) {
    bool face = false;
    for (const Index n : shape) {
      face = face || i % n == 0 || i % n == n - 1;
      i /= n;
    }
    return face;
  };
  Entries entries;
  a.for_each([&](Index i, Index j, double value) {
    entries.push_back({i, j, !on_face(i) ? value : i == j ? rate : 0});
  });
  return {a.size(), entries};
}

}  // namespace schurstep::grid_test
