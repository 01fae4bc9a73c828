#include "form/grid/stencil.hpp"

#include <array>
#include <complex>
#include <map>

#include "core/error.hpp"
#include "form/grid/species.hpp"

namespace schurstep::grid {
namespace {

constexpr int kAxes = 3;
/// A shorter axis has no room for a stencil between its ends.
constexpr Index kFewestOnAxis = 3;
/// Rows longer than this take too long to try on every box, so they must first be seen to wrap round.
constexpr Index kLongRow = 256;
constexpr std::array kMirrors{End{true, 2}, End{false, 1}, End{true, 1}, End{false, 0}};

using Place = std::array<Index, kAxes>;

/// A guess at how the unknowns are numbered. Axes that are not there have one point.
struct Box {
  Place shape;
  Index species;
  bool interleaved;

  Index points() const { return shape[0] * shape[1] * shape[2]; }
  Place centre() const { return {shape[0] / 2, shape[1] / 2, shape[2] / 2}; }
  Index index(Index s, const Place& at) const {
    const Index point = at[0] + shape[0] * (at[1] + shape[1] * at[2]);
    return interleaved ? point * species + s : s * points() + point;
  }
  Index species_of(Index i) const { return interleaved ? i % species : i / points(); }
  Place place_of(Index i) const {
    const Index point = interleaved ? i / species : i % points();
    return {point % shape[0], point / shape[0] % shape[1], point / shape[0] / shape[1]};
  }
};

struct Tap {
  Index species;
  Place offset;
  Index distance;  ///< between the two unknowns, where no end is in the way
  double value;
};

/// How an axis goes on beyond its ends.
struct Closure {
  bool periodic = true;
  End first{};
  End last{};

  /// Moves `j` to the point of which it is an image, and returns the sign of that image.
  int fold(Index& j, Index size) const {
    if (j >= 0 && j < size) return 1;
    if (periodic) return j += j < 0 ? size : -size, 1;
    const End end = j < 0 ? first : last;
    j = j < 0 ? -end.gap - j : 2 * (size - 1) + end.gap - j;
    if (j < 0 || j >= size) return j = 0, 0;  // on the mirror
    return end.odd ? -1 : 1;
  }
};

/// Holds the rows of a matrix against the stencil that the centre of a box has.
class Trial {
 public:
  /// The taps that fall on one entry.
  struct Sum {
    Wide value = 0;
    double scale = 0;
  };

  /// `sums` is work space, which is zero and is left so.
  Trial(const Matrix& a, const Box& box, std::vector<Sum>& sums)
      : a_(a), box_(box), sums_(sums), taps_(box.species) {
    const Place centre = box.centre();
    for (Index s = 0; s < box.species; ++s) {
      const Index row = box.index(s, centre);
      each_in_row(a, row, [&](Index j, double value) {
        Place offset = box.place_of(j);
        for (int d = 0; d < kAxes; ++d) reach_[d] = std::max(reach_[d], std::abs(offset[d] -= centre[d]));
        taps_[s].push_back({box.species_of(j), offset, j - row, value});
      });
    }
  }

  /// Finds the closures from the rows in the middle of each face, and then checks all rows.
  bool matches() {
    for (int d = 0; d < kAxes; ++d) {
      // Lines that nothing couples must not share the rounding of a transform.
      if (box_.shape[d] > 1 && (reach_[d] == 0 || !close(d))) return false;
    }
    match_ = {};
    Place at{};
    for (at[2] = 0; at[2] < box_.shape[2]; ++at[2]) {
      for (at[1] = 0; at[1] < box_.shape[1]; ++at[1]) {
        for (at[0] = 0; at[0] < box_.shape[0]; ++at[0]) {
          if (!point_matches(at)) return false;
        }
      }
    }
    return true;
  }

  Stencil stencil() const {
    Stencil result{{}, box_.species, box_.interleaved, 0, {}, match_.deviation()};
    Factors factors;
    bool real = box_.species == 1;
    for (int d = 0; d < kAxes; ++d) {
      const std::optional<double> unevenness = odd_part(d);
      result.deviation += unevenness.value_or(0);
      real = real && unevenness;
      factors[d] = box_.shape[d] == 1 ? Waves{1} : add_axis(d, unevenness.has_value(), result.axes);
    }
    for (Index t = 0; t < box_.species; ++t) {
      for (Index s = 0; s < box_.species; ++s) result.symbols.push_back(symbol(s, t, factors));
      result.terms = std::max(result.terms, length(taps_[t]));
    }
    result.deviation += static_cast<double>(std::numeric_limits<Wide>::epsilon()) * a_.norm();
    result.frequency = real ? 0 : a_.norm();
    return result;
  }

 private:
  /// What a shift does to each wave of an axis: by wave, then by the shift from -reach to reach.
  using Waves = std::vector<std::complex<Wide>>;
  using Factors = std::array<Waves, kAxes>;

  bool close(int d) {
    Closure& closure = closures_[d];
    const auto face_matches = [&](Index j) {
      Place at = box_.centre();
      at[d] = j;
      return point_matches(at);
    };
    const Index size = box_.shape[d];
    if (face_matches(0) && face_matches(size - 1)) return true;
    if (2 * reach_[d] >= size || !odd_part(d)) return false;
    closure.periodic = false;
    const auto finds = [&](End& end, Index j) {
      return std::any_of(kMirrors.begin(), kMirrors.end(),
                         [&](End mirror) { return end = mirror, face_matches(j); });
    };
    return finds(closure.first, 0) && finds(closure.last, size - 1);
  }

  /// The norm of the part of the stencil that is odd along an axis; empty if that is more than rounding.
  std::optional<double> odd_part(int d) const {
    Match match;
    for (Index s = 0; s < box_.species; ++s) {
      for (const Tap& tap : taps_[s]) {
        Place image = box_.centre();
        for (int e = 0; e < kAxes; ++e) image[e] += e == d ? -tap.offset[e] : tap.offset[e];
        image[d] %= box_.shape[d];
        if (!match(a_(box_.index(s, box_.centre()), box_.index(tap.species, image)), tap.value)) return {};
      }
      match.end_row();
    }
    return match.deviation();
  }

  bool point_matches(const Place& at) {
    bool inside = true;
    for (int d = 0; d < kAxes; ++d)
      inside = inside && at[d] >= reach_[d] && at[d] + reach_[d] < box_.shape[d];
    for (Index s = 0; s < box_.species; ++s) {
      if (!(inside ? inner_row_matches(s, at) : row_matches(s, at))) return false;
      match_.end_row();
    }
    return true;
  }

  bool inner_row_matches(Index s, const Place& at) {
    const Index row = box_.index(s, at);
    auto tap = taps_[s].begin();
    const auto is_next = [&](Index j, double value) {
      if (tap == taps_[s].end() || j != row + tap->distance) return false;
      const double expected = (tap++)->value;
      return value == expected || match_(value, expected);
    };
    return all_in_row(a_, row, is_next) && tap == taps_[s].end();
  }

  bool row_matches(Index s, const Place& at) {
    sums_.resize(a_.size());
    touched_.clear();
    for (const Tap& tap : taps_[s]) {
      Place to{};
      int sign = 1;
      for (int d = 0; d < kAxes; ++d) sign *= closures_[d].fold(to[d] = at[d] + tap.offset[d], box_.shape[d]);
      if (sign == 0) continue;
      Sum& sum = sums_[touched_.emplace_back(box_.index(tap.species, to))];
      sum = {sum.value + sign * tap.value, sum.scale + std::abs(tap.value)};
    }
    const auto takes = [&](Index j, double value) {
      const Sum sum = std::exchange(sums_[j], {});
      return match_(value, sum.value, sum.scale);
    };
    bool agrees = all_in_row(a_, box_.index(s, at), takes);
    for (const Index j : touched_) agrees = takes(j, 0) && agrees;
    return agrees;
  }

  Waves add_axis(int d, bool even, std::vector<Axis>& axes) const {
    const Closure& closure = closures_[d];
    const Index size = box_.shape[d];
    Axis& axis = axes.emplace_back();
    axis.kind =
        closure.periodic ? "periodic" : format("%s to %s", name_of(closure.first), name_of(closure.last));
    axis.trig = closure.periodic ? periodic_basis(size) : bounded_basis(size, closure.first, closure.last);
    axis.scales.assign(size, 1.0);
    if (!closure.periodic && closure.first.gap == 0) axis.scales.front() = M_SQRT2;
    if (!closure.periodic && closure.last.gap == 0) axis.scales.back() = M_SQRT2;
    const Index pairs = even ? 0 : (size - 1) / 2;
    axis.modes.reals.resize(size - 2 * pairs);
    axis.modes.pairs.resize(pairs);
    // Wave k turns by pi frequencies[k] / span from point to point.
    const Index span = closure.periodic ? size : 2 * (size - 1) + closure.first.gap + closure.last.gap;
    const Index reach = reach_[d];
    Waves waves(size * (2 * reach + 1), 1);
    for (Index k = 0; k < size; ++k) {
      const std::complex<Wide> turn =
          std::polar(Wide{1}, (k < size - pairs ? kPi : -kPi) * axis.trig->frequencies[k] / span);
      std::complex<Wide>* const wave = &waves[k * (2 * reach + 1) + reach];
      std::complex<Wide> power = 1;
      for (Index shift = 1; shift <= reach; ++shift) {
        power *= turn;
        wave[shift] = even ? power.real() : power;
        wave[-shift] = std::conj(wave[shift]);
      }
    }
    return waves;
  }

  /// The taps are first summed across the lines, for each shift along them.
  std::vector<Complex> symbol(Index s, Index t, const Factors& factors) const {
    const auto factor = [&](int d, Index k, Index shift) {
      return factors[d][k * (2 * reach_[d] + 1) + reach_[d] + shift];
    };
    std::vector<Complex> values;
    values.reserve(box_.points());
    std::map<Index, std::complex<Wide>> line;
    for (Index across = 0; across < box_.shape[1] * box_.shape[2]; ++across) {
      for (auto& [shift, sum] : line) sum = 0;
      for (const Tap& tap : taps_[s]) {
        if (tap.species != t) continue;
        line[tap.offset[0]] += Wide{tap.value} * factor(1, across % box_.shape[1], tap.offset[1]) *
                               factor(2, across / box_.shape[1], tap.offset[2]);
      }
      const std::vector<std::pair<Index, std::complex<Wide>>> terms(line.begin(), line.end());
      for (Index k = 0; k < box_.shape[0]; ++k) {
        Wide real = 0;
        Wide imaginary = 0;
        for (const auto& [shift, sum] : terms) {
          const std::complex<Wide> z = factor(0, k, shift);
          real += sum.real() * z.real() - sum.imag() * z.imag();
          imaginary += sum.real() * z.imag() + sum.imag() * z.real();
        }
        values.emplace_back(static_cast<double>(real), static_cast<double>(imaginary));
      }
    }
    return values;
  }

  const Matrix& a_;
  Box box_;
  std::vector<Sum>& sums_;
  std::vector<Index> touched_;
  std::vector<std::vector<Tap>> taps_;  // by the species of the row, then by rising column
  Place reach_{};
  std::array<Closure, kAxes> closures_{};
  Match match_;
};

/// A few entries dismiss nearly every wrong box, and every matrix whose coefficients vary.
bool is_plausible(const Matrix& a, const Box& box) {
  const Place centre = box.centre();
  Place before = centre;
  --before[0];
  const auto entry = [&](const Place& row, const Place& column) {
    return a(box.index(0, row), box.index(0, column));
  };
  Match match;
  if (a.nonzeros() > kLongRow * a.size())
    return match(entry({}, {box.shape[0] - 1, 0, 0}), entry(centre, before));
  // On a short axis, the point before the centre may feel the end.
  constexpr Index kRoomy = 8;
  return box.shape[0] < kRoomy || match(entry(before, before), entry(centre, centre));
}

/// The shapes of `points` points, with the most axes first. Two short axes can pass for one with a wide
/// stencil.
std::vector<Place> shapes_of(Index points) {
  std::vector<Index> divisors;
  for (Index m = kFewestOnAxis; m * m <= points; ++m) {
    if (points % m == 0) divisors.push_back(m);
    if (points % m == 0 && m * m < points) divisors.push_back(points / m);
  }
  std::vector<Place> shapes;
  for (const Index m : divisors) {
    for (const Index k : divisors) {
      if (points / m % k == 0 && points / m / k >= kFewestOnAxis) shapes.push_back({m, k, points / m / k});
    }
  }
  for (const Index m : divisors) shapes.push_back({m, points / m, 1});
  shapes.push_back({points, 1, 1});
  return shapes;
}

}  // namespace

std::optional<Stencil> find_stencil(const Matrix& a) {
  std::vector<Trial::Sum> sums;
  for (Index species = 1; species <= std::min(kMostSpecies, a.size() / kFewestPoints); ++species) {
    if (a.size() % species != 0) continue;
    for (const Place& shape : shapes_of(a.size() / species)) {
      for (const bool interleaved : {false, true}) {
        const Box box{shape, species, interleaved};
        if ((interleaved && species == 1) || !is_plausible(a, box)) continue;
        if (Trial trial(a, box, sums); trial.matches()) return trial.stencil();
      }
    }
  }
  return {};
}

}  // namespace schurstep::grid
