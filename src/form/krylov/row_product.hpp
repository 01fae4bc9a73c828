// A product with the entries of A, which some layouts can give a few rows at a time.
#pragma once

#include <functional>

#include "core/memory.hpp"

namespace schurstep::krylov {

struct RowProduct {
  /// Writes the rows [first, end) of A x to `out`. Both are multiples of `block`, or the order of A.
  std::function<void(const double* x, Index first, Index end, double* out)> multiply;
  Index size = 0;
  Index block = 0;
  Index reach = 0;   ///< the farthest that a row reads x from its own place
  double bytes = 0;  ///< of A, that a whole product reads
  /// Follows an edit of A. Empty if the layout has no copy of the entries.
  std::function<void()> refresh{};
};

}  // namespace schurstep::krylov
