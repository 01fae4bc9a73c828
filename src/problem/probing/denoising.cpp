#include "problem/probing/denoising.hpp"

#include <algorithm>
#include <map>
#include <optional>

namespace schurstep {
namespace {

/// A constant stencil with its boundary rows has no more distinct entries than this: 27 on the diagonal of a
/// 3D grid, and a few beside it.
constexpr Index kMostRelated = 40;

/// Entries that may all be equal.
struct Cluster {
  double value;  ///< of the most precise one
  double error;
  Index count;
  bool diagonal;
};

/// Puts each entry into a cluster, whose number it returns. Precise entries go first, and set the values.
std::vector<Index> find_clusters(const SparseRows& rows, const EntryErrors& errors,
                                 std::vector<Cluster>& clusters) {
  std::vector<Index> cluster_of(rows.values.size(), -1);
  std::map<double, Index> by_value;
  Index left = length(cluster_of);
  for (const double precision : {1e-13, 1e-9, 1e-7, 1e-5, 1e-3, kInfinity}) {
    for (Index row = 0; row + 1 < length(rows.starts) && left > 0; ++row) {
      for (Index k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
        if (cluster_of[k] >= 0) continue;
        const double value = rows.values[k];
        const double error = errors(row, rows.columns[k]);
        if (error > precision * std::abs(value)) continue;
        auto near = by_value.lower_bound(value);
        if (near != by_value.begin() &&
            (near == by_value.end() || value - std::prev(near)->first < near->first - value))
          --near;
        if (near == by_value.end() || std::abs(near->first - value) > error + clusters[near->second].error) {
          near = by_value.emplace(value, length(clusters)).first;
          clusters.push_back({value, error, 0, row == rows.columns[k]});
        }
        cluster_of[k] = near->second;
        ++clusters[near->second].count;
        --left;
      }
    }
  }
  return cluster_of;
}

/// A value a + m b that `own` may equal, where a and b are `known`, b is beside the diagonal and m is a small
/// multiple. On the diagonal a is another diagonal entry, since a reaction may shift them all; elsewhere it
/// is 0.
std::optional<double> find_relation(const Cluster& own, const std::vector<Cluster>& known) {
  for (const Cluster& a : known) {
    for (const Cluster& b : known) {
      if (b.diagonal || (own.diagonal ? !a.diagonal : a.value != 0)) continue;
      for (const double multiple : {1.0, -1.0, 2.0, -2.0, 0.5, -0.5}) {
        const double value = a.value + multiple * b.value;
        if (value != 0 && std::abs(value - own.value) <= own.error + a.error + std::abs(multiple) * b.error)
          return value;
      }
    }
  }
  return std::nullopt;
}

/// A boundary condition shows as a relation between entries: the corner of a Neumann Laplacian is its
/// diagonal plus its off-diagonal. The values beside the diagonal are settled first, and the common before
/// the rare.
void relate(std::vector<Cluster>& clusters) {
  std::vector<Cluster*> order(clusters.size());
  std::transform(clusters.begin(), clusters.end(), order.begin(), [](Cluster& cluster) { return &cluster; });
  std::stable_sort(order.begin(), order.end(), [](const Cluster* a, const Cluster* b) {
    return std::pair(a->diagonal, -a->count) < std::pair(b->diagonal, -b->count);
  });
  std::vector<Cluster> known{{0, 0, 0, false}};
  for (Cluster* cluster : order) {
    cluster->value = find_relation(*cluster, known).value_or(cluster->value);
    known.push_back(*cluster);
  }
}

/// In a Kronecker sum with varying coefficients, the diagonal entries at the corners of every cell of the
/// grid satisfy d_i = d_p + d_q - d_r. This makes it so, from the first row on.
void separate_diagonal(const Matrix& pattern, const EntryErrors& errors, SparseRows& rows) {
  if (pattern.is_dense()) return;
  std::vector<long double> diagonal(pattern.size());  // rounding adds up over the cells
  std::vector<double> error(pattern.size());
  for (Index i = 0; i < pattern.size(); ++i) {
    if (pattern(i, i) == 0) continue;
    const SparseRows::Column* first = &rows.columns[rows.starts[i]];
    const auto* own = std::lower_bound(first, first + rows.starts[i + 1] - rows.starts[i], i);
    double& value = rows.values[own - rows.columns.data()];
    diagonal[i] = value;
    error[i] = errors(i, i);
    for (const auto* other = first; other + 1 < own; ++other) {
      const Index p = own[-1];
      const Index q = *other;
      const Index r = p + q - i;
      if (r < 0 || pattern(p, r) == 0 || pattern(q, r) == 0) continue;
      const long double sum = diagonal[p] + diagonal[q] - diagonal[r];
      const double inherited = std::max({error[p], error[q], error[r]});
      if (std::abs(sum - value) > errors(i, i) + 3 * inherited) continue;
      diagonal[i] = sum;
      error[i] = std::max(error[i], inherited);
      break;
    }
    value = static_cast<double>(diagonal[i]);
  }
}

}  // namespace

bool agrees(const Matrix& measured, const EntryErrors& errors, const Matrix& other) {
  // `other` was measured at another state, where a component near zero may have left this much error.
  constexpr double kOwnError = 1e-6;
  bool within = measured.nonzeros() == other.nonzeros();
  measured.for_each([&](Index i, Index j, double value) {
    within = within && std::abs(value - other(i, j)) <= errors(i, j) + kOwnError * std::abs(value);
  });
  return within;
}

Matrix denoised(const Matrix& measured, const EntryErrors& errors) {
  SparseRows rows(measured.size(), [&measured](const auto& visit) { measured.for_each(visit); });
  std::vector<Cluster> clusters;
  const std::vector<Index> cluster_of = find_clusters(rows, errors, clusters);
  // Where nothing repeats, there is no structure to restore.
  if (clusters.size() == cluster_of.size()) return measured;
  if (length(clusters) <= kMostRelated) relate(clusters);
  for (Index k = 0; k < length(cluster_of); ++k) rows.values[k] = clusters[cluster_of[k]].value;
  if (length(clusters) > kMostRelated) separate_diagonal(measured, errors, rows);
  return Matrix(std::move(rows));
}

}  // namespace schurstep
