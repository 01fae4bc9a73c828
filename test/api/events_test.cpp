// Roots, constraints, weight functions and restarts.
#include <gmock/gmock.h>

#include "support/problems.hpp"

namespace schurstep::test {
namespace {

using testing::HasSubstr;

/// y = (sin t, cos t)
Problem rotation() { return {by_rows({{0, 1}, {-1, 0}}), nullptr, {0, 1}}; }

class Watched : public Solver {
 public:
  Watched(const Problem& problem, int count, Function watched)
      : Solver(problem), g(std::move(watched)), info(count) {
    SchurStepRootInit(*this, count, [](double time, N_Vector y, double* out, void* self) {
      return static_cast<Watched*>(static_cast<Solver*>(self))->g(time, N_VGetArrayPointer(y), out);
    });
  }
  /// g = y_0 - level
  Watched(const Problem& problem, double level)
      : Watched(problem, 1, [level](double, const double* y, double* out) {
          out[0] = y[0] - level;
          return 0;
        }) {}

  Values roots_until(double tout) {
    Values roots;
    int flag = 0;
    while ((flag = evolve(tout)) == ARK_ROOT_RETURN) {
      roots.push_back(t);
      SchurStepGetRootInfo(*this, info.data());
    }
    EXPECT_EQ(flag, ARK_SUCCESS) << error();
    return roots;
  }

  Function g;
  std::vector<int> info;
};

TEST(Roots, AZeroAtTheStartIsNotOne) {
  Watched solver(rotation(), 0);
  SchurStepSetFixedStep(solver, 0.25);
  EXPECT_LT(max_difference(solver.roots_until(4), {M_PI}), 1e-13);
  EXPECT_EQ(solver.info[0], -1);
}

TEST(Roots, RoundingAboutAZeroAtTheStartIsNotOne) {
  // Heat takes a while to reach the far end, and until then y_0 is only the rounding of the basis.
  constexpr Index kN = 60;
  Values spike(kN);
  spike.back() = 1;
  Watched solver({laplacian(kN), nullptr, spike}, 0);
  EXPECT_THAT(solver.roots_until(0.5), testing::IsEmpty());
}

TEST(Roots, AreReportedOnceAndNotBeforeTheirTime) {
  Watched solver(scalar(-1, nullptr, 1), 0.5);
  SchurStepSetFixedStep(solver, 2);
  EXPECT_EQ(solver.evolve(0), ARK_TOO_CLOSE);
  EXPECT_THAT(solver.roots_until(0.5), testing::IsEmpty());
  EXPECT_LT(max_difference(solver.roots_until(1), {M_LN2}), 1e-13);
  EXPECT_THAT(solver.roots_until(9), testing::IsEmpty());
}

TEST(Roots, AreAllFoundInsideOneLongStep) {
  for (const auto form : {SCHURSTEP_FORM_AUTO, SCHURSTEP_FORM_SPLIT, SCHURSTEP_FORM_MATRIX}) {
    for (const double direction : {1.0, -1.0}) {
      Watched solver(rotation(), 0);
      SchurStepSetForm(solver, form);
      Values expected;
      for (int k = 1; k <= 318; ++k) expected.push_back(direction * k * M_PI);
      EXPECT_LT(max_difference(solver.roots_until(direction * 1000), expected), 1e-10);
      EXPECT_EQ(solver.steps(), 1);
    }
  }
}

TEST(Roots, AreFoundInClosePairs) {
  constexpr double kHalfGap = 1e-3;
  Watched solver(rotation(), std::cos(kHalfGap));
  Values expected;
  for (int k = 0; k < 16; ++k) {
    for (const double side : {-kHalfGap, kHalfGap}) expected.push_back((2 * k + 0.5) * M_PI + side);
  }
  EXPECT_LT(max_difference(solver.roots_until(100), expected), 1e-9);
}

TEST(Roots, AreFoundInAFastTransientAtLittleCost) {
  // y_0 = exp(-k t) - exp(-2 k t) rises to 1/4 and is gone after a millionth of the step.
  constexpr double kRate = 1e7;
  Watched solver({by_rows({{-kRate, kRate}, {0, -2 * kRate}}), nullptr, {0, 1}}, 3.0 / 16);
  EXPECT_LT(max_difference(solver.roots_until(1), {std::log(4.0 / 3) / kRate, std::log(4) / kRate}), 1e-19);
  EXPECT_LT(solver.count(SchurStepGetNumGEvals), 2000);
}

TEST(Roots, AStiffUnsymmetricMatrixIsNotTakenForAnOscillation) {
  // The rates are 1 and 1e7, and y = exp(-t) (1, 1, 1).
  Watched solver({by_rows({{-2, 0.5, 0.5}, {1e7 - 1, -1e7, 0}, {1e7 - 1, 0, -1e7}}), nullptr, {1, 1, 1}},
                 0.5);
  SchurStepSetForm(solver, SCHURSTEP_FORM_MATRIX);
  EXPECT_LT(max_difference(solver.roots_until(10), {M_LN2}), 1e-7);
  EXPECT_LT(solver.count(SchurStepGetNumGEvals), 5000);
}

TEST(Roots, ComeInOrderAndKeepToTheirDirections) {
  Watched solver(rotation(), 2, [](double, const double* y, double* g) {
    std::copy_n(y, 2, g);
    return 0;
  });
  int directions[] = {1, 0};
  SchurStepSetRootDirection(solver, directions);
  EXPECT_LT(max_difference(solver.roots_until(7), {M_PI / 2, 3 * M_PI / 2, 2 * M_PI}), 1e-12);
  EXPECT_EQ(solver.info, (std::vector<int>{1, 0}));
}

TEST(Roots, OneAtTheOutputTimeComesFirst) {
  Watched solver(rotation(), 1, [](double t, const double*, double* g) {
    g[0] = t - 1;
    return 0;
  });
  EXPECT_EQ(solver.roots_until(1), Values{1});
  EXPECT_THAT(solver.roots_until(2), testing::IsEmpty());
}

TEST(Roots, AFaultyFunctionIsNamed) {
  for (const auto& [status, value, flag] :
       {std::tuple(1, 1.0, ARK_RTFUNC_FAIL), std::tuple(0, std::nan(""), ARK_RTFUNC_FAIL),
        std::tuple(0, 0.0, ARK_ILL_INPUT)}) {
    Watched solver(rotation(), 1, [status = status, value = value](double t, const double*, double* g) {
      g[0] = t < 1 ? 1 : value;
      return t < 1 ? 0 : status;
    });
    int got = solver.evolve(2);
    if (got == ARK_ROOT_RETURN) got = solver.evolve(2);
    EXPECT_EQ(got, flag);
    EXPECT_THAT(solver.error(), HasSubstr("root function"));
  }
}

TEST(Constraints, StopARunThatMustBreakThem) {
  Solver solver(scalar(
      0, [](double, double) { return -1; }, 1));
  ASSERT_EQ(SchurStepSetConstraints(solver, make_vector({1}).get()), ARK_SUCCESS);
  EXPECT_EQ(solver.evolve(2), ARK_CONSTR_FAIL);
  EXPECT_GE(solver.y()[0], 0);
  EXPECT_NEAR(solver.t, 1, 1e-3);
  EXPECT_GE(solver.count(SchurStepGetNumConstrFails), 10);
  SchurStepSetConstraints(solver, nullptr);
  ASSERT_EQ(solver.evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], -1, 1e-9);
}

TEST(Constraints, SurviveRoundingInEntriesThatAreZero) {
  constexpr Index kN = 60;
  Values spike(kN);
  spike[0] = 1;
  Solver solver({laplacian(kN), nullptr, spike});
  SchurStepSetConstraints(solver, make_vector(Values(kN, 1)).get());
  SchurStepSetFixedStep(solver, 1e-5);
  ASSERT_EQ(solver.evolve(1e-4), ARK_SUCCESS) << solver.error();
  EXPECT_GE(N_VMin(solver.vector()), 0);
}

TEST(Constraints, AreCheckedWhenGiven) {
  Solver solver(rotation());
  for (const Values& codes : {Values{0, 0}, Values{3, 0}, Values{0.5, 1}, Values{NAN, 1}, Values{1}}) {
    EXPECT_EQ(SchurStepSetConstraints(solver, make_vector(codes).get()), ARK_ILL_INPUT);
  }
  SchurStepSetConstraints(solver, make_vector({2, 0}).get());
  EXPECT_EQ(solver.evolve(1), ARK_ILL_INPUT);
}

TEST(WeightFunction, SetsTheAccuracyAndIsChecked) {
  const Problem problem = lambert(true);
  Solver solver(problem);
  SchurStepWFtolerances(solver, [](N_Vector, N_Vector weights, void*) {
    N_VConst(1e9, weights);
    return 0;
  });
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), problem.exact(1)), 1e-9);
  SchurStepWFtolerances(solver, [](N_Vector, N_Vector weights, void*) {
    N_VConst(0, weights);
    return 0;
  });
  EXPECT_EQ(solver.evolve(5), ARK_ILL_INPUT);
}

TEST(Postprocessing, ChangesTheStateThatGoesOn) {
  Solver solver(scalar(-1, nullptr, 1));
  SchurStepSetFixedStep(solver, 0.25);
  SchurStepSetPostprocessStepFn(solver, [](double, N_Vector y, void*) {
    N_VScale(2, y, y);
    return 0;
  });
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 16 / M_E, 1e-14);
}

TEST(ReInit, RepeatsARunExactly) {
  const Problem problem = lambert(true);
  Solver solver(problem);
  const auto decay = [](double, N_Vector y, N_Vector f, void*) {
    N_VProd(y, y, f);
    N_VScale(-1, f, f);
    return 0;
  };
  const auto run = [&] {
    EXPECT_EQ(SchurStepReInit(solver, decay, nullptr, 0, make_vector(problem.y0).get()), ARK_SUCCESS);
    EXPECT_EQ(solver.evolve(3), ARK_SUCCESS);
    return std::pair(solver.y(), solver.steps());
  };
  const auto first = run();
  SchurStepSetStopTime(solver, 1e3);
  EXPECT_EQ(run(), first);
  EXPECT_EQ(solver.count(SchurStepGetNumFactorizations), 0);
}

TEST(SetOrder, PicksAMethodOfAtLeastThatOrder) {
  Solver solver(rotation());
  for (const auto& [order, name] :
       {std::pair(2, "ERK32ZB"), {4, "ERK43ZB"}, {5, "ERK54"}, {3, "ERK32ZB"}, {0, "ERK54"}}) {
    SchurStepSetOrder(solver, order);
    EXPECT_THAT(solver.plan(), HasSubstr(name));
  }
}

}  // namespace
}  // namespace schurstep::test
