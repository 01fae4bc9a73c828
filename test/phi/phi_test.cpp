#include <gtest/gtest.h>

#include <cmath>
#include <random>

#include "phi/phi_cache.hpp"
#include "phi/phi_tile.hpp"

namespace schurstep {
namespace {

using Wide = std::complex<long double>;
constexpr double kNan = std::numeric_limits<double>::quiet_NaN();

/// Eleven more bits than a double. The series runs to convergence for each order by itself.
Wide exact_phi(int k, Wide z) {
  if (k == 0) return std::exp(z);
  long double factorial = 1;
  for (int j = 2; j < k; ++j) factorial *= j;
  if (std::abs(z) > 2) return (exact_phi(k - 1, z) - 1 / factorial) / z;
  Wide term = 1 / (factorial * k);
  Wide sum = 0;
  for (int j = 1; j < 40; ++j) {
    sum += term;
    term *= z / static_cast<long double>(k + j);
  }
  return sum;
}

/// The relative error in units of kEpsilon, down to the smallest normal number. NaN counts as infinite.
double roundings(Wide value, Wide exact) {
  const long double size = std::max<long double>(std::abs(exact), std::numeric_limits<double>::min());
  const auto error = static_cast<double>(std::abs(value - exact) / size / kEpsilon);
  return std::isnan(error) ? kInfinity : error;
}

std::vector<Isa> runnable() {
  std::vector<Isa> all;
  for (const Isa isa : {Isa::baseline, Isa::avx2, Isa::avx512}) {
    if (isa <= best_isa()) all.push_back(isa);
  }
  return all;
}

/// From 0 to beyond the range of the kernels, and densely where the formulas change and where exp underflows.
std::vector<double> moduli() {
  std::vector<double> all{0, 1e-300, 1e-160, 1e15, 0x1p50, 1e100};
  for (int i = -1700; i < 1700; ++i) all.push_back(std::pow(10, i / 100.0));
  for (int i = 0; i < 800; ++i) all.insert(all.end(), {0.01 * i, 700 + 0.07 * i});
  return all;
}

template <class T>
Tile<T> tile_of(const std::vector<T>& z, Index first, Index count) {
  Tile<T> tile;
  for (Index i = 0; i < count; ++i) tile.set(i, z[first + i]);
  return tile;
}

/// Holds the plain function and every kernel to `limit` roundings.
template <class T>
void expect_accurate(const std::vector<T>& z, double limit) {
  const std::vector<Isa> isas = runnable();
  std::vector<PhiTile<T>> tiles(isas.size());
  for (Index i = 0; i < length(z); ++i) {
    for (Index s = 0; i % kTileSize == 0 && s < length(isas); ++s) {
      const Index count = std::min(kTileSize, length(z) - i);
      phi_functions(isas[s], 1, tile_of(z, i, count), count, tiles[s]);
    }
    for (int k = 0; k < kPhiCount; ++k) {
      const Wide exact = exact_phi(k, z[i]);
      ASSERT_LT(roundings(phi_functions(z[i])[k], exact), limit) << "plain phi_" << k << " at " << z[i];
      for (Index s = 0; s < length(isas); ++s) {
        ASSERT_LT(roundings(tiles[s][k].get(i % kTileSize), exact), limit)
            << s << ": phi_" << k << " at " << z[i];
      }
    }
  }
}

/// The recurrences magnify a few roundings about four times, at kPhiSeriesRadius.
constexpr double kFewRoundings = 12;

TEST(Phi, IsAccurateOnTheRealAxis) {
  std::vector<double> z;
  for (const double r : moduli()) z.insert(z.end(), {-r, std::min(r, 709.7)});
  expect_accurate(z, kFewRoundings);
}

TEST(Phi, IsAccurateOnTheImaginaryAxis) {
  std::vector<Complex> z;
  for (const double r : moduli()) {
    // Beside a zero of phi_1, the reference's exp(z) - 1 keeps too few of its extra bits.
    if (r < 1 || std::abs(std::sin(r / 2)) > 0.01) z.insert(z.end(), {{0, r}, {0, -r}, {-0.3, r}});
  }
  expect_accurate(z, kFewRoundings);
}

TEST(Phi, IsAccurateOffTheAxes) {
  std::mt19937 random(1);
  std::uniform_real_distribution<double> angle(0, 2 * M_PI);
  std::vector<Complex> left;
  std::vector<Complex> right;
  for (const double r : moduli()) {
    const Complex point = std::polar(r, angle(random));
    left.emplace_back(-std::abs(point.real()), point.imag());
    if (r < 6) right.emplace_back(std::abs(point.real()), point.imag());
  }
  expect_accurate(left, kFewRoundings);
  // The kernels use one rounded 1/z five times. Just outside the series' disc on the right, where the terms
  // of phi_5 cancel most, that adds twelve times its error, which for a complex z can be a whole rounding.
  expect_accurate(right, kFewRoundings + 12);
}

TEST(Phi, FirstKeepsItsRelativeAccuracyAtItsZeros) {
  const std::vector<Complex> z{{0, 2 * M_PI}, {0, -4 * M_PI}, {0, 6 * M_PI + 1e-9}};
  for (const Isa isa : runnable()) {
    PhiTile<Complex> tile;
    phi_functions(isa, 1, tile_of(z, 0, 3), 3, tile);
    for (Index i = 0; i < 3; ++i) {
      const long double half = z[i].imag() / 2;
      const Wide exact = std::polar(1.0L, half) * std::sin(half) / half;
      EXPECT_LT(roundings(tile[1].get(i), exact), kFewRoundings);
      EXPECT_LT(roundings(phi_functions(z[i])[1], exact), kFewRoundings);
    }
  }
}

template <class T>
void expect_overflow_and_nan_to_show() {
  const std::vector<T> z{710, 1e5, 1e300, kInfinity, kNan, -kNan, -1};
  for (const Isa isa : runnable()) {
    PhiTile<T> tile;
    phi_functions(isa, 1, tile_of(z, 0, length(z)), length(z), tile);
    for (int k = 0; k < kPhiCount; ++k) {
      for (Index i = 0; i < 6; ++i) EXPECT_FALSE(std::isfinite(std::abs(tile[k].get(i)))) << k << ' ' << z[i];
      EXPECT_LT(roundings(tile[k].get(6), exact_phi(k, -1)), kFewRoundings);
    }
  }
}

TEST(Phi, OverflowAndNanShowInTheirOwnLanesOnly) {
  expect_overflow_and_nan_to_show<double>();
  expect_overflow_and_nan_to_show<Complex>();
}

TEST(Phi, AdditionMatchesTheDirectValues) {
  const std::vector<Complex> z{0, 1e-9, -1, 2.5, -40, -1e12, {0, 1}, {0, 0x1p30}, {-3, 17}};
  const Tile<Complex> tile = tile_of(z, 0, length(z));
  for (const Isa isa : runnable()) {
    std::array<PhiTile<Complex>, 3> phi;
    phi_functions(isa, 0.25, tile, length(z), phi[0]);
    phi_functions(isa, 0.5, tile, length(z), phi[1]);
    add_arguments(isa, PhiAddition(0.25, 0.5), phi[0], phi[1], 0.75, tile, length(z), phi[2]);
    for (Index i = 0; i < length(z); ++i) {
      for (int k = 0; k < kPhiCount; ++k) {
        EXPECT_LT(roundings(phi[2][k].get(i), exact_phi(k, 0.75 * z[i])), kFewRoundings) << k << ' ' << z[i];
      }
    }
  }
}

/// The block [a b; c d] at both ends of an otherwise zero matrix. Order 2 goes in the lanes, the others to
/// BLAS.
struct Corners {
  Corners(Index order, std::array<double, 4> block, Index kept = 0, int highest = kPhiCount - 1)
      : batch({spread(order, block)}, best_isa()), cache(batch, highest, 1, kept) {}

  static DenseMatrix spread(Index n, std::array<double, 4> block) {
    DenseMatrix a(n, n);
    for (Index at = 0; at < 4; ++at) a(at / 2 * (n - 1), at % 2 * (n - 1)) = block[at];
    return a;
  }
  double at(const double* set, int k, Index i, Index j) const {
    return set[k * batch.matrix_size() + (i + j * batch.order()) * (batch.order() - 1) * batch.lanes()];
  }

  MatrixBatch batch;
  PhiCache cache;
};

class PhiOfMatrix : public testing::TestWithParam<Index> {};
INSTANTIATE_TEST_SUITE_P(Orders, PhiOfMatrix, testing::Values(2, 9, 60));

TEST_P(PhiOfMatrix, RotationIsAComplexNumberForEveryHighestOrder) {
  for (int highest = 1; highest < kPhiCount; ++highest) {
    Corners m(GetParam(), {-0.25, -0.75, 0.75, -0.25}, 0, highest);
    for (const double t : {0.0, 1e-200, 1.0, -1.0, 37.0}) {
      const double* set = m.cache.get(t);
      for (int k = 0; k <= highest; ++k) {
        const Wide value(m.at(set, k, 0, 0), m.at(set, k, 1, 0));
        // A rounding of z changes exp(z) by |z| roundings.
        EXPECT_LT(roundings(value, exact_phi(k, Complex(-0.25, 0.75) * t)), 4 + std::abs(t)) << k << ' ' << t;
      }
    }
  }
}

TEST_P(PhiOfMatrix, SlowRateSurvivesBesideAFastOne) {
  const double fast = -1e20;
  const double slow = -0.3;
  Corners m(GetParam(), {slow, -fast, 0, fast});
  const double* set = m.cache.get(1);
  for (int k = 0; k < kPhiCount; ++k) {
    // Each of the 68 doublings may add a rounding.
    EXPECT_LT(roundings(m.at(set, k, 0, 0), exact_phi(k, slow)), 68) << k;
    EXPECT_LT(roundings(m.at(set, k, 0, 1), exact_phi(k, slow) - exact_phi(k, fast)), 68) << k;
  }
}

TEST_P(PhiOfMatrix, DecayedJordanBlockKeepsItsRelativeAccuracy) {
  Corners m(GetParam(), {-300, 1e6, 0, -300});
  const double* set = m.cache.get(1);
  EXPECT_LT(roundings(m.at(set, 0, 0, 0), std::exp(-300.0L)), 2 * 300);
  EXPECT_LT(roundings(m.at(set, 0, 0, 1), 1e6L * std::exp(-300.0L)), 2 * 300);
}

TEST_P(PhiOfMatrix, HugeInputIsRightAndWorseIsNan) {
  Corners huge(GetParam(), {-1e306, 0, 0, -1});
  EXPECT_LT(roundings(huge.at(huge.cache.get(1), 0, 1, 1), std::exp(-1.0L)), 1000);
  for (const double t : {1e10, kInfinity, kNan}) EXPECT_TRUE(std::isnan(huge.at(huge.cache.get(t), 1, 0, 0)));
  for (const double entry : {kInfinity, kNan, 1.7e308}) {
    Corners bad(GetParam(), {entry, 0, entry, -1});
    EXPECT_TRUE(std::isnan(bad.at(bad.cache.get(1), 0, 0, 0)));
  }
}

TEST_P(PhiOfMatrix, AnyOrderOfRequestsIsRightAndLeavesAPinnedSetAlone) {
  for (const Index kept : {0, 1, 5}) {
    Corners m(GetParam(), {-1, -9, 9, -1}, kept);
    const double* pinned = m.cache.pin(0.7);
    std::mt19937 random(2);
    for (int request = 0; request < 100; ++request) {
      const double t = (static_cast<double>(random() % 20) - 3) / 16;
      EXPECT_NEAR(m.at(m.cache.get(t), 0, 1, 0), std::exp(-t) * std::sin(9 * t), 1e-14) << kept << ' ' << t;
    }
    EXPECT_NEAR(m.at(pinned, 0, 1, 0), std::exp(-0.7) * std::sin(9 * 0.7), 1e-14);
  }
}

}  // namespace
}  // namespace schurstep
