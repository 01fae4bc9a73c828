#include "phi/phi.hpp"

#include <cmath>

namespace schurstep {
namespace {

double exp_minus_one(double z) { return std::expm1(z); }

/// Keeps its relative accuracy near the zeros 2 pi i k.
Complex exp_minus_one(Complex z) {
  const double half_sine = std::sin(z.imag() / 2);
  return {std::expm1(z.real()) * std::cos(z.imag()) - 2 * half_sine * half_sine,
          std::exp(z.real()) * std::sin(z.imag())};
}

template <class T>
std::array<T, kPhiCount> evaluate(T z) {
  constexpr int kLast = kPhiCount - 1;
  std::array<T, kPhiCount> phi{std::exp(z)};
  if (std::abs(z) < kPhiSeriesRadius) {
    for (int j = kPhiSeriesTerms - 1; j >= 0; --j) phi[kLast] = z * phi[kLast] + kInverseFactorial[kLast + j];
    for (int k = kLast - 1; k > 0; --k) phi[k] = z * phi[k + 1] + kInverseFactorial[k];
  } else {
    phi[1] = exp_minus_one(z) / z;
    for (int k = 1; k < kLast; ++k) phi[k + 1] = (phi[k] - kInverseFactorial[k]) / z;
  }
  return phi;
}

}  // namespace

std::array<double, kPhiCount> phi_functions(double z) { return evaluate(z); }
std::array<Complex, kPhiCount> phi_functions(Complex z) { return evaluate(z); }

PhiAddition::PhiAddition(double first, double second) {
  const double s = first / (first + second);
  const double t = second / (first + second);
  product[0] = 1;
  for (int k = 1; k < kPhiCount; ++k) product[k] = t * product[k - 1];
  double power = 1;
  for (int j = 1; j < kPhiCount; ++j) {
    power *= s;
    for (int k = j; k < kPhiCount; ++k) sum[k][j] = power * product[k - j] * kInverseFactorial[k - j];
  }
}

}  // namespace schurstep
