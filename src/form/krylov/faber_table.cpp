#include "form/krylov/faber_table.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/denormals.hpp"
#include "linalg/panel_fft.hpp"
#include "phi/phi_tile.hpp"

namespace schurstep::krylov {
namespace {

/// exp(-36) is rounding.
constexpr double kAllDigits = 36;
/// The terms of a series can be exp(right end) times its sum.
constexpr double kFarthestRight = 5;
/// The rounding of all the coefficients together, relative to the largest value on the ellipse.
constexpr double kNoise = 1e-14;
/// Coefficient j is mixed up with coefficient points - j, so there are twice as many points as terms.
constexpr Index kFewestPoints = 32;
constexpr Index kMostPoints = 2 * FaberTable::kMaxTerms;
constexpr Index kLanes = lane_count(Isa::baseline);

/// A pole at 1 / gamma must be twice as far as the spectrum reaches.
constexpr double kNearestPole = 0.5;

Ellipse shifted(const Ellipse& range, double gamma) {
  if (gamma == 0) return range;
  const auto image = [gamma](double z) { return z / (1 - gamma * z); };
  const double right = image(range.right_end());
  const double half = right / 2 - image(range.centre - range.real) / 2;
  return {right - half, half, 0};
}

/// With a shift, exp has an essential singularity at -1 / gamma. By the saddle point beside it, coefficient j
/// is about exp(2 a / 3 - 1.5 a^(1/3) j^(2/3)) on an interval of length a = 1 / gamma.
double terms_for(const Ellipse& range, double gamma) {
  if (gamma == 0) return 2 + range.degree(kAllDigits);
  const double a = 1 / gamma;
  const double stretch = 1 / (1 - gamma * range.right_end());
  return 2 + std::sqrt(stretch) * std::pow((kAllDigits + 2 * a / 3) / (1.5 * std::cbrt(a)), 1.5);
}

}  // namespace

bool FaberTable::suits(const Ellipse& range, double gamma) {
  return std::isnormal(range.radius()) && range.right_end() <= kFarthestRight &&
         gamma * range.right_end() <= kNearestPole && terms_for(range, gamma) < kMaxTerms;
}

double FaberTable::value_at_zero(const Mixture& function) {
  return std::inner_product(function.begin(), function.end(), kInverseFactorial.begin(), 0.0);
}

/// What every table has in common. It is made on first use, and never changes.
struct FaberTable::Circle {
  Circle() {
    for (Index points = kFewestPoints; points <= kMostPoints; points *= 2)
      ffts.emplace_back(points, Isa::baseline);
    for (Index k = 0; k <= kMostPoints / 2; ++k) upper_half.push_back(half_turns(k, kMostPoints / 2));
  }

  std::vector<PanelFft> ffts;  // by rising powers of two
  std::vector<Complex> upper_half;
};

FaberTable::FaberTable()
    : samples_(2 * kLanes * kMostPoints, (kFunctions + kLanes - 1) / kLanes),
      coefficients_(kMaxTerms, kFunctions) {
  static const Circle kCircle;
  circle_ = &kCircle;
  at_zero_.reserve(kMaxTerms);
}

double FaberTable::noise(Mixture function) const {
  for (double& share : function) share = std::abs(share);
  return noise_ * value_at_zero(function);
}

void FaberTable::mix(const Mixture& function, double* series) const {
  std::fill_n(series, terms(), 0.0);
  for (int k = 0; k < kFunctions; ++k) {
    const double* const coefficients = coefficients_.column(k);
    for (Index j = 0; j < terms() && function[k] != 0; ++j) series[j] += function[k] * coefficients[j];
  }
}

/// The functions on the boundary, whose lower half has the conjugates of the upper.
void FaberTable::sample(Index points, double gamma) {
  for (Index first = 0; first <= points / 2; first += kTileSize) {
    const Index count = std::min(kTileSize, points / 2 + 1 - first);
    Tile<Complex> z;
    for (Index i = 0; i < count; ++i) {
      const Complex w = circle_->upper_half[(first + i) * (kMostPoints / points)];
      // 1 - cos, with no cancellation near the right end, where the functions are largest.
      const double fall = w.real() > 0 ? w.imag() * w.imag() / (1 + w.real()) : 1 - w.real();
      const double x = ellipse_.right_end() - ellipse_.real * fall;
      z.set(i, {x / std::max(1 + gamma * x, kEpsilon), ellipse_.imaginary * w.imag()});
    }
    PhiTile<Complex, kLongPhiCount> phi;
    phi_functions(best_isa(), 1, z, count, phi);
    for (int m = 0; m < kFunctions; ++m) {
      double* const lane = samples_.column(m / kLanes) + m % kLanes;
      for (Index i = 0; i < count; ++i) {
        const Complex value = phi[m].get(i);
        double* const upper = lane + 2 * kLanes * (first + i);
        double* const lower = lane + 2 * kLanes * ((points - first - i) % points);
        upper[0] = lower[0] = value.real();
        lower[kLanes] = -value.imag();
        upper[kLanes] = value.imag();
      }
    }
  }
}

void FaberTable::compute(const Ellipse& range, double gamma) {
  const FlushDenormals flush;
  ellipse_ = shifted(range, gamma);
  noise_ = kNoise * std::exp(range.right_end());
  const auto terms = static_cast<Index>(terms_for(range, gamma));
  Index points = kFewestPoints;
  const PanelFft* fft = circle_->ffts.data();
  for (; points < 2 * terms; points *= 2) ++fft;
  sample(points, gamma);
  for (Index panel = 0; panel < samples_.columns(); ++panel) fft->transform(samples_.column(panel));
  for (Index j = 0; j < terms; ++j) {
    const Index at = 2 * kLanes * fft->position(j);
    for (int m = 0; m < kFunctions; ++m) {
      coefficients_(j, m) = samples_(at + m % kLanes, m / kLanes) / static_cast<double>(points);
    }
  }
  const double zero = -ellipse_.centre / ellipse_.radius();
  at_zero_.assign({2, zero});
  for (Index j = 2; j < terms; ++j)
    at_zero_.push_back(zero * at_zero_[j - 1] - ellipse_.flatness() * at_zero_[j - 2]);
  at_zero_[0] = 1;
}

FaberTable::Cut FaberTable::find_cut(const double* series, double error) const {
  Cut cut{terms(), 0};
  while (cut.terms > 1 && cut.error + 2 * std::abs(series[cut.terms - 1]) <= error)
    cut.error += 2 * std::abs(series[--cut.terms]);
  return cut;
}

void FaberTable::truncate(double* series, Index kept) const {
  double rest_at_zero = 0;
  for (Index j = terms() - 1; j >= kept; --j) rest_at_zero += series[j] * at_zero_[j];
  // A late polynomial is most like those that it stands for. Of two in a row, one may vanish at zero.
  const Index j =
      kept > 1 && std::abs(at_zero_[kept - 2]) > 2 * std::abs(at_zero_[kept - 1]) ? kept - 2 : kept - 1;
  if (at_zero_[j] != 0) series[j] += rest_at_zero / at_zero_[j];
}

}  // namespace schurstep::krylov
