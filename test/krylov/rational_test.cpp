// The RATIONAL form against the MATRIX form, in units of the tolerance, and its solvers.
#include <gmock/gmock.h>

#include "form/krylov/rational_plan.hpp"
#include "krylov/kinds.hpp"
#include "linalg/band_lu.hpp"
#include "linalg/sparse_cholesky.hpp"
#include "support/additive.hpp"
#include "support/allocations.hpp"

namespace schurstep::test {
namespace {

Comparison rational(Index n, const Entries& entries, Trial trial = {}) {
  const auto a = std::make_shared<Matrix>(n, entries);
  SolverLayout layout({*a, nullptr});
  layout.analyse({*a, nullptr});
  trial.options.projector =
      rational::rational_projector(std::make_shared<rational::ShiftedSystem>(a, nullptr, layout));
  return {n, entries, trial};
}

TEST(Rational, ComputesEveryRowOfEveryMethod) {
  for (const Tableau& tableau : tableaus()) {
    const std::string name(tableau.name());
    Trial trial;
    trial.method = name.c_str();
    trial.increment_form = name.size() % 2 == 0;
    Comparison both = rational(60, advection_diffusion(60, 30), trial);
    EXPECT_LT(both.step_error(1e-2), kAllowed) << name;
    EXPECT_LT(both.step_error(-1e-4), kAllowed) << name;
  }
}

TEST(Rational, MeetsTheToleranceForEveryKindOfMatrix) {
  std::vector<Kind> all = kinds();
  Entries ring = advection_diffusion(kLarge, 30);
  ring.insert(ring.end(), {{0, kLarge - 1, 1e4}, {kLarge - 1, 0, 1e4}});
  all.push_back({"ring", kLarge, ring, 1});
  all.push_back({"very stiff", kLarge, advection_diffusion(kLarge, 30), 1e5});
  all.push_back({"pole at the shift", 1, {{0, 0, 1 / 0.11}}, 1});
  for (const Kind& kind : all) {
    for (const double tolerance : {1e-3, 1e-8}) {
      Trial trial;
      trial.tolerance = tolerance;
      EXPECT_LT(rational(kind.n, kind.entries, trial).step_error(kind.h), kAllowed)
          << kind.name << ", " << tolerance;
    }
  }
}

// An undamped oscillation has to be followed, piece by piece. Ten million radians are more than a step may
// have pieces for, so that step must be refused, and a shorter one must then be right.
TEST(Rational, DoesNotTakeFastRingingForDecay) {
  Trial trial;
  trial.tolerance = 1e-3;
  EXPECT_LT(rational(60, tridiagonal(60, 1e3, 0, -1e3), trial).step_error(1), kAllowed);
  Comparison fast = rational(60, tridiagonal(60, 1e7, 0, -1e7), trial);
  EXPECT_FALSE(fast.krylov.step(1));
  EXPECT_LT(fast.step_error(1e-4), kAllowed);
}

TEST(Rational, IsRightWhenRatesSpanManyDecades) {
  for (const double fast : {1e6, 1e10, 1e14}) {
    EXPECT_LT(rational(3, by_rows({{-1, fast, 0}, {0, -fast, 1}, {1, 0, -1e-3}})).step_error(1), 1) << fast;
  }
}

TEST(Rational, TakesDataOfAnyScaleAndShowsOverflow) {
  for (const double scale : {1e-200, 1e200}) {
    Trial trial;
    trial.scales.assign(60, scale);
    EXPECT_LT(rational(60, laplacian(60), trial).step_error(1e-2), kAllowed) << scale;
  }
  Comparison both = rational(2, by_rows({{2000, 1}, {0, -1}}));
  ASSERT_TRUE(both.krylov.step(1));
  EXPECT_FALSE(all_finite(both.krylov.rows[10], both.krylov.out));
}

TEST(Rational, ReportsTheRateOfTheModesThatAreAlive) {
  Comparison both = rational(3, by_rows({{0, 50, 0}, {-50, 0, 0}, {0, 0, -1e4}}));
  ASSERT_TRUE(both.krylov.step(2));
  EXPECT_NEAR(both.krylov.op->active_spectral_radius(0.5), 50, 0.01);
}

TEST(Rational, AllocatesNothingInAStepOnABand) {
  Comparison both = rational(60, advection_diffusion(60, 30));
  const long before = allocations();
  both.krylov.step(1e-3);
  both.krylov.step(1e-1);
  both.krylov.op->interpolate(0.4, both.krylov.out);
  both.krylov.op->active_spectral_radius(0.2);
  EXPECT_EQ(allocations(), before);
}

/// M y' = A y - 50 y^3 + source, with the solution 4 (2 + sin t) x (1 - x).
void solve_cubic(Index n, const Entries& mass) {
  const Matrix a(n, advection_diffusion(n, 30));
  const Matrix m(n, mass.empty() ? shifted({}, n, 1) : mass);
  Values shape(n);
  for (Index i = 0; i < n; ++i) shape[i] = static_cast<double>(4 * (i + 1) * (n - i)) / std::pow(n + 1, 2);
  Values slope(n);
  m.multiply(shape.data(), slope.data());
  Values error(n);
  const auto fi = [&](double t, const double* y, double* f) {
    for (Index i = 0; i < n; ++i) error[i] = y[i] - (2 + std::sin(t)) * shape[i];
    a.multiply(error.data(), f);
    for (Index i = 0; i < n; ++i)
      f[i] += std::cos(t) * slope[i] + 50 * (std::pow(y[i] - error[i], 3) - std::pow(y[i], 3));
    return 0;
  };
  Values y = shape;
  for (double& entry : y) entry *= 2;
  AdditiveSolver solver(nullptr, fi, y);
  if (!mass.empty()) SchurStepSetMassMatrix(solver, make_matrix(n, mass).get());
  ASSERT_EQ(solver.tolerance(1e-6).evolve(M_PI), ARK_SUCCESS) << solver.error();
  EXPECT_LT(max_difference(solver.y(), y), 1e-5);
  EXPECT_THAT(solver.plan(), testing::HasSubstr("RATIONAL, n"));
  EXPECT_LT(solver.steps(), 100);
}

TEST(Rational, ServesANonlinearBandThatIsNotSymmetric) { solve_cubic(2000, {}); }

TEST(Rational, KeepsTheBandOfAMassMatrix) { solve_cubic(2000, tridiagonal(2000, 0.2, 0.7, 0.1)); }

/// Diffusion between the random pairs of a graph, from a tree to one whose factor is nearly dense. The rows
/// are divided by uneven masses, and every `held`-th has only its diagonal.
Entries network(Index n, Index extra_links, Index held) {
  std::mt19937 random(n);  // NOLINT: the same every time
  Entries entries;
  for (Index k = 1; k < n + extra_links; ++k) {
    const Index i = k < n ? k : 1 + static_cast<Index>(random() % (n - 1));
    const auto j = static_cast<Index>(random() % i);
    const double link = 1 + static_cast<double>(random() % 7);
    for (const auto& [row, column] : {std::pair(i, j), std::pair(j, i)}) {
      const double rate = link / static_cast<double>(1 + row % 5);
      entries.push_back({row, row, -rate});
      if (row % held != 0) entries.push_back({row, column, rate});
    }
  }
  return entries;
}

TEST(SparseCholesky, SolvesTreesAndDenseFrontsInAnyOrderWithNoAllocation) {
  for (const auto& [n, extra] : {std::pair(2, 0), {40, 0}, {60, 30}, {300, 100}, {330, 2000}}) {
    const Matrix a(n, network(n, extra, 17));
    const Symmetry symmetry(a, nullptr);
    ASSERT_EQ(symmetry.objection, "");
    std::vector<int> order(n);
    std::iota(order.rbegin(), order.rend(), 0);
    for (int isa = 0; isa <= static_cast<int>(best_isa()); ++isa) {
      SparseCholesky solver(a, nullptr, symmetry, {a, nullptr, symmetry.coupled}, order,
                            static_cast<Isa>(isa));
      const Values b = random_values(n, 7);
      Values x = b;
      Values product(n);
      const long before = allocations();
      EXPECT_FALSE(solver.factor(1, 3));
      ASSERT_TRUE(solver.factor(2, -3));
      solver.solve(x.data());
      EXPECT_EQ(allocations(), before);
      a.multiply(x.data(), product.data());
      for (Index i = 0; i < n; ++i) product[i] = 2 * x[i] - 3 * product[i];
      EXPECT_LT(max_difference(product, b), 1e-14 * a.norm()) << n << ", " << isa;
      std::shuffle(order.begin(), order.end(), std::mt19937(isa));
    }
  }
}

#ifdef SCHURSTEP_WITH_KLU
TEST(SolverLayout, CountsNoFillForATreeAndSeesOneEntryOutOfSymmetry) {
  Entries entries = network(500, 0, 500);
  const Matrix tree(500, entries);
  SolverLayout layout({tree, nullptr});
  layout.analyse({tree, nullptr});
  EXPECT_TRUE(layout.symmetry);
  EXPECT_EQ(2 * layout.order.fill, length(layout.graph->links));
  entries = network(500, 200, 500);
  entries.back().value *= 1 + 1e-9;
  EXPECT_FALSE(SolverLayout({Matrix(500, entries), nullptr}).symmetry);
}

TEST(SolverLayout, LeavesASymmetricMatrixThatIsNotDefiniteToKlu) {
  const Matrix a(200, shifted(network(200, 50, 200), 200, 3.3));
  const Values b = random_values(200, 8);
  Values x = b;
  Values product(200);
  make_linear_solver(a)->solve(x.data());
  a.multiply(x.data(), product.data());
  EXPECT_LT(max_difference(product, b), 1e-11);
}
#endif

TEST(BandLu, SolvesAtEveryWidthWithAndWithoutExchanges) {
  const Index n = 50;
  for (const Index lower : {0, 1, 2, 3, 8, 9, 17}) {
    for (const Index upper : {0, 1, 4, 8, 9}) {
      for (const bool exchanges : {false, true}) {
        const Values values = random_values(n * n, 5);
        BandLu lu(n, lower, upper);
        Entries entries;
        for (Index k = 0; k < n * n; ++k) {
          const Index i = k % n;
          const Index j = k / n;
          if (i - j > lower || j - i > upper) continue;
          const bool hole = exchanges && lower > 0 && upper > 0 && i % 3 == 0;
          entries.push_back({i, j, lu(i, j) = i != j ? values[k] : hole ? 0 : 4});
        }
        ASSERT_TRUE(lu.factor());
        const Values b = random_values(n, 6);
        Values x = b;
        Values plain = b;
        lu.solve(x.data());
        lu.solve_plainly(plain.data());
        Values product(n);
        Matrix(n, entries).multiply(x.data(), product.data());
        const double rounding = 1e-13 * max_difference(x, Values(n));
        EXPECT_LE(max_difference(product, b), rounding) << lower << ' ' << upper << ' ' << exchanges;
        EXPECT_LE(max_difference(x, plain), rounding);
      }
    }
  }
}

}  // namespace
}  // namespace schurstep::test
