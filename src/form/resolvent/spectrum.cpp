#include "form/resolvent/spectrum.hpp"

#include <algorithm>
#include <cmath>

#include "core/denormals.hpp"

namespace schurstep::resolvent {
namespace {

/// Beyond this, the bound on the error of the best poles would be no use at any tolerance.
constexpr double kWorstCondition = 1e8;

/// Whether all pivots of shift m - a are positive. Scaling rows changes no pivot's sign, so by Sylvester's
/// law of inertia this tells whether W (shift m - a) is positive definite.
bool exceeds_spectrum(double shift, const Band& a, const Band& m, Band& work) {
  const Index n = work.size();
  const int width = work.width();
  for (Index k = -width; k < n; ++k) {
    for (int j = -width; j <= width && k + width < n; ++j) {
      work(k + width, j) = shift * m.at(k + width, j) - a.at(k + width, j);
    }
    if (k < 0) continue;
    double pivot = work(k, 0);
    for (int j = 1; j <= width; ++j) pivot -= work(k, j);
    if (!(pivot > 0)) return false;
    for (int i = 1; i <= width && k + i < n; ++i) {
      const double multiplier = work(k + i, -i) / pivot;
      work(k + i, 0) -= multiplier * work(k, 0);
      for (int j = 1; j <= width; ++j) {
        if (j != i) work(k + i, j - i) -= multiplier * work(k, j);
      }
    }
  }
  return true;
}

/// The least number in [low, high] above the eigenvalues of inv(m) a, to within a fifth. Infinite if none is.
double bound_above(const Band& a, const Band& m, double low, double high) {
  Band work(a.size(), std::max(a.width(), m.width()));
  if (exceeds_spectrum(low, a, m, work)) return low;
  if (!exceeds_spectrum(high, a, m, work)) return kInfinity;
  while (high > 1.2 * low) {
    const double middle = std::sqrt(low * high);
    (exceeds_spectrum(middle, a, m, work) ? high : low) = middle;
  }
  return high;
}

/// The norm of the inverse of m, once that is scaled to a unit diagonal.
double inverse_norm(const Band& m) {
  if (m.width() == 0) return 1;
  Band diagonal(m.size(), 0);
  for (Index i = 0; i < m.size(); ++i) diagonal(i, 0) = m.diagonal(i);
  return bound_above(diagonal, m, 1, kWorstCondition);
}

/// Gershgorin's bound on the eigenvalues of a, with its rows divided by the diagonal of m.
double gershgorin_radius(const Band& a, const Band& m) {
  double radius = 0;
  for (Index i = 0; i < a.size(); ++i) {
    double sum = std::abs(a.diagonal(i));
    for (int j = 1; j <= a.width(); ++j) sum += std::abs(a(i, -j)) + std::abs(a(i, j));
    radius = std::max(radius, sum / m.diagonal(i));
  }
  return radius;
}

}  // namespace

Spectrum find_spectrum(const Pencil& pencil, double spread) {
  const FlushDenormals flush;
  const double inverse = inverse_norm(pencil.m);
  if (inverse == kInfinity) return {"the mass matrix is not positive definite"};
  const double radius = inverse * gershgorin_radius(pencil.a, pencil.m);
  const double top = bound_above(pencil.a, pencil.m, 1 / kLongestScaledTime, 2 * radius + 1);
  if (!std::isfinite(top * pencil.scale)) return {"the eigenvalues overflow"};
  return {"", std::sqrt(spread * inverse * gershgorin_radius(pencil.m, pencil.m)),
          std::max(top * pencil.scale, std::numeric_limits<double>::min()), radius * pencil.scale};
}

}  // namespace schurstep::resolvent
