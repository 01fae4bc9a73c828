// Recovers the entries of a matrix from its products with a few vectors.
#pragma once

#include <optional>

#include "linalg/matrix.hpp"
#include "problem/probing/pattern.hpp"

namespace schurstep {

/// Keeps the pattern from one matrix to the next, and widens it when it no longer explains the products.
class ColouredProbing {
 public:
  /// J, with exact zeros, and exactly symmetric if it is so within the error of the products.
  /// Of a few dense rows in a large sparse J, it holds only the diagonal entries unless `whole`.
  Matrix recover(const Products& products, bool whole = false);
  /// Those of the last matrix.
  const Pattern& pattern() const { return pattern_; }
  const Colours& colours() const { return colours_; }

 private:
  void adopt(Pattern pattern, Index size);
  std::vector<double> measure(const Products& products) const;
  double misfit(const Products& products, const std::vector<double>& entries) const;

  Pattern pattern_;
  Colours colours_;
  double tolerated_misfit_ = 1;
};

}  // namespace schurstep
