// Whole runs through the C API, against exact solutions and the form MATRIX.
#include <gmock/gmock.h>

#include "bands.hpp"

namespace schurstep::resolvent_test {
namespace {

using test::max_difference;
using test::Problem;
using test::Solver;
using test::Values;

Values on_grid(Index n, const std::function<double(double)>& f) {
  Values values(n);
  for (Index i = 0; i < n; ++i) values[i] = f((i + 1.0) / (n + 1.0));
  return values;
}

/// The heat equation, forced so that 10 x (1 - x) (1 + sin t) + 2 solves it exactly on the grid.
Problem forced_heat(Index n) {
  const Values q = on_grid(n, [](double x) { return 10 * x * (1 - x); });
  const auto exact = [q](double t) {
    Values u = q;
    for (double& value : u) value = value * (1 + std::sin(t)) + 2;
    return u;
  };
  const auto f = [q, n](double t, const double* y, double* out) {
    const double amplitude = 1 + std::sin(t);
    const double rate = std::cos(t);
    for (Index i = 0; i < n; ++i) {
      const double u = q[i] * amplitude + 2;
      out[i] = 1 / (1 + y[i] * y[i]) - 1 / (1 + u * u) + q[i] * rate + 20 * amplitude;
    }
    for (const Index end : {Index{0}, n - 1}) out[end] += 2 * (n + 1.0) * (n + 1.0);
    return 0;
  };
  return {test::laplacian(n), f, exact(0), exact};
}

TEST(ResolventRun, MeetsTightTolerancesOnFineGrids) {
  // epsilon |A| is 8e-9 on the first grid and 2e-6 on the second.
  for (const auto& [n, tolerance] : {std::pair<Index, double>{3000, 1e-11}, {50000, 1e-9}, {3000, 1e-5}}) {
    const Problem problem = forced_heat(n);
    Solver solver(problem);
    SchurStepSetForm(solver.tolerance(tolerance), SCHURSTEP_FORM_RESOLVENT);
    ASSERT_EQ(solver.evolve(2), ARK_SUCCESS) << solver.error();
    EXPECT_LT(max_difference(solver.y(), problem.exact(2)), tolerance) << n;
    EXPECT_LT(solver.steps(), 120) << n;
  }
}

TEST(ResolventRun, AgreesWithTheFormMatrixForEveryMethod) {
  const Index n = 20;
  const auto f = [](double t, const double* y, double* out) {
    for (Index i = 0; i < n; ++i) out[i] = std::cos(t + i) - y[i] * y[i] * y[i];
    return 0;
  };
  const Problem problem{with(insulated(n, 1e3), beam(n, 50)), f, on_grid(n, [](double x) { return x; })};
  for (const char* method : {"EULER", "ERK4CM", "ERK4K", "ERK4HO5", "ERK43ZB", "ERK32ZB", "ERK54"}) {
    std::vector<Values> results;
    for (const SchurStepForm form : {SCHURSTEP_FORM_RESOLVENT, SCHURSTEP_FORM_MATRIX}) {
      Solver solver(problem);
      SchurStepSetForm(solver, form);
      SchurStepSetMethod(solver, method);
      SchurStepSetFixedStep(solver, 0.1);
      ASSERT_EQ(solver.evolve(1.03), ARK_SUCCESS) << solver.error();
      results.push_back(solver.y());
    }
    EXPECT_LT(max_difference(results[0], results[1]), 1e-11) << method;
  }
}

TEST(ResolventRun, ConservesHeatBetweenInsulatedEndsForAnyTime) {
  const Index n = 1000;
  Entries a;
  for (Index i = 0; i + 1 < n; ++i) connect(a, i, i + 1, 1e6 * (1 + i % 3));
  Solver solver({a, nullptr, on_grid(n, [](double x) { return x < 0.5 ? 3 : 1; })});
  SchurStepSetForm(solver.tolerance(1e-5), SCHURSTEP_FORM_RESOLVENT);
  ASSERT_EQ(solver.evolve(1e9), ARK_SUCCESS) << solver.error();
  EXPECT_LT(max_difference(solver.y(), Values(n, 2)), 1e-10);
  EXPECT_LT(solver.steps(), 60);
}

TEST(ResolventRun, KeepsItsRelativeAccuracyWhileTheSolutionDecays) {
  const Index n = 200;
  const Values mode = on_grid(n, [](double x) { return std::sin(M_PI * x); });
  Solver solver({test::laplacian(n), nullptr, mode});
  SchurStepSetForm(solver, SCHURSTEP_FORM_RESOLVENT);
  SchurStepSStolerances(solver, 1e-4, 1e-30);
  ASSERT_EQ(solver.evolve(4), ARK_SUCCESS) << solver.error();
  const double rate = std::pow(2 * (n + 1) * std::sin(M_PI / 2 / (n + 1)), 2);
  EXPECT_NEAR(solver.y()[n / 2] / mode[n / 2] / std::exp(-4 * rate), 1, 1e-3);
  // Below the absolute tolerance nothing holds the steps back.
  ASSERT_EQ(solver.evolve(1e6), ARK_SUCCESS) << solver.error();
  EXPECT_LT(solver.steps(), 40);
}

}  // namespace
}  // namespace schurstep::resolvent_test
