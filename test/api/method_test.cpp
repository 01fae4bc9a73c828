// What holds for every method: its order, its dense output, and its use of F.
#include <gtest/gtest.h>

#include "method/tableau.hpp"
#include "support/problems.hpp"

namespace schurstep::test {
namespace {

class EveryMethod : public testing::TestWithParam<std::string> {
 protected:
  static const Tableau& tableau() { return find_tableau(GetParam()); }
  static int order() { return tableau().order(); }
  static void fix(Solver& solver, double h) {
    SchurStepSetMethod(solver, GetParam().c_str());
    SchurStepSetFixedStep(solver, h);
  }
};

std::vector<std::string> names() {
  std::vector<std::string> all;
  for (const Tableau& tableau : tableaus()) all.emplace_back(tableau.name());
  return all;
}
INSTANTIATE_TEST_SUITE_P(, EveryMethod, testing::ValuesIn(names()),
                         [](const auto& test) { return test.param; });

Problem logistic() {
  return scalar(
      -1, [](double, double y) { return y * y; }, 0.5);
}
double logistic_at(double t) { return 1 / (1 + std::exp(t)); }

TEST_P(EveryMethod, ConvergesAtItsOrder) {
  const auto error = [](int steps) {
    Solver solver(logistic());
    fix(solver, 1.0 / steps);
    EXPECT_EQ(solver.evolve(1), ARK_SUCCESS);
    return std::abs(solver.y()[0] - logistic_at(1));
  };
  for (int steps = 8; steps < 128 && error(2 * steps) > 1e-14; steps *= 2) {
    EXPECT_NEAR(std::log2(error(steps) / error(2 * steps)), order(), 0.3)
        << steps << " steps: " << error(steps) << " to " << error(2 * steps);
  }
}

TEST_P(EveryMethod, CallsFAtEveryStateThatStartsAStep) {
  Solver solver(logistic());
  fix(solver, 0.125);
  std::vector<std::pair<double, double>> calls;
  solver.fe = [&, f = solver.fe](double t, const double* y, double* out) {
    calls.emplace_back(t, y[0]);
    return f(t, y, out);
  };
  for (int step = 0; step < 8; ++step) {
    const std::pair start(solver.t, solver.y()[0]);
    calls.clear();
    ASSERT_EQ(solver.evolve(1, ARK_ONE_STEP), ARK_SUCCESS);
    EXPECT_EQ(calls.front(), start);
  }
}

TEST_P(EveryMethod, InterpolatesInsideOneExactStep) {
  Solver solver({by_rows({{-1, 0}, {1, -40}}), nullptr, {1, 0}});
  fix(solver, 5);
  ASSERT_EQ(solver.evolve(0.125), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), {0.8824969025845954, 0.0224553578355259}), 1e-15);
  ASSERT_EQ(solver.evolve(5), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), {6.737946999085467e-3, 1.727678717714222e-4}), 1e-17);
  EXPECT_EQ(solver.steps(), 1);
}

TEST_P(EveryMethod, IsExactOffTheStepGridWhenFIsConstant) {
  const auto f = [](double, const double*, double* out) {
    out[0] = 0;
    out[1] = 8;
    return 0;
  };
  for (const bool stop : {false, true}) {
    Solver solver({by_rows({{0, 1}, {-4, 0}}), f, {0, 0}});
    fix(solver, 0.1);
    if (stop) SchurStepSetStopTime(solver, 1.05);
    EXPECT_EQ(solver.evolve(1.05), stop ? ARK_TSTOP_RETURN : ARK_SUCCESS);
    EXPECT_LT(max_difference(solver.y(), {2 - 2 * std::cos(2.1), 4 * std::sin(2.1)}), 2e-14);
  }
}

TEST_P(EveryMethod, HasDenseOutputThatConverges) {
  const auto error = [](double h) {
    Solver solver(logistic());
    fix(solver, h);
    SchurStepReset(solver, 0.5, make_vector({logistic_at(0.5)}).get());
    EXPECT_EQ(solver.evolve(0.5 + 0.3 * h), ARK_SUCCESS);
    return std::abs(solver.y()[0] - logistic_at(solver.t));
  };
  // The local error of the interpolant is no worse than the global error of the method.
  EXPECT_GT(std::log2(error(0.1) / error(0.05)), order() - 0.3);
}

TEST_P(EveryMethod, NeedsAFixedStepOnlyIfItHasNoEstimate) {
  Solver solver(logistic());
  SchurStepSetMethod(solver.tolerance(1e-7), GetParam().c_str());
  SchurStepSetMaxNumSteps(solver, -1);
  if (tableau().estimate_order() == 0) {
    EXPECT_EQ(solver.evolve(1), ARK_ILL_INPUT);
    EXPECT_NE(solver.error().find("fixed step"), std::string::npos);
  } else {
    EXPECT_EQ(solver.evolve(1), ARK_SUCCESS);
    EXPECT_NEAR(solver.y()[0], logistic_at(1), 1e-6);
  }
}

TEST(Erk54, TakesFiveLevelsAndElevenEvaluations) {
  EXPECT_EQ(find_tableau("erk54").build(true, false).schedule.levels.size(), 5U);
  Solver solver(logistic());
  SchurStepSetFixedStep(solver, 0.1);
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  long evaluations = 0;
  SchurStepGetNumRhsEvals(solver, &evaluations, nullptr);
  EXPECT_EQ(evaluations, 110);
}

}  // namespace
}  // namespace schurstep::test
