// The paper's experiments, against an independent NumPy model of the methods.
#include <gtest/gtest.h>

#include <map>

#include "support/problems.hpp"

namespace schurstep::test {
namespace {

double fixed_step_error(const Problem& problem, const char* method, SchurStepForm form, int steps) {
  Solver solver(problem);
  SchurStepSetMethod(solver, method);
  SchurStepSetForm(solver, form);
  SchurStepSetFixedStep(solver, 1.0 / steps);
  EXPECT_EQ(solver.evolve(1), ARK_SUCCESS) << solver.error();
  EXPECT_EQ(solver.steps(), steps);
  return rms_difference(solver.y(), problem.exact(1));
}

Problem triangular() {
  const auto exact = [](double t) {
    const double slow = std::exp(-t);
    const double middle = std::exp(-15 * t);
    const double fast = std::exp(-75 * t);
    const double from_middle = (7 - 4.0 / 15) / 14;
    const double from_fast = 17.0 / 15 * 2 / 74;
    return Values{(1 - from_middle - from_fast) * slow + from_middle * middle + from_fast * fast,
                  17.0 / 15 * fast - 2.0 / 15 * middle, middle};
  };
  return {by_rows({{-1, -2, -7}, {0, -75, -8}, {0, 0, -15}}), nullptr, {1, 1, 1}, exact};
}

TEST(Paper, SplitHasThePublishedErrorsOnTheTriangularSystem) {
  int steps = 1;
  for (const double expected : {6.39e-2, 1.73e-2, 4.21e-3, 6.32e-4, 5.67e-5, 3.95e-6, 2.54e-7, 1.60e-8}) {
    steps *= 2;
    EXPECT_NEAR(fixed_step_error(triangular(), "ERK4HO5", SCHURSTEP_FORM_SPLIT, steps), expected,
                0.01 * expected);
  }
}

TEST(Paper, TheOtherFormsSolveTheTriangularSystemExactly) {
  for (const auto form : {SCHURSTEP_FORM_AUTO, SCHURSTEP_FORM_SCHUR, SCHURSTEP_FORM_MATRIX}) {
    EXPECT_LT(fixed_step_error(triangular(), "ERK4HO5", form, 2), 1e-15);
  }
}

class EveryForm : public testing::TestWithParam<SchurStepForm> {};
INSTANTIATE_TEST_SUITE_P(Paper, EveryForm,
                         testing::Values(SCHURSTEP_FORM_AUTO, SCHURSTEP_FORM_SPLIT, SCHURSTEP_FORM_SCHUR,
                                         SCHURSTEP_FORM_MATRIX));

TEST_P(EveryForm, HasTheModelsErrorsOnNonlocalHeat) {
  const std::map<const char*, std::map<int, double>> table{
      {"EULER", {{4, 8.08e-2}, {128, 2.06e-3}}},
      {"ERK4CM", {{4, 1.416e-4}, {128, 1.311e-9}}},
      {"ERK4K", {{4, 4.307e-5}, {128, 1.720e-10}}},
      {"ERK4HO5",
       {{4, 1.833e-5}, {8, 1.300e-6}, {16, 8.126e-8}, {32, 4.832e-9}, {64, 2.863e-10}, {128, 1.741e-11}}},
      {"ERK43ZB",
       {{4, 1.462e-4}, {8, 9.652e-6}, {16, 5.861e-7}, {32, 3.532e-8}, {64, 2.149e-9}, {128, 1.324e-10}}},
      {"ERK32ZB",
       {{4, 1.023e-3}, {8, 1.346e-4}, {16, 1.738e-5}, {32, 2.217e-6}, {64, 2.797e-7}, {128, 3.510e-8}}},
      {"ERK54", {{4, 5.38e-9}, {8, 9.24e-10}, {16, 4.10e-11}, {32, 1.7e-12}}}};
  // A factorisation perturbs A by epsilon |A|, and so u by epsilon |A| |u| / |lambda_1| = 2e-12 at most.
  constexpr double kRounding = 2e-12;
  const Problem problem = nonlocal_heat(4);
  for (const auto& [method, errors] : table) {
    for (const auto& [steps, expected] : errors) {
      EXPECT_NEAR(fixed_step_error(problem, method, GetParam(), steps), expected,
                  std::max(0.05 * expected, kRounding))
          << method << ", " << steps << " steps";
    }
  }
}

TEST_P(EveryForm, SolvesBothOfLambertsSystems) {
  for (const bool stiff : {false, true}) {
    const Problem problem = lambert(stiff);
    Solver solver(problem);
    SchurStepSetForm(solver.tolerance(1e-8), GetParam());
    SchurStepSetMaxNumSteps(solver, -1);
    for (const double t : {0.1, 1.0, 10.0}) {
      ASSERT_EQ(solver.evolve(t), ARK_SUCCESS) << solver.error();
      EXPECT_LT(max_difference(solver.y(), problem.exact(t)), 1e-7);
    }
  }
}

TEST(Paper, TwoMethodsLoseOrderOnTheLinearNonlocalTerm) {
  const Problem problem = nonlocal_heat(1);
  const auto order = [&](const char* method) {
    return std::log2(fixed_step_error(problem, method, SCHURSTEP_FORM_AUTO, 32) /
                     fixed_step_error(problem, method, SCHURSTEP_FORM_AUTO, 64));
  };
  EXPECT_NEAR(order("ERK4CM"), 2.25, 0.5);
  EXPECT_NEAR(order("ERK4K"), 3.25, 0.5);
  EXPECT_NEAR(order("ERK4HO5"), 4, 0.25);
}

TEST(Paper, TheErrorOnHeatIsWithinTheToleranceAtEveryOutput) {
  const Problem problem = heat1d(100);
  for (const char* method : {"ERK54", "ERK43ZB", "ERK32ZB"}) {
    for (const double tolerance : {1e-4, 1e-6}) {
      Solver solver(problem);
      SchurStepSetMethod(solver.tolerance(tolerance), method);
      double worst = 0;
      for (int i = 1; i <= 200; ++i) {
        ASSERT_EQ(solver.evolve(0.1 * i), ARK_SUCCESS) << solver.error();
        worst = std::max(worst, max_difference(solver.y(), problem.exact(solver.t)));
      }
      EXPECT_LT(worst, 8 * tolerance) << method;  // reltol |u| + abstol, with |u| up to 7
    }
  }
}

}  // namespace
}  // namespace schurstep::test
