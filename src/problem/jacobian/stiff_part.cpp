// Beside the diagonal, the entries of transport are those that stay the same. On the diagonal it is mixed up
// with the reaction. But a row of transport sums to zero, less what a boundary takes, and that is a whole
// multiple of the coefficients that the row lacks.
#include "problem/jacobian/stiff_part.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/probe.hpp"
#include "linalg/max_norm.hpp"

namespace schurstep {
namespace {

/// An entry varies if it has changed by this many times its errors, and by this share.
constexpr double kErrorMargin = 4;
constexpr double kLeastChange = 1e-7;
/// From this share of the strongest coupling on, an entry is as stiff as the transport.
constexpr double kStiff = 0.25;
/// A corner of a 3D grid lacks three neighbours, and one that wraps round looks like two more for each axis.
constexpr std::size_t kMostLacking = 6;
/// The split saves explicit steps only if the rest is less stiff by about the cost of an exponential one.
constexpr double kLeastGain = 8;
constexpr int kPowerSteps = 6;
/// A column of a Jacobian from differences sums to zero if it does so within this share of its terms.
constexpr double kConserved = 1e-7;

/// The entries beside the diagonal, but for every pair of diagonals on which one varies. Whole diagonals go,
/// since a reaction may be at rest in places.
Matrix constant_couplings(const Matrix& jacobian, const Matrix& nearby, const EntryErrors& errors) {
  std::vector<bool> varies(jacobian.size());
  varies[0] = true;
  // An entry that only `nearby` has would be left out in any case.
  jacobian.for_each([&](Index i, Index j, double value) {
    if (varies[std::abs(i - j)]) return;
    varies[std::abs(i - j)] =
        std::abs(value - nearby(i, j)) > kErrorMargin * errors(i, j) + kLeastChange * std::abs(value);
  });
  return Matrix(SparseRows(jacobian.size(), [&](const auto& visit) {
    jacobian.for_each([&](Index i, Index j, double value) {
      if (!varies[std::abs(i - j)]) visit(i, j, value);
    });
  }));
}

/// The coefficients of the neighbours that row i lacks, as it does at a boundary.
std::vector<double> lacking_coefficients(const Matrix& couplings, Index i) {
  const SparseRows& rows = couplings.sparse();
  std::vector<double> lacking;
  // Most rows are inside, and show it by their symmetry.
  const auto first = rows.columns.begin() + rows.starts[i];
  const auto end = rows.columns.begin() + rows.starts[i + 1];
  if (std::equal(first, end, std::make_reverse_iterator(end),
                 [i](Index a, Index b) { return a + b == 2 * i; }))
    return lacking;
  for (Index k = rows.starts[i]; k < rows.starts[i + 1] && lacking.size() < kMostLacking; ++k) {
    const Index j = rows.columns[k];
    const Index opposite = 2 * i - j;
    if (opposite < 0 || opposite >= couplings.size() || couplings(i, opposite) == 0)
      lacking.push_back(couplings(j, i));
  }
  return lacking;
}

/// The sum that such a row may have which is nearest to `sum`. A neighbour that is lacking takes nothing
/// under Neumann's condition, and its coefficient once or twice under Dirichlet's.
double nearest_boundary_sum(const std::vector<double>& lacking, double sum) {
  std::vector<double> sums{0};
  for (const double coefficient : lacking) {
    for (std::size_t s = 0, count = sums.size(); s < count; ++s)
      sums.insert(sums.end(), {sums[s] - coefficient, sums[s] - 2 * coefficient});
  }
  return *std::min_element(sums.begin(), sums.end(),
                           [sum](double a, double b) { return std::abs(a - sum) < std::abs(b - sum); });
}

/// What the couplings do not explain of a diagonal entry is taken for the reaction. It stays in the entry if
/// it is stiff and changes little with y. At a boundary, that is anything far above the reaction inside:
/// Robin's condition.
std::vector<double> diagonal_by_rows(const Matrix& jacobian, const Matrix& nearby, const Matrix& couplings) {
  constexpr double kNonlinear = kNearby / 16;
  const SparseRows& rows = couplings.sparse();
  const double strongest = max_norm(rows.values.data(), length(rows.values));
  std::vector<double> diagonal(jacobian.size());
  const auto rest = [&](Index i) { return std::abs(jacobian(i, i) - diagonal[i]); };
  const auto keep_above = [&](Index i, double rate) {
    if (rest(i) > rate && std::abs(nearby(i, i) - jacobian(i, i)) <= kNonlinear * rest(i))
      diagonal[i] = jacobian(i, i);
  };
  std::vector<Index> boundary;
  double reaction = 0;
  for (Index i = 0; i < jacobian.size(); ++i) {
    const double beside =
        std::accumulate(rows.values.data() + rows.starts[i], rows.values.data() + rows.starts[i + 1], 0.0);
    diagonal[i] = -beside;
    const std::vector<double> lacking = lacking_coefficients(couplings, i);
    if (!lacking.empty()) {
      diagonal[i] += nearest_boundary_sum(lacking, beside + jacobian(i, i));
      boundary.push_back(i);
    }
    keep_above(i, kStiff * strongest);
    if (lacking.empty()) reaction = std::max(reaction, rest(i));
  }
  for (const Index i : boundary) keep_above(i, kLeastGain * reaction);
  return diagonal;
}

/// If the equation conserves the sum of y, the diagonal with which the couplings do too.
std::optional<std::vector<double>> diagonal_by_columns(const Matrix& jacobian, const Matrix& couplings) {
  std::vector<double> sums(jacobian.size());
  std::vector<double> sizes(jacobian.size());
  jacobian.for_each([&](Index /*i*/, Index j, double value) {
    sums[j] += value;
    sizes[j] += std::abs(value);
  });
  const auto vanishes = [](double sum, double size) { return std::abs(sum) <= kConserved * size; };
  if (!std::equal(sums.begin(), sums.end(), sizes.begin(), vanishes)) return std::nullopt;
  std::fill(sums.begin(), sums.end(), 0.0);
  couplings.for_each([&](Index /*i*/, Index j, double value) { sums[j] -= value; });
  return sums;
}

/// About the spectral radius of a - b, by the power method. The last two steps count, since unknowns in
/// different units may feed each other.
double rate_of_difference(const Matrix& a, const Matrix& b) {
  const Index n = a.size();
  std::vector<double> x(n);
  std::vector<double> by_a(n);
  std::vector<double> by_b(n);
  for (Index i = 0; i < n; ++i) x[i] = probe_entry(i, 6);
  double growth = 0;
  double before = 0;
  for (int step = 0; step < kPowerSteps; ++step) {
    a.multiply(x.data(), by_a.data());
    b.multiply(x.data(), by_b.data());
    for (Index i = 0; i < n; ++i) x[i] = by_a[i] - by_b[i];
    before = std::exchange(growth, max_norm(x.data(), n));
    if (!std::isnormal(growth)) return growth;
    for (double& entry : x) entry /= growth;
  }
  return std::sqrt(growth) * std::sqrt(before);
}

}  // namespace

std::optional<Matrix> constant_stiff_part(const Matrix& jacobian, const Matrix& nearby,
                                          const EntryErrors& errors) {
  const Matrix measured = constant_couplings(jacobian, nearby, errors);
  if (measured.nonzeros() == 0 || measured.is_dense()) return std::nullopt;
  const Matrix couplings = denoised(measured, errors);
  const std::optional<std::vector<double>> conserving = diagonal_by_columns(jacobian, couplings);
  const std::vector<double> diagonal =
      conserving ? *conserving : diagonal_by_rows(jacobian, nearby, couplings);
  // In this order the rows need no sorting.
  Matrix part(SparseRows(jacobian.size(), [&](const auto& visit) {
    couplings.for_each([&](Index i, Index j, double value) {
      if (j < i) visit(i, j, value);
    });
    for (Index i = 0; i < jacobian.size(); ++i) visit(i, i, diagonal[i]);
    couplings.for_each([&](Index i, Index j, double value) {
      if (j > i) visit(i, j, value);
    });
  }));
  if (part.is_dense() || !(kLeastGain * rate_of_difference(jacobian, part) <= part.norm()))
    return std::nullopt;
  return part;
}

}  // namespace schurstep
