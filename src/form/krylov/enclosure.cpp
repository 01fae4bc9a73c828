// Let s and k be the symmetric and skew parts of A. Gershgorin's theorem, for the Hermitian part of exp(i t)
// A and every t, puts the numerical range within the convex hull of one set for each row. For any w_ij >=
// |s_ij|, by Cauchy's inequality, that of row i lies in the ellipse about a_ii with the semi-axes
//
//   S = sum_j w_ij   and   sqrt(S C),   where C = sum_j k_ij^2 / w_ij, over j other than i.
//
// C is the radius of curvature at its real ends. An ellipse with the same span as all these, and with the
// largest C, holds them all.
#include "form/krylov/enclosure.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/passes.hpp"

namespace schurstep::krylov {
namespace {

/// w = |s| + margin |k|. The least suits diffusion with advection, and a skew A; the others a skew A with
/// uneven damping.
constexpr std::array<double, Enclosure::kShapes> kMargins{1e-6, 1.0 / 256, 1.0 / 32, 1.0 / 4};

using RowSums = Enclosure::RowSums;

/// Calls visit(RowSums) for each row.
template <class Visit>
void sum_rows(const Matrix& a, std::vector<RowSums>& rows, const Visit& visit) {
  if (!a.is_editable() && a.is_symmetric()) {
    const SparseRows& sparse = a.sparse();
    for (Index i = 0; i < a.size(); ++i) {
      const double* const row = a.is_dense() ? a.dense().column(i) : sparse.values.data() + sparse.starts[i];
      const Index count = a.is_dense() ? a.size() : sparse.starts[i + 1] - sparse.starts[i];
      const double sum = sum_over(count, [row](auto lanes, Index j) {
        const auto entries = lanes.load(row + j);
        return entries < 0 ? -entries : entries;
      });
      const double diagonal = a(i, i);
      visit(RowSums{diagonal, sum - std::abs(diagonal)});
    }
    return;
  }
  rows.assign(a.size(), {});
  a.for_each([&](Index i, Index j, double value) {
    if (i == j) {
      rows[i].diagonal = value;
      return;
    }
    if (value == 0) return;  // only a place in an editable matrix
    const double opposite = a(j, i);
    rows[i].add(value, opposite);
    if (opposite == 0) rows[j].add(0, value);
  });
  std::for_each(rows.begin(), rows.end(), visit);
}

}  // namespace

void Enclosure::RowSums::add(double entry, double opposite) {
  const double s = std::abs(entry / 2 + opposite / 2);
  const double k = std::abs(entry / 2 - opposite / 2);
  symmetric += s;
  skew += k;
  if (k == 0) return;
  const double ratio = s / k;
  for (std::size_t m = 0; m < kShapes; ++m) curvatures[m] += k / (ratio + kMargins[m]);
}

// By Cauchy's estimate on the larger ellipse |w| = exp(t), coefficient m is below exp(its right end - m t).
double Ellipse::degree(double digits) const {
  struct Trial {
    double inverse;  // of t
    double cosh_less_one;
    double sinh;
  };
  static const auto kTrials = [] {
    constexpr double kRatio = 0.7;  // the minimum is flat: this misses it by under 2%
    std::array<Trial, 24> trials{};
    double t = 16 / kRatio;
    for (Trial& trial : trials) t *= kRatio, trial = {1 / t, 2 * std::pow(std::sinh(t / 2), 2), std::sinh(t)};
    return trials;
  }();
  double least = kInfinity;
  for (const Trial& t : kTrials) {
    const double degree = (right_end() + real * t.cosh_less_one + imaginary * t.sinh + digits) * t.inverse;
    if (degree > least) break;
    least = std::fmin(least, degree);
  }
  return least;
}

Enclosure::Enclosure(const Matrix& a, std::vector<RowSums>* room) {
  struct Bounds {
    double left = 0;
    double right = 0;
    double curvature = 0;
  };
  std::array<Bounds, kMargins.size()> all;
  std::vector<RowSums> own;
  sum_rows(a, room ? *room : own, [&](const RowSums& row) {
    real = std::max(real, std::abs(row.diagonal) + row.symmetric);
    imaginary = std::max(imaginary, row.skew);
    for (std::size_t m = 0; m < kMargins.size(); ++m) {
      const double half = row.symmetric + kMargins[m] * row.skew;
      all[m] = {std::min(all[m].left, row.diagonal - half), std::max(all[m].right, row.diagonal + half),
                std::max(all[m].curvature, row.curvatures[m])};
    }
  });
  std::transform(all.begin(), all.end(), ellipses.begin(), [](const Bounds& bounds) {
    const double half = bounds.right / 2 - bounds.left / 2;
    return Ellipse{bounds.right - half, half, std::sqrt(half) * std::sqrt(bounds.curvature)};
  });
}

Enclosure::Enclosure(double left, double right) : real(std::max(-left, right)) {
  const double half = right / 2 - left / 2;
  ellipses.fill({right - half, half, 0});
}

Ellipse Enclosure::best(double h, double digits) const {
  if (imaginary == 0) return ellipses[0].scaled(h);
  const auto lower = [=](const Ellipse& a, const Ellipse& b) {
    return a.scaled(h).degree(digits) < b.scaled(h).degree(digits);
  };
  return std::min_element(ellipses.begin(), ellipses.end(), lower)->scaled(h);
}

}  // namespace schurstep::krylov
