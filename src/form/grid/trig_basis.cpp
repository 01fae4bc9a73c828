#include "form/grid/trig_basis.hpp"

#include <cmath>
#include <numeric>
#include "linalg/panel_fft.hpp"

namespace schurstep::grid {
namespace {

/// From mirror to mirror, in half cells.
Index span_of(Index n, End first, End last) { return 2 * (n - 1) + first.gap + last.gap; }

/// The quarter wavelengths of mode k between the mirrors.
Index quarters_of(End first, End last, Index k) { return 2 * k + (first.odd ? 1 : 0) + (last.odd ? 1 : 0); }

}  // namespace

const char* name_of(End end) {
  if (end.odd) return end.gap == 2 ? "Dirichlet" : "cell-centred Dirichlet";
  return end.gap == 1 ? "cell-centred Neumann" : "ghost-point Neumann";
}

DenseMatrix TrigBasis::matrix() const {
  std::vector<Complex> circle(2 * period);
  for (Index p = 0; p < 2 * period; ++p) circle[p] = half_turns(p, period);
  DenseMatrix q(size(), size());
  for (Index k = 0; k < size(); ++k) {
    for (Index j = 0; j < size(); ++j) {
      q(j, k) = weights[j] * (amplitudes[k] * circle[slots[j] * frequencies[k] % (2 * period)]).real();
    }
  }
  return q;
}

TrigBasis periodic_basis(Index n) {
  TrigBasis trig{n, std::vector<Index>(n), std::vector<double>(n, 1.0), {}, {}};
  std::iota(trig.slots.begin(), trig.slots.end(), 0);
  const auto add = [&](Index k, Complex amplitude) {
    trig.frequencies.push_back(2 * k);
    trig.amplitudes.push_back(amplitude / std::sqrt(static_cast<double>(n)));
  };
  add(0, 1);
  if (n % 2 == 0) add(n / 2, 1);
  for (const Complex amplitude : {Complex(M_SQRT2, 0), Complex(0, M_SQRT2)}) {
    for (Index k = 1; 2 * k < n; ++k) add(k, amplitude);
  }
  return trig;
}

TrigBasis bounded_basis(Index n, End first, End last) {
  const Index span = span_of(n, first, last);
  const bool has_parity = first.odd == last.odd && first.gap == last.gap;
  // Between like mirrors at cell faces, the odd points can be reflected into the gaps between the even
  // ones, which halves the period (Makhoul's reordering).
  const bool reordered = has_parity && first.gap == 1;
  TrigBasis trig{reordered ? n : span, {}, {}, {}, {}, has_parity};
  for (Index j = 0; j < n; ++j) {
    const bool reflected = reordered && j % 2 == 1;
    const bool on_mirror = (j == 0 && first.gap == 0) || (j == n - 1 && last.gap == 0);
    trig.slots.push_back(reflected ? n - 1 - j / 2 : reordered ? j / 2 : j);
    trig.weights.push_back(on_mirror ? M_SQRT1_2 : reflected && first.odd ? -1 : 1);
  }
  for (Index k = 0; k < n; ++k) {
    const Index quarters = quarters_of(first, last, k);
    const double norm = std::sqrt((quarters % span == 0 ? 2.0 : 4.0) / static_cast<double>(span));
    trig.frequencies.push_back(quarters);
    trig.amplitudes.push_back(norm * half_turns(quarters * first.gap - (first.odd ? span : 0), 2 * span));
  }
  return trig;
}

double bounded_angle(Index n, End first, End last, Index k) {
  return M_PI * static_cast<double>(quarters_of(first, last, k)) /
         static_cast<double>(span_of(n, first, last));
}

}  // namespace schurstep::grid
