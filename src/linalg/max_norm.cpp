#include "linalg/max_norm.hpp"

#include <algorithm>

#include "core/simd.hpp"

namespace schurstep {

double max_norm(const double* x, Index n) {
  return vectorised(best_isa(), [x, n](auto lanes) {
    const auto size_at = [x](auto width, Index i) {
      const auto entries = width.load(x + i);
      const auto size = entries < 0 ? -entries : entries;
      return size < kInfinity ? size : kInfinity;
    };
    typename decltype(lanes)::Pack most{};
    Index i = 0;
    for (; i + lanes.kWidth <= n; i += lanes.kWidth)
      most = size_at(lanes, i) > most ? size_at(lanes, i) : most;
    double result = 0;
    for (int lane = 0; lane < lanes.kWidth; ++lane) result = std::max<double>(result, most[lane]);
    for (; i < n; ++i) result = std::max(result, size_at(Lanes<1>{}, i));
    return result;
  });
}

}  // namespace schurstep
