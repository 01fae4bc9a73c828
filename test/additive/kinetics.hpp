// Stiff nonlinear problems, from Hairer and Wanner, "Solving Ordinary Differential Equations II", IV.10.
#pragma once

#include "support/additive.hpp"

namespace schurstep::test {

inline int robertson(double /*t*/, const double* y, double* f) {
  f[0] = -0.04 * y[0] + 1e4 * y[1] * y[2];
  f[1] = 0.04 * y[0] - 1e4 * y[1] * y[2] - 3e7 * y[1] * y[1];
  f[2] = 3e7 * y[1] * y[1];
  return 0;
}

inline Entries robertson_jacobian(double /*t*/, const double* y) {
  return by_rows(
      {{-0.04, 1e4 * y[2], 1e4 * y[1]}, {0.04, -1e4 * y[2] - 6e7 * y[1], -1e4 * y[1]}, {0, 6e7 * y[1], 0}});
}

/// Three interleaved species on a line whose ends are held.
inline Function brusselator(Index points) {
  return [points, d = 0.025 * std::pow(points - 1, 2)](double /*t*/, const double* y, double* f) {
    std::fill_n(f, 3 * points, 0);
    for (Index k = 3; k < 3 * points - 3; k += 3) {
      const double u = y[k];
      const double v = y[k + 1];
      const double w = y[k + 2];
      f[k] = 0.6 - (w + 1) * u + v * u * u;
      f[k + 1] = w * u - v * u * u;
      f[k + 2] = (2 - w) / 1e-5 - w * u;
      for (Index s = k; s < k + 3; ++s) f[s] += d * (y[s - 3] - 2 * y[s] + y[s + 3]);
    }
    return 0;
  };
}

inline Values brusselator_start(Index points) {
  Values y;
  for (Index i = 0; i < points; ++i) {
    const double bump = 0.1 * std::sin(M_PI * static_cast<double>(i) / static_cast<double>(points - 1));
    y.insert(y.end(), {0.6 + bump, 2 / 0.6 + bump, 2 + bump});
  }
  return y;
}

}  // namespace schurstep::test
