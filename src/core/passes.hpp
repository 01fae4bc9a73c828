// One pass over the entries of some arrays, in SIMD registers and on several threads if they are long.
#pragma once

#include <algorithm>
#include <array>
#include <numeric>

#include "core/simd.hpp"
#include "core/threads.hpp"

namespace schurstep {

/// Stands in for Lanes at the entries that fill no register.
struct OneEntry {
  static double load(const double* from) { return *from; }
  static void store(double* to, double value) { *to = value; }
};

namespace detail {

/// Four sums side by side hide the latency of an addition.
template <class Term>
double sum_range(Isa isa, Index first, Index end, const Term& given) {
  return vectorised(isa, [=](auto lanes) {
    using L = decltype(lanes);
    const Term term = given;  // a copy, which no store can change
    std::array<typename L::Pack, 4> sums{};
    Index i = first;
    for (; i + 4 * L::kWidth <= end; i += 4 * L::kWidth) {
#pragma GCC unroll 4
      for (Index k = 0; k < 4; ++k) sums[k] += term(lanes, i + k * L::kWidth);
    }
    for (; i + L::kWidth <= end; i += L::kWidth) sums[0] += term(lanes, i);
    double total = L::sum((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (; i < end; ++i) total += term(OneEntry{}, i);
    return total;
  });
}

}  // namespace detail

/// The sum of term(lanes, i) over [0, n), where a term covers the entries that `lanes` loads at i, and may
/// store to them. The order of the additions does not depend on the number of threads.
template <class Term>
double sum_over(Index n, const Term& term, Isa isa = best_isa()) {
  // A few microseconds of a pass, which is what it takes to call on a thread.
  constexpr Index kEntriesPerThread = 16384;
  constexpr Index kMostParts = 64;
  if (n < 2 * kEntriesPerThread) return detail::sum_range(isa, 0, n, term);
  const Index parts = std::min(kMostParts, 4 * n / kEntriesPerThread);
  const auto edge = [=](Index part) { return part == parts ? n : n * part / parts / 8 * 8; };
  std::array<double, kMostParts> sums{};
  parallel_for(threads_for(n, kEntriesPerThread), parts, [&](Index part, int /*thread*/) {
    sums[part] = detail::sum_range(isa, edge(part), edge(part + 1), term);
  });
  return std::accumulate(sums.begin(), sums.end(), 0.0);
}

/// The largest of 0 and value(lanes, i) over [0, n), on one thread. A NaN counts for nothing.
template <class Value>
double largest_over(Index n, const Value& value) {
  return vectorised(best_isa(), [n, value](auto lanes) {
    typename decltype(lanes)::Pack most{};
    Index i = 0;
    for (; i + lanes.kWidth <= n; i += lanes.kWidth) {
      const auto next = value(lanes, i);
      most = next > most ? next : most;
    }
    double result = 0;
    for (int lane = 0; lane < lanes.kWidth; ++lane) result = std::max<double>(result, most[lane]);
    for (; i < n; ++i) result = std::max(result, value(OneEntry{}, i));
    return result;
  });
}

/// Sets out = value(lanes, i) over [0, n), and returns the sum of the squares of what it set.
template <class Value>
double assign_over(Index n, double* out, const Value& value) {
  return sum_over(n, [=](auto lanes, Index i) {
    const auto entries = value(lanes, i);
    lanes.store(out + i, entries);
    return entries * entries;
  });
}

}  // namespace schurstep
