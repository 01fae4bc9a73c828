#include "form/krylov/spectral_set.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/rows.hpp"

namespace schurstep::krylov {
namespace {

/// The shift in the energy, over the highest frequency. A smaller one flattens the ellipses, but lets a
/// displacement hide in the norm by as much more.
constexpr double kEnergyShift = 1.0 / 64;
/// The cosines of the angles at which the ellipses pass through the corners of a rectangle.
constexpr std::array<double, Enclosure::kShapes> kCorners{0.05, 0.2, 0.5, 0.8};
/// Enclosures are compared by the degree that a step of this many times 1 / |A| needs.
constexpr double kTrialStep = 30;
/// Another norm is looked for if an ellipse reaches this share of its length into the right half-plane.
constexpr double kLooseEnd = 0.005;
/// A wider scaling costs a series more digits than it has to spare.
constexpr double kWidestSpread = 1e12;

double scale_at(const Array& scales, Index i) { return scales.empty() ? 1 : scales[i]; }

Matrix similar(const Matrix& a, const Array& scales) {
  return Matrix(SparseRows(a.size(), [&](const auto& visit) {
    a.for_each([&](Index i, Index j, double value) {
      visit(i, j, value * scale_at(scales, i) / scale_at(scales, j));
    });
  }));
}

bool is_tight(const Enclosure& enclosure) {
  const Ellipse& ellipse = enclosure.ellipses[0];
  const double length = std::max(enclosure.real, enclosure.imaginary);
  return ellipse.right_end() <= kLooseEnd * length && ellipse.imaginary <= 2 * length;
}

/// Rows that are weighted so that opposite entries have one size: diffusion on uneven cells, or acoustics in
/// a medium that varies.
std::optional<SpectralSet> balanced(const Matrix& a) {
  const Symmetry sizes(a, nullptr, Symmetry::Signs::any);
  if (!sizes.objection.empty() || sizes.spread > kWidestSpread) return std::nullopt;
  // A scaling keeps the eigenvalues, and it is the rows as they stand that sum to zero.
  const auto [left, right] = gershgorin_span(a);
  SpectralSet set = real_spectral_set(sizes, left, right);
  if (sizes.has_skew_links) set.enclosure = Enclosure(similar(a, set.upper));
  return set;
}

/// u' = v and v' = K u + D v, where each v may have a factor, and the unknowns any order. An unknown with an
/// empty row, that is no velocity, counts as a displacement that is held.
struct SecondOrder {
  std::vector<Index> places;    ///< of each unknown, among the displacements
  std::vector<double> factors;  ///< of a velocity; zero for a displacement
  Index count = 0;

  explicit SecondOrder(const Matrix& a) : places(a.size(), -1), factors(a.size()) {}

  bool finds_pairs(const Matrix& a) {
    const SparseRows& rows = a.sparse();
    const auto entries = [&rows](Index i) { return rows.starts[i + 1] - rows.starts[i]; };
    for (Index i = 0; i < a.size(); ++i) {
      if (entries(i) != 1 || places[i] >= 0) continue;
      const Index velocity = rows.columns[rows.starts[i]];
      if (velocity == i || places[velocity] >= 0) continue;
      places[i] = places[velocity] = count++;
      factors[velocity] = rows.values[rows.starts[i]];
    }
    for (Index i = 0; i < a.size(); ++i) {
      if (places[i] < 0 && entries(i) > 0) return false;
      if (places[i] < 0) places[i] = count++;
    }
    return true;
  }

  /// D, or else K.
  Matrix block(const Matrix& a, bool damping) const {
    return Matrix(SparseRows(count, [&](const auto& visit) {
      a.for_each([&](Index i, Index j, double value) {
        if (factors[i] != 0 && (factors[j] != 0) == damping)
          visit(places[i], places[j], factors[i] * value / (damping ? factors[j] : 1));
      });
    }));
  }
};

// Let K = N - R^2, where R is symmetric with eigenvalues from the shift up to the highest frequency. In the
// coordinates (R u, v), A is the skew matrix [0, R; -R, 0], plus D, plus a corner N inv(R).
std::optional<SpectralSet> by_energy(const Matrix& a) {
  SecondOrder system(a);
  if (!system.finds_pairs(a)) return std::nullopt;
  const Matrix k = system.block(a, false);
  const SpectralSet stiffness = find_spectral_set(k, Enclosure(k));
  if (stiffness.lower != stiffness.upper || k.nonzeros() == 0) return std::nullopt;
  const Ellipse& span = stiffness.enclosure.ellipses[0];
  const double rest = span.right_end() + stiffness.enclosure.imaginary;
  const double shift = std::max(std::sqrt(rest), kEnergyShift * std::sqrt(2 * span.real));
  const double frequency = std::sqrt(shift * shift + 2 * span.real);
  const double corner = (shift + rest / shift) / 2;
  const Enclosure damping(similar(system.block(a, true), stiffness.upper));
  const double half = damping.ellipses[0].real + corner;
  const double height = frequency + corner + damping.imaginary;

  SpectralSet set{damping, Array(a.size()), Array(a.size())};
  set.enclosure.real = damping.real + corner;
  set.enclosure.imaginary = height;
  std::transform(kCorners.begin(), kCorners.end(), set.enclosure.ellipses.begin(), [&](double cosine) {
    return Ellipse{damping.ellipses[0].centre, half / cosine, height / std::sqrt(1 - cosine * cosine)};
  });
  for (Index i = 0; i < a.size(); ++i) {
    const double scale = scale_at(stiffness.upper, system.places[i]);
    const double factor = std::abs(system.factors[i]);
    set.lower[i] = scale * (factor > 0 ? factor : shift);
    set.upper[i] = scale * (factor > 0 ? factor : frequency);
  }
  return set;
}

}  // namespace

std::pair<double, double> gershgorin_span(const Matrix& a, const Matrix* mass) {
  double left = 0;
  double right = 0;
  for (Index i = 0; i < a.size(); ++i) {
    const double factor = mass ? 1 / (*mass)(i, i) : 1;
    double centre = 0;
    double radius = 0;
    each_in_row(a, i, [&](Index j, double value) {
      j == i ? centre = factor* value : radius += std::abs(factor * value);
    });
    left = std::min(left, centre - radius);
    right = std::max(right, centre + radius);
  }
  return {left, right};
}

SpectralSet real_spectral_set(const Symmetry& symmetry, double left, double right, double least,
                              double most) {
  SpectralSet set{Enclosure(left, right)};
  for (const double mass : symmetry.masses) {
    set.lower.push_back(std::sqrt(least * mass));
    set.upper.push_back(std::sqrt(most * mass));
  }
  return set;
}

SpectralSet find_spectral_set(const Matrix& a, const Enclosure& plain) {
  SpectralSet best{plain};
  if (a.is_dense() || a.is_editable() || plain.imaginary == 0) return best;
  for (const auto attempt : {by_energy, balanced}) {
    if (is_tight(best.enclosure)) break;
    std::optional<SpectralSet> other = attempt(a);
    if (!other) continue;
    const double h = kTrialStep / std::max(other->enclosure.real, other->enclosure.imaginary);
    const auto degree = [h](const SpectralSet& set) { return set.enclosure.best(h, 0).degree(0); };
    if (degree(*other) < degree(best)) return std::move(*other);
  }
  return best;
}

}  // namespace schurstep::krylov
