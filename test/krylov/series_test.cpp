// The enclosure of the numerical range, and the Faber series on it, against their definitions.
#include <gtest/gtest.h>

#include "form/krylov/faber_table.hpp"
#include "krylov/kinds.hpp"

namespace schurstep::test {
namespace {

/// x* A x / x* x for a wave packet. Those of all places and wave numbers trace the edge of a stencil's range.
Complex rayleigh_quotient(const Matrix& a, double centre, double wave_number) {
  std::vector<Complex> x(a.size());
  double squares = 0;
  for (Index i = 0; i < a.size(); ++i) {
    const auto place = static_cast<double>(i);
    x[i] = std::polar(std::exp(-std::pow((place - centre) / 30, 2)), wave_number * place);
    squares += std::norm(x[i]);
  }
  Complex sum = 0;
  a.for_each([&](Index i, Index j, double value) { sum += std::conj(x[i]) * value * x[j]; });
  return sum / squares;
}

TEST(Enclosure, HoldsTheNumericalRange) {
  for (const Kind& kind : kinds()) {
    const Matrix a(kind.n, kind.entries);
    const Enclosure enclosure(a);
    const double rounding = 1e-12 * a.norm();
    for (int k = 0; k < 48; ++k) {
      const Complex z = rayleigh_quotient(a, static_cast<double>(kind.n) * (k % 3) / 2, k * M_PI / 24);
      EXPECT_LE(std::abs(z.real()), enclosure.real + rounding) << kind.name;
      EXPECT_LE(std::abs(z.imag()), enclosure.imaginary + rounding) << kind.name;
      for (const Ellipse& e : enclosure.ellipses) {
        if (a.nonzeros() == 0) break;
        const double height = std::max(std::abs(z.imag()) - rounding, 0.0) / (e.imaginary + rounding);
        EXPECT_LE(std::hypot((z.real() - e.centre) / e.real, height), 1 + 1e-12) << kind.name << ", " << k;
      }
    }
  }
}

TEST(Enclosure, IsTheSymbolOfAStencilWithConstantCoefficients) {
  const Ellipse ellipse = Enclosure(Matrix(kLarge, tridiagonal(kLarge, 7, -10, 3))).best(2, 10);
  EXPECT_NEAR(ellipse.centre, -20, 0.1);
  EXPECT_NEAR(ellipse.real, 20, 0.1);
  EXPECT_NEAR(ellipse.imaginary, 8, 0.1);
}

/// The integral of exp((1 - s) z) s^m over [0, 1].
Complex response(int m, Complex z) {
  using Wide = std::complex<long double>;
  Wide sum = 0;
  if (std::abs(z) < 8) {
    Wide term = 1.0L / (m + 1);
    for (int j = 0; j < 80; ++j, term *= Wide(z) / (1.0L * (m + 1 + j))) sum += term;
  } else {
    sum = (std::exp(Wide(z)) - 1.0L) / Wide(z);
    for (int k = 1; k <= m; ++k) sum = (1.0L * k * sum - 1.0L) / Wide(z);
  }
  return Complex(sum);
}

Complex faber_sum(const Ellipse& ellipse, const double* series, Index terms, Complex z) {
  const Complex x = (z - ellipse.centre) / ellipse.radius();
  Complex sum = series[0];
  Complex before = 2;
  Complex now = x;
  for (Index j = 1; j < terms; ++j) {
    sum += series[j] * now;
    before = std::exchange(now, x * now - ellipse.flatness() * before);
  }
  return sum;
}

TEST(FaberTable, GivesEachFunctionToTheErrorThatItIsCutAtAndKeepsItsValueAtZero) {
  FaberTable table;
  const std::vector<std::pair<Ellipse, double>> cases{
      {{-1e-3, 1e-3, 0}, 0},      {{-2000, 2000, 0}, 0}, {{-30, 31, 12}, 0},
      {{0, 1e-4, 80}, 0},         {{-9, 9, 9}, 0},       {{-1e9, 1e9, 0}, 0.05},
      {{-1e6, 1e6 + 1, 0}, 0.45}, {{-1e6, 1e6, 0}, 20},  {{-0.1, 0.1, 0}, 0.2}};
  for (const auto& [range, gamma] : cases) {
    ASSERT_TRUE(FaberTable::suits(range, gamma));
    table.compute(range, gamma);
    const Ellipse& ellipse = table.ellipse();
    for (const int m : {-1, 0, 1, 4, 8}) {
      FaberTable::Mixture function{};
      function[m + 1] = std::tgamma(std::max(m, 0) + 1);
      for (const double error : {0.0, 1e-9, 1e-3}) {
        Values series(table.terms());
        table.mix(function, series.data());
        const Index terms = table.find_cut(series.data(), error).terms;
        table.truncate(series.data(), terms);
        EXPECT_TRUE(error == 0 || terms < table.terms());
        const double rounding = 20 * table.noise({1});
        EXPECT_NEAR(faber_sum(ellipse, series.data(), terms, 0).real(), 1.0 / std::max(m + 1, 1), rounding);
        for (int k = 0; k <= 40; ++k) {
          const double angle = M_PI * k * k / 1600;
          const Complex x(ellipse.centre + ellipse.real * std::cos(angle),
                          ellipse.imaginary * std::sin(angle));
          const Complex z = x / (1.0 + gamma * x);
          // What is put back for the value at zero can be as much as what was cut.
          EXPECT_LE(
              std::abs(faber_sum(ellipse, series.data(), terms, x) - (m < 0 ? std::exp(z) : response(m, z))),
              2 * error + rounding)
              << range.real << " by " << range.imaginary << ", gamma = " << gamma << ", m = " << m << ", "
              << z;
        }
      }
    }
  }
}

TEST(FaberTable, RefusesASeriesThatIsTooLongOrWouldCancel) {
  EXPECT_FALSE(FaberTable::suits({-1e5, 1e5, 0}));
  EXPECT_FALSE(FaberTable::suits({0, 20, 0}));
  EXPECT_FALSE(FaberTable::suits({-9, 12, 0}, 0.2));
  EXPECT_FALSE(FaberTable::suits({}));
  EXPECT_FALSE(FaberTable::suits({-kInfinity, kInfinity, 0}));
}

}  // namespace
}  // namespace schurstep::test
