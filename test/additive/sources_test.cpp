// The sources of A: what each recovers, at what cost, and what happens when one fails.
#include <gmock/gmock.h>

#include <stdexcept>

#include "problem/jacobian/jacobian.hpp"
#include "support/additive.hpp"

namespace schurstep::test {
namespace {

using ::testing::HasSubstr;

/// Takes Jacobians of `fi` by differences, with the promise that it is affine, keeping what it has learnt
/// from one to the next.
struct Taker {
  Taker(Function function, Index n)
      : fi(std::move(function)), y(make_vector(Values(n)).get()), jacobian(call, y) {}

  static int call(double t, N_Vector y, N_Vector f, void* self) {
    return static_cast<Taker*>(self)->fi(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  }
  Matrix at(const Values& state) {
    Vector weights = y.clone();
    for (Index i = 0; i < y.size(); ++i) weights.data()[i] = 1 / (1e-6 * std::abs(state[i]) + 1e-9);
    std::copy(state.begin(), state.end(), y.data());
    user.data = this;
    const LinearizationPoint site{1, y, weights, 0, user};
    user.counts.differences = 0;
    jacobian.differences.move_to(site);
    JacobianSources sources;
    sources.affine = true;
    return jacobian.take(sources, site, Matrix(y.size(), {}), [](const Matrix&) { return true; });
  }
  long calls() const { return user.counts.differences; }

  Function fi;
  Vector y;
  User user;
  Jacobian jacobian;
};

Entries periodic_grid(Index side) {
  Entries entries;
  for (Index k = 0; k < side * side; ++k) {
    entries.push_back({k, k, -4.4});
    for (const Index step : {Index{1}, side - 1}) {
      entries.push_back({k, k / side * side + (k + step) % side, 1.1});
      entries.push_back({k, (k + step * side) % (side * side), 1.1});
    }
  }
  return entries;
}

double third(double t) { return 1e7 * t / 3; }

TEST(Differences, RecoverAnAffineFiExactlyAtAnyScale) {
  const Index n = 20000;
  const Entries entries = tridiagonal(n, 0.1, -0.7, 0.3);
  for (const double scale : {0.0, 1e-30, 1.0, -1e25}) {
    Taker taker(affine(entries, n, third), n);
    EXPECT_TRUE(taker.at(Values(n, scale)) == Matrix(n, entries)) << scale;
    EXPECT_LT(taker.calls(), 40);
  }
}

TEST(Differences, FindAPeriodicGridAndReuseItsPattern) {
  const Index n = 10000;
  Taker taker(affine(periodic_grid(100), n, third), n);
  for (const long most_calls : {400, 40}) {
    EXPECT_TRUE(taker.at(Values(n, 1)) == Matrix(n, periodic_grid(100)));
    EXPECT_LT(taker.calls(), most_calls);
  }
}

TEST(Differences, KeepOnlyTheDiagonalOfADenseRowInALargeMatrix) {
  const Index n = 5000;
  Entries sparse = laplacian(n - 1);
  sparse.push_back({n - 1, n - 1, -3});
  Entries whole = sparse;
  for (Index j = 0; j < n - 1; ++j) whole.push_back({n - 1, j, 0.5});
  Taker taker(affine(whole, n), n);
  EXPECT_TRUE(taker.at(Values(n)) == Matrix(n, sparse));
  EXPECT_LT(taker.calls(), 600);
}

TEST(Differences, NoticeEntriesThatWereZeroAtFirst) {
  const Index n = 300;
  Taker taker(
      [](double, const double* y, double* f) {
        for (Index i = 0; i < n; ++i) f[i] = -y[i] + y[i] * y[(7 * i + 1) % n];
        return 0;
      },
      n);
  EXPECT_NEAR(taker.at(Values(n))(5, 36), 0, 1e-12);
  const Matrix later = taker.at(Values(n, 2));
  EXPECT_EQ(later.nonzeros(), 2 * n);
  for (Index i = 0; i < n; ++i) EXPECT_NEAR(later(i, (7 * i + 1) % n), 2, 1e-9);
}

TEST(Differences, StayInsideTheDomain) {
  Taker taker(
      [](double, const double* y, double* f) {
        f[0] = -y[0] * y[1];
        f[1] = y[0] - y[1] * y[1];
        return y[0] < 0 || y[1] > 1 ? 1 : 0;
      },
      2);
  const Matrix a = taker.at({0, 1});
  EXPECT_NEAR(a(0, 0), -1, 1e-6);
  EXPECT_NEAR(a(1, 1), -2, 1e-6);
}

constexpr Index kSize = 40;

Entries heat_jacobian(double /*t*/, const double* /*y*/) { return laplacian(kSize); }

int heat_times(N_Vector v, N_Vector out, double, N_Vector, N_Vector, void*, N_Vector) {
  return affine(laplacian(kSize), kSize)(0, N_VGetArrayPointer(v), N_VGetArrayPointer(out));
}

int heat_system(double, N_Vector, N_Vector, SUNMatrix a, SUNMatrix, sunbooleantype, sunbooleantype* current,
                double gamma, void*, N_Vector, N_Vector, N_Vector) {
  fill(a, kSize, laplacian(kSize));
  *current = SUNTRUE;
  return SUNMatScaleAddI(-gamma, a);
}

class Heat : public ::testing::Test {
 protected:
  static double source(double t) { return 100 * std::cos(t); }
  static AdditiveSolver make() { return {nullptr, affine(laplacian(kSize), kSize, source), Values(kSize)}; }

  static void expect_solved(AdditiveSolver& solver, long most_plans = 1) {
    Solver native({laplacian(kSize), affine({}, kSize, source), Values(kSize)});
    ASSERT_EQ(native.tolerance(1e-10).evolve(2), ARK_SUCCESS);
    ASSERT_EQ(solver.tolerance(1e-8).evolve(2), ARK_SUCCESS) << solver.error();
    EXPECT_LT(max_difference(solver.y(), native.y()), 1e-6);
    EXPECT_LE(solver.plans(), most_plans);
    EXPECT_LT(solver.steps(), 100);
  }
};

TEST_F(Heat, IsFactoredOnceFromFiAlone) {
  AdditiveSolver solver = make();
  expect_solved(solver);
  EXPECT_EQ(solver.jacobians(), 1);
}

TEST_F(Heat, IsFactoredOnceFromAJacobianInAnyStorage) {
  for (const Storage storage : {Storage::dense, Storage::band, Storage::csc, Storage::csr}) {
    const OwnedMatrix matrix = make_matrix(kSize, laplacian(kSize), storage);
    AdditiveSolver solver = make();
    solver.use_jacobian(heat_jacobian);
    ASSERT_EQ(SchurStepSetLinearSolver(solver, nullptr, matrix.get()), ARK_SUCCESS);
    expect_solved(solver);
  }
}

TEST_F(Heat, IsFactoredOnceFromProductsOrALinearSystem) {
  AdditiveSolver by_products = make();
  SchurStepSetJacTimes(by_products, nullptr, heat_times);
  expect_solved(by_products);
  EXPECT_GT(by_products.count(SchurStepGetNumJtimesEvals), 0);
  AdditiveSolver by_system = make();
  SchurStepSetLinSysFn(by_system, heat_system);
  expect_solved(by_system);
}

TEST_F(Heat, IsSolvedThoughTheJacobianIsFarTooStiff) {
  for (const bool promised : {false, true}) {
    AdditiveSolver solver = make();
    if (promised) SchurStepSetLinear(solver, 0);
    solver.use_jacobian([](double, const double*) { return tridiagonal(kSize, 0, -1e18, 0); });
    expect_solved(solver, 2);
  }
}

TEST_F(Heat, GoesOnAfterEachKindOfJacobianFailure) {
  AdditiveSolver solver = make();
  solver.tolerance(1e-8);
  solver.use_jacobian([](double, const double*) -> Entries { throw std::runtime_error("no table"); });
  EXPECT_EQ(solver.evolve(2), ARK_LSETUP_FAIL);
  EXPECT_THAT(solver.error(), HasSubstr("no table"));
  solver.use_jacobian([](double, const double*) { return Entries{{0, 0, kInfinity}}; });
  EXPECT_EQ(solver.evolve(2), ARK_LSETUP_FAIL);
  solver.use_jacobian(heat_jacobian);
  solver.jacobian_status = -1;
  EXPECT_EQ(solver.evolve(2), ARK_LSETUP_FAIL);
  solver.jacobian_status = 1;
  EXPECT_EQ(solver.evolve(2), ARK_CONV_FAILURE);
  solver.jacobian_status = 0;
  expect_solved(solver, 2);
}

TEST(Native, NeedsANewMatrixAfterAResize) {
  Solver solver({{{0, 0, -1}}, nullptr, {1}});
  const OwnedVector y = make_vector({1, 2});
  double t = 0;
  ASSERT_EQ(SchurStepResize(solver, y.get(), 1, 0, nullptr, nullptr), ARK_SUCCESS);
  EXPECT_EQ(SchurStepEvolve(solver, 1, y.get(), &t, ARK_NORMAL), ARK_ILL_INPUT);
  EXPECT_THAT(solver.error(), HasSubstr("SchurStepSetMatrix"));
  ASSERT_EQ(SchurStepSetMatrix(solver, make_matrix(2, {{0, 0, -2}, {1, 1, -3}}).get()), ARK_SUCCESS);
  ASSERT_EQ(SchurStepEvolve(solver, 1, y.get(), &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_LT(max_difference(values_of(y.get()), {std::exp(-2), 2 * std::exp(-3)}), 1e-14);
}

}  // namespace
}  // namespace schurstep::test
