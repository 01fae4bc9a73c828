// Compares the entries of a matrix with those of a structure.
#pragma once

#include <algorithm>
#include <cmath>

#include "linalg/rows.hpp"

namespace schurstep::grid {

/// Holds sums of entries, in which a slow rate is what is left when the large terms cancel.
using Wide = long double;
inline constexpr Wide kPi = 3.141592653589793238462643383279502884L;

/// Tells whether entries agree up to the rounding of their assembly, and adds up what they differ by.
class Match {
 public:
  /// `scale` is the size of the terms that went into the entry. Overflow counts as a mismatch.
  bool operator()(Wide entry, Wide model, double scale) {
    const auto difference = static_cast<double>(std::abs(entry - model));
    row_ += difference;
    return difference <= kSlack * scale && difference < kInfinity;
  }
  bool operator()(Wide entry, Wide model) {
    return (*this)(entry, model, static_cast<double>(std::abs(model)));
  }
  void end_row() { deviation_ = std::max(deviation_, std::exchange(row_, 0)); }
  /// The infinity norm of the matrix less the structure.
  double deviation() const { return std::max(deviation_, row_); }

 private:
  /// A spacing taken as x[i + 1] - x[i] is off by about n units in the last place.
  static constexpr double kSlack = 1024 * kEpsilon;
  double row_ = 0;
  double deviation_ = 0;
};

inline Index off_diagonal_count(const Matrix& a) {
  Index count = 0;
  a.for_each([&count](Index i, Index j, double /*value*/) { count += i != j ? 1 : 0; });
  return count;
}

}  // namespace schurstep::grid
