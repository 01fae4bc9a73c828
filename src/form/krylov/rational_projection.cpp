// The approximation is V x(s), with x' = T x and x(0) = e_0. It misses the equation by the residual
// (I - gamma B) r R(s) / gamma, where r is the remainder of the basis and R(s) the last entry of inv(H) x(s).
// Integration by parts removes B. So while exp(s B) does not magnify, the error is at most
//
//   |r| (|R(0)| + |R(s)| + integral of |R'| + |R| / gamma).
//
// R(0) matters. Z takes every fast mode to nearly zero, and cannot tell one that decays from one that rings.
// Both count as error until they are resolved, or have died out over a shorter time.
#include "form/krylov/rational_projection.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "external/hessenberg.hpp"
#include "form/costs.hpp"

namespace schurstep::rational {
namespace {

constexpr Index kCapacity = Basis::kCapacity;
constexpr int kSamples = krylov::Projected::kSamples;
/// tau over the length of the step.
constexpr double kShiftShare = 0.11;
/// The bound is this many times the error, or more: it takes no credit for decay or cancellation.
constexpr double kSlack = 8;
/// No error is asked for below this multiple of the rounding in the state.
constexpr double kRounding = 100 * kEpsilon;
/// Rounding in a column of T up to this norm is no worse than any form's.
constexpr double kOrdinaryNorm = 1e3;
/// What a basis cannot cover is tried again over this share of the time, so many times.
constexpr double kShortening = 0.2;
constexpr int kMaxShortenings = 40;

}  // namespace

Projection::Projection(ShiftedSystem& system, const Vector& model)
    : system_(system),
      basis_(system, model),
      small_(kCapacity),
      generator_(kCapacity, kCapacity),
      work_(kCapacity, kCapacity + 3),
      size_(model.size()) {}

double Projection::solve(Span<const Vector> forcing, const krylov::Goal& goal, double length,
                         double state_norm, Index& /*guess*/) {
  length_ = length;
  for (int tries = 0; tries < kMaxShortenings; ++tries, length_ *= kShortening) {
    if (!system_.suit(length_ * goal.h, kShiftShare)) continue;
    gamma_ = system_.shift() / (length_ * goal.h);
    basis_.start(forcing, length_, gamma_, *goal.weights);
    const bool converged = converge(kSlack * goal.tolerance * length_ + kRounding * state_norm);
    cost_ += costs::rational_projection(static_cast<double>(size_), static_cast<double>(basis_.order()));
    if (converged) return length_;
    if (!std::isfinite(basis_.size())) return std::nan("");
  }
  return 0;
}

/// Grows the basis until the error is within `allowed`. Returns false if it never is.
bool Projection::converge(double allowed) {
  for (;; basis_.extend()) {
    if (!std::isfinite(basis_.remainder())) return false;
    if (2 * residual_at_start() <= allowed && project() && error_bound() <= allowed) return true;
    if (basis_.order() == kCapacity || basis_.remainder() == 0) return false;
  }
}

/// |r| |R(0)|, by Hyman's recurrence for the vector that H takes to a multiple of e_0.
double Projection::residual_at_start() const {
  const DenseMatrix& h = basis_.hessenberg();
  const Index m = basis_.order();
  std::array<double, kCapacity> x{};
  x[m - 1] = 1;
  for (Index i = m - 1;; --i) {
    double sum = 0;
    for (Index j = i; j < m; ++j) sum += h(i, j) * x[j];
    if (i == 0) return basis_.remainder() / std::abs(sum);
    x[i - 1] = -sum / h(i, i - 1);
  }
}

/// Solves T H = (H - I) / gamma by operations on columns, with pivoting. Returns false if T is not finite.
bool Projection::project() {
  const Index m = basis_.order();
  DenseMatrix& h = work_;
  DenseMatrix& t = generator_;
  for (Index j = 0; j < m; ++j) {
    std::copy_n(basis_.hessenberg().column(j), m, h.column(j));
    for (Index i = 0; i < m; ++i) t(i, j) = (h(i, j) - (i == j ? 1 : 0)) / gamma_;
  }
  const auto subtract = [m](double factor, const double* from, double* to) {
    for (Index i = 0; i < m; ++i) to[i] -= factor * from[i];
  };
  for (Index j = m - 1; j > 0; --j) {
    if (std::abs(h(j, j - 1)) > std::abs(h(j, j))) {
      for (DenseMatrix* each : {&h, &t})
        std::swap_ranges(each->column(j), each->column(j) + m, each->column(j - 1));
    }
    const double factor = h(j, j - 1) / h(j, j);
    for (DenseMatrix* each : {&h, &t}) subtract(factor, each->column(j), each->column(j - 1));
  }
  double total = 0;
  for (Index j = 0; j < m; ++j) {
    for (Index k = 0; k < j; ++k) subtract(h(k, j), t.column(k), t.column(j));
    const double inverse = 1 / h(j, j);
    for (Index i = 0; i < m; ++i) total += std::abs(t(i, j) *= inverse);
  }
  return std::isfinite(total);
}

/// The bound of the heading, from samples. To it is added the rounding in T, which is large where a slow mode
/// shares the basis with a far faster one.
double Projection::error_bound() {
  const Index m = basis_.order();
  const DenseMatrix& t = generator_;
  small_.set(t, m, 1);
  small_.sample();
  sampled_ = true;
  std::array<double, kCapacity> row{};  // R = row . x
  std::array<double, kCapacity> slope{};
  std::array<double, kCapacity> norms{};
  for (Index j = 0; j < m; ++j) row[j] = (j == m - 1 ? 1 : 0) - gamma_ * t(m - 1, j);
  for (Index j = 0; j < m; ++j) {
    for (Index i = 0; i < m; ++i) {
      slope[j] += row[i] * t(i, j);
      norms[j] += std::abs(t(i, j));
    }
  }
  double peak = std::abs(row[0]);
  double integral = 0;
  double rounding = 0;
  for (int s = 1; s <= kSamples; ++s) {
    const double* x = small_.sample(s);
    const double value = std::abs(std::inner_product(x, x + m, row.data(), 0.0));
    peak = std::max(peak, value);
    integral += value / gamma_ + std::abs(std::inner_product(x, x + m, slope.data(), 0.0));
    for (Index j = 0; j < m; ++j) rounding += std::max(norms[j] - kOrdinaryNorm, 0.0) * std::abs(x[j]);
  }
  return basis_.remainder() * (2 * peak + integral / kSamples) +
         kEpsilon * basis_.size() * rounding / kSamples;
}

void Projection::add_to(Span<const double> times, Span<fused::Sum> sums) {
  std::array<double, kSamples> fractions{};
  for (Index i = 0; i < times.size(); ++i) fractions[i] = std::min(times[i] / length_, 1.0);
  const auto is_sample = [](double fraction) {
    return fraction * kSamples == std::round(fraction * kSamples);
  };
  sampled_ = sampled_ && std::all_of(fractions.begin(), fractions.end(), is_sample);
  if (!sampled_) small_.solve({fractions.data(), times.size()});
  for (int i = 0; i < times.size(); ++i) {
    basis_.add_to(small_.sample(sampled_ ? static_cast<int>(fractions[i] * kSamples) : i + 1), sums[i]);
  }
}

/// An eigenvalue theta of H stands for (1 - 1 / theta) / gamma.
double Projection::active_spectral_radius(double decay) {
  const Index m = basis_.order();
  for (Index j = 0; j < m; ++j) std::copy_n(basis_.hessenberg().column(j), m, work_.data() + j * m);
  double* real = work_.column(kCapacity);
  double* imaginary = work_.column(kCapacity + 1);
  if (!lapack::hessenberg_eigenvalues(m, work_.data(), real, imaginary, work_.column(kCapacity + 2))) {
    return static_cast<double>(m) / (gamma_ * length_);
  }
  double rate = 0;
  for (Index i = 0; i < m; ++i) {
    const Complex lambda = (1.0 - 1.0 / Complex(real[i], imaginary[i])) / (gamma_ * length_);
    if (lambda.real() > -decay) rate = std::max(rate, std::abs(lambda));
  }
  return rate;
}

}  // namespace schurstep::rational
