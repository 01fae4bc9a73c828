// The passes over arrays that a Series is made of. They start no threads.
#pragma once

#include "form/krylov/faber_table.hpp"
#include "linalg/vector.hpp"

namespace schurstep::krylov {

/// The largest of x / divisors, which may be empty.
double largest_ratio(const Vector& x, const Array& divisors);
/// The sum of the squares of scales * x over the rows [first, end). `scales` may be empty.
double squares_in(const Vector& x, const Array& scales, Index first, Index end);

/// A sum of a few arrays, with each factor in a register of its own.
struct ArraySum {
  static constexpr int kMost = FaberTable::kFunctions + 5;

  /// A term whose factor is zero is left out, so its array is never read.
  ArraySum& add(double factor, const double* entries) {
    if (factor == 0) return *this;
    factors[count] = factor;
    from[count++] = entries;
    return *this;
  }
  /// `out` may be one of the terms.
  void assign(Index rows, double* out) const;

  std::array<double, kMost> factors;
  std::array<const double*, kMost> from;
  int count = 0;
};

/// Several sums of the same arrays, in one pass.
struct Gathering {
  /// Returns what squares_in() would for each sum.
  FaberTable::Mixture run(Index rows, const Array& scales) const;

  std::array<SlotShares, FaberTable::kFunctions> shares{};  ///< by sum, then array
  std::array<const double*, SlotPolynomial::kMaxSlots> from{};
  std::array<double*, FaberTable::kFunctions> outs{};
  Index slots = 0;
  Index count = 0;
};

}  // namespace schurstep::krylov
