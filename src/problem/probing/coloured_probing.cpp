#include "problem/probing/coloured_probing.hpp"

#include <algorithm>
#include <cmath>

namespace schurstep {
namespace {

/// Up to this size, no search is cheaper than a product for each column.
constexpr Index kSmall = 24;
/// A row that is off by more than this share always calls for a search.
constexpr double kWorstExcused = 1e-2;

/// Symmetry saves the planner most of its work, and rounding in the products must not hide it.
Matrix symmetrised(Matrix matrix, const Products& products) {
  if (matrix.is_symmetric()) return matrix;
  bool within = true;
  SparseRows rows(matrix.size(), [&](const auto& visit) { matrix.for_each(visit); });
  for (Index i = 0; i < matrix.size() && within; ++i) {
    for (Index k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
      const Index j = rows.columns[k];
      double& value = rows.values[k];
      const double mirror = matrix(j, i);
      if (mirror == value) continue;
      within = within && std::abs(value - mirror) <= products.relative_error * std::abs(mirror);
      // The column with the longer shift is the more precise.
      const double own = std::abs(products.scales[j]);
      const double other = std::abs(products.scales[i]);
      value = own == other ? value / 2 + mirror / 2 : own > other ? value : mirror;
    }
  }
  return within ? Matrix(std::move(rows)) : std::move(matrix);
}

/// Calls visit(row, column, value) for each nonzero of `values`, which follow the pattern.
template <class Visit>
void visit_entries(const Pattern& pattern, const std::vector<double>& values, const Visit& visit) {
  for (Index j = 0; j < pattern.columns(); ++j) {
    for (Index k = pattern.starts[j]; k < pattern.starts[j + 1]; ++k) {
      if (values[k] != 0) visit(pattern.rows[k], j, values[k]);
    }
  }
}

/// The entries of the skipped rows: all of them, or those on the diagonal.
std::vector<Entry> measure_skipped(const Products& products, const std::vector<Index>& rows, bool whole) {
  std::vector<Entry> entries;
  if (rows.empty()) return entries;
  const Index n = length(products.scales);
  std::vector<double> c(n);
  std::vector<double> out(n);
  for (Index k = 0; k < (whole ? n : length(rows)); ++k) {
    const Index j = whole ? k : rows[k];
    c[j] = 1;
    products.apply(c.data(), out.data());
    c[j] = 0;
    for (const Index i : rows) {
      if (out[i] != 0 && (whole || i == j)) entries.push_back({i, j, out[i] / products.scales[j]});
    }
  }
  return entries;
}

}  // namespace

Matrix ColouredProbing::recover(const Products& products, bool whole) {
  const Index n = length(products.scales);
  if (pattern_.columns() != n) {
    tolerated_misfit_ = 1;
    adopt(n <= kSmall ? full_pattern(n) : guess_pattern(products), n);
  }
  std::vector<double> entries = measure(products);
  const bool full = length(pattern_.rows) == n * n;
  if (!full && (pattern_.columns() != n || misfit(products, entries) > tolerated_misfit_)) {
    entries = {};
    adopt(unite(pattern_, search_pattern(products)), n);
    entries = measure(products);
    // What a search cannot explain is noise or a kink, and another search would not explain it either.
    tolerated_misfit_ =
        std::clamp(4 * misfit(products, entries), 1.0, kWorstExcused / products.relative_error);
  }
  const std::vector<Entry> skipped = measure_skipped(products, pattern_.skipped_rows, whole);
  SparseRows rows(n, [&](const auto& visit) {
    visit_entries(pattern_, entries, visit);
    for (const Entry& entry : skipped) visit(entry.row, entry.column, entry.value);
  });
  return symmetrised(Matrix(std::move(rows)), products);
}

void ColouredProbing::adopt(Pattern pattern, Index size) {
  Colours colours = colour(pattern, size);
  pattern_ = std::move(pattern);
  colours_ = std::move(colours);
}

/// The entries, in the order of the pattern.
std::vector<double> ColouredProbing::measure(const Products& products) const {
  std::vector<double> entries(pattern_.rows.size());
  std::vector<double> c(products.scales.size());
  std::vector<double> out(c.size());
  for (const std::vector<Index>& columns : colours_) {
    for (const Index j : columns) c[j] = 1;
    products.apply(c.data(), out.data());
    for (const Index j : columns) {
      c[j] = 0;
      for (Index k = pattern_.starts[j]; k < pattern_.starts[j + 1]; ++k)
        entries[k] = out[pattern_.rows[k]] / products.scales[j];
    }
  }
  return entries;
}

/// How far the entries are from explaining the product with a random vector, in units of its error.
double ColouredProbing::misfit(const Products& products, const std::vector<double>& entries) const {
  const Index n = length(products.scales);
  std::vector<double> c(n);
  for (Index j = 0; j < n; ++j) c[j] = probe_entry(j, 2);
  std::vector<double> residual(n);
  products.apply(c.data(), residual.data());
  std::vector<double> error = products.noise;
  visit_entries(pattern_, entries, [&](Index i, Index j, double value) {
    const double term = value * products.scales[j] * c[j];
    residual[i] -= term;
    error[i] += products.relative_error * std::abs(term);
  });
  for (const Index i : pattern_.skipped_rows) residual[i] = 0;
  // A row with no entries at all counts as one that is wholly wrong, not infinitely so.
  double worst = 0;
  for (Index i = 0; i < n; ++i) {
    const double size = std::abs(residual[i]);
    if (size > 0) worst = std::max(worst, size / (error[i] + products.relative_error * size));
  }
  return worst;
}

}  // namespace schurstep
