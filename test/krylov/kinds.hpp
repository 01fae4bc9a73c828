// The matrices that the Krylov operators are tried on.
#pragma once

#include "krylov/harness.hpp"

namespace schurstep::test {

/// Above the largest basis, so that the short recurrence runs.
inline constexpr Index kLarge = 140;
/// A row is the sum of up to six projections, each allowed a twentieth of the tolerance.
inline constexpr double kAllowed = 0.3;

inline Entries advection_diffusion(Index n, double peclet) {
  const auto cells = static_cast<double>(n + 1);
  return tridiagonal(n, cells * (cells + peclet / 2), -2 * cells * cells, cells * (cells - peclet / 2));
}

/// [[0, I], [L, damping L]] for the Laplacian L
inline Entries wave(Index half, double damping) {
  Entries entries;
  for (Index i = 0; i < half; ++i) entries.push_back({i, half + i, 1});
  for (const Entry& entry : laplacian(half)) {
    entries.push_back({half + entry.row, entry.column, entry.value});
    entries.push_back({half + entry.row, half + entry.column, damping * entry.value});
  }
  return entries;
}

inline Entries shifted(Entries entries, Index n, double shift) {
  for (Index i = 0; i < n; ++i) entries.push_back({i, i, shift});
  return entries;
}

inline Entries dense_random(Index n, double size, bool upper) {
  const Values values = random_values(n * n, 99);
  Entries entries;
  for (Index k = 0; k < n * n; ++k) {
    if (!upper || k % n < k / n) entries.push_back({k % n, k / n, size * values[k]});
  }
  return entries;
}

struct Kind {
  const char* name;
  Index n;
  Entries entries;
  double h;
};

inline std::vector<Kind> kinds() {
  return {
      {"diffusion", kLarge, laplacian(kLarge), 0.05},
      {"advection", kLarge, advection_diffusion(kLarge, 1000), 2e-3},
      {"Jordan block", kLarge, tridiagonal(kLarge, 100, -100, 0), 2},
      {"nilpotent", kLarge, tridiagonal(kLarge, 10, 0, 0), 1},
      {"skew", kLarge, tridiagonal(kLarge, 200, 0, -200), 1},
      {"wave", kLarge, wave(kLarge / 2, 0), 0.5},
      {"damped wave", kLarge, wave(kLarge / 2, 0.01), 1},
      {"unstable", kLarge, shifted(laplacian(kLarge), kLarge, 1000), 0.04},
      {"disc", kLarge, shifted(dense_random(kLarge, 10, false), kLarge, -70), 1},
      {"hump", kLarge, shifted(dense_random(kLarge, 5, true), kLarge, -5), 1},
      {"zero", kLarge, {}, 1},
      {"multiple of I", kLarge, shifted({}, kLarge, -1e5), 1},
      {"scalar", 1, {{0, 0, -1e4}}, 1},
      {"small and stiff", 2, by_rows({{-1, 1e4}, {0, -1e4}}), 1},
      {"whole periods", 2, by_rows({{0, 1}, {-1, 0}}), 32 * M_PI},
      {"small wave", 40, wave(20, 0), 3},
  };
}

}  // namespace schurstep::test
