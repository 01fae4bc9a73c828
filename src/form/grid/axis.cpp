#include "form/grid/axis.hpp"

#include "core/error.hpp"

namespace schurstep::grid {
namespace {

/// With fewer points the ends of a stencil cannot be told from its middle.
constexpr Index kShortestStencil = 5;
/// An axis up to this long is affordable even as one cluster.
constexpr Index kShortAxis = 16;

/// Each row is the one before it, moved one place round.
bool is_circulant(const Matrix& t, double corner, Match& match) {
  const Index n = t.size();
  Index matched = 0;
  Index in_first = 0;
  each_in_row(t, 0, [&](Index j, double) { in_first += j != 0 ? 1 : 0; });
  if (t(n - 1, 0) == 0 && t(0, 1) != 0) return false;
  std::vector<double> first(n);
  each_in_row(t, 0, [&](Index j, double value) { first[j] = value; });
  for (Index i = 0; i < n; ++i) {
    const bool agrees = all_in_row(t, i, [&](Index j, double value) {
      matched += j != i ? 1 : 0;
      return j == i || match(value, first[j < i ? j - i + n : j - i]);
    });
    if (!agrees || !match(t(i, i), first[0], std::max(corner, std::abs(first[0])))) return false;
    match.end_row();
  }
  return matched == n * in_first;
}

/// The terms c_m and c_-m of a stencil.
struct Neighbours {
  Index distance;
  Wide sum;
  Wide difference;
};

/// The wave exp(i t j) has the eigenvalue sum_m c_m exp(i t m). Less the row sum, that is
/// sum_m c_m (-2 sin^2(t m / 2) + i sin(t m)), in which nothing cancels for a second difference.
Modes circulant_modes(Index n, const std::vector<Neighbours>& stencil, bool symmetric) {
  std::vector<Wide> sines(2 * n);  // of pi p / n
  for (Index p = 0; 2 * p <= n; ++p) sines[p] = sines[n - p] = std::sin(kPi * p / n);
  for (Index p = 0; p < n; ++p) sines[n + p] = -sines[p];
  const auto eigenvalue = [&](Index k) {
    Wide real = 0;
    Wide imaginary = 0;
    for (const Neighbours& term : stencil) {
      const Index p = k * term.distance % n;
      real -= 2 * term.sum * sines[p] * sines[p];
      imaginary += term.difference * sines[2 * p];
    }
    return Complex(static_cast<double>(real), static_cast<double>(imaginary));
  };
  Modes modes;
  modes.reals.push_back(0);
  if (n % 2 == 0) modes.reals.push_back(eigenvalue(n / 2).real());
  for (Index k = 1; 2 * k < n; ++k) modes.pairs.push_back(eigenvalue(k));
  if (!symmetric) return modes;
  const std::vector<Complex> pairs = std::exchange(modes.pairs, {});
  for (int copy = 0; copy < 2; ++copy) {
    for (const Complex& pair : pairs) modes.reals.push_back(pair.real());
  }
  return modes;
}

std::optional<Axis> circulant_axis(const Matrix& t, double corner) {
  const Index n = t.size();
  Match match;
  if (!is_circulant(t, corner, match)) return {};
  Axis axis{"periodic", t(0, 0), std::vector<double>(n, 1.0), periodic_basis(n), {}, {}, match.deviation()};
  std::vector<Neighbours> stencil;
  Match symmetry;
  bool symmetric = true;
  for (Index m = 1; 2 * m <= n; ++m) {
    const Wide ahead = t(0, m);
    const Wide behind = t(0, n - m);
    if (ahead == 0 && behind == 0) continue;
    stencil.push_back({m, 2 * m == n ? ahead : ahead + behind, ahead - behind});
    axis.shift += stencil.back().sum;
    symmetric = symmetric && symmetry(ahead, behind);
  }
  if (symmetric) axis.deviation += symmetry.deviation();
  axis.modes = circulant_modes(n, stencil, symmetric);
  return axis;
}

/// inv(S) T S for a tridiagonal T whose opposite entries agree in sign.
struct Symmetrised {
  std::vector<double> scales;
  std::vector<Wide> couplings;  ///< between points j and j + 1
};

std::optional<Symmetrised> symmetrised(const Matrix& t) {
  Symmetrised result{{1.0}, {}};
  Wide scale = 1;
  for (Index j = 0; j < t.size(); ++j) {
    if (!all_in_row(t, j, [j](Index column, double) { return std::abs(column - j) <= 1; })) return {};
    if (j == 0) continue;
    const Wide below = t(j, j - 1);
    const Wide above = t(j - 1, j);
    if (!(below * above > 0)) return {};
    result.couplings.push_back(below == above ? above : std::copysign(std::sqrt(below * above), above));
    if (below != above) scale *= std::sqrt(below / above);
    result.scales.push_back(static_cast<double>(scale));
  }
  return result;
}

double condition_of(const std::vector<double>& scales) {
  const auto [least, most] = std::minmax_element(scales.begin(), scales.end());
  return *most / *least;
}

/// The stencil (c, d, c) ends in (d, c) before an odd mirror a cell away, in (d +- c, c) before a mirror half
/// a cell away, and in (d, 2 c) on an even mirror, which scaling has turned into (d, sqrt(2) c).
struct ThreePoints {
  Wide coupling;
  Wide centre;

  Wide coupling_at(End end) const { return end.gap == 0 ? std::sqrt(Wide{2}) * coupling : coupling; }
  Wide diagonal_at(End end) const {
    return end.gap != 1 ? centre : centre + (end.odd ? -coupling : coupling);
  }
  /// The end that comes closest.
  End end_like(Wide diagonal, Wide last_coupling) const {
    const auto distance = [&](End end) {
      return std::abs(diagonal - diagonal_at(end)) + std::abs(last_coupling - coupling_at(end));
    };
    return std::min({End{true, 2}, End{false, 1}, End{true, 1}, End{false, 0}},
                    [&](End a, End b) { return distance(a) < distance(b); });
  }
};

std::optional<Axis> stencil_axis(const Matrix& t, double corner, Symmetrised form) {
  const Index n = t.size();
  const ThreePoints stencil{form.couplings[n / 2], t(n / 2, n / 2)};
  const End first = stencil.end_like(t(0, 0), form.couplings.front());
  const End last = stencil.end_like(t(n - 1, n - 1), form.couplings.back());
  const End middle{true, 2};
  const double scale =
      std::max(corner, static_cast<double>(std::abs(stencil.centre) + std::abs(stencil.coupling)));
  Match match;
  const auto couples = [&](Index j) {
    return j < 0 || j == n - 1 ||
           match(form.couplings[j], stencil.coupling_at(j == 0       ? first
                                                        : j == n - 2 ? last
                                                                     : middle));
  };
  for (Index j = 0; j < n; ++j) {
    const Wide diagonal = stencil.diagonal_at(j == 0 ? first : j == n - 1 ? last : middle);
    if (!couples(j - 1) || !match(t(j, j), diagonal, scale) || !couples(j)) return {};
    match.end_row();
  }
  Axis axis{format("three-point stencil, %s to %s", name_of(first), name_of(last)),
            stencil.centre + 2 * stencil.coupling,
            std::move(form.scales),
            bounded_basis(n, first, last),
            {},
            {},
            match.deviation()};
  // d + 2 c cos t = (d + 2 c) - 4 c sin^2(t / 2), which keeps the digits of the slow modes.
  for (Index k = 0; k < n; ++k) {
    const double sine = std::sin(bounded_angle(n, first, last, k) / 2);
    axis.modes.reals.push_back(-4 * sine * sine * static_cast<double>(stencil.coupling));
  }
  return axis;
}

}  // namespace

double Axis::condition() const { return condition_of(scales); }

std::optional<Axis> closed_form_axis(const Matrix& t, double corner, double limit) {
  if (t.size() < kShortestStencil) return {};
  if (std::optional<Axis> axis = circulant_axis(t, corner)) return axis;
  std::optional<Symmetrised> form = symmetrised(t);
  if (!form || !(condition_of(form->scales) <= limit)) return {};
  return stencil_axis(t, corner, std::move(*form));
}

std::optional<Axis> dense_axis(const Matrix& t, double limit) {
  const Index n = t.size();
  std::optional<Symmetrised> form = symmetrised(t);
  if (form && !(condition_of(form->scales) <= limit)) {
    if (n > kShortAxis) return {};
    form.reset();
  }
  Axis axis;
  axis.kind = form ? "tridiagonal" : "general";
  axis.scales = form ? form->scales : std::vector<double>(n, 1.0);
  // The diagonal holds a share of the other axes' diagonals. Without it a slow rate is a small eigenvalue.
  each_in_row(t, n / 2, [&](Index /*j*/, double value) { axis.shift += value; });
  std::vector<Entry> entries;
  Match rounding;
  for (Index i = 0; i < n; ++i) {
    const auto keep = [&](Index j, Wide value) {
      entries.push_back({i, j, static_cast<double>(value)});
      rounding(entries.back().value, value);
    };
    keep(i, t(i, i) - axis.shift);
    each_in_row(t, i, [&](Index j, double value) {
      if (j != i) keep(j, form ? form->couplings[std::min(i, j)] : value);
    });
    rounding.end_row();
  }
  axis.rest.emplace(n, entries);
  axis.deviation = rounding.deviation();
  return axis;
}

}  // namespace schurstep::grid
