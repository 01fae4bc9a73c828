// Output times, stop times, step control and restarts.
#include <gmock/gmock.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_openmp.h>
#include <nvector/nvector_pthreads.h>

#include "support/problems.hpp"

namespace schurstep::test {
namespace {

using testing::HasSubstr;

Problem decay() { return scalar(-1, nullptr, 1); }

/// y = cos t, held there by the rate `a`.
Problem forced_cosine(double a) {
  const auto f = [a](double t, double y) {
    const double u = std::cos(t);
    return 1 / (1 + y * y) - 1 / (1 + u * u) - a * u - std::sin(t);
  };
  return scalar(a, f, 1);
}

TEST(Driver, TheErrorFollowsTheToleranceBetweenSteps) {
  for (int digits = 4; digits <= 10; ++digits) {
    const double tolerance = std::pow(10.0, -digits);
    Solver solver(forced_cosine(-1e4));
    solver.tolerance(tolerance);
    for (int i = 1; i <= 100; ++i) {
      ASSERT_EQ(solver.evolve(0.1 * i), ARK_SUCCESS);
      ASSERT_NEAR(solver.y()[0], std::cos(solver.t), 2 * tolerance) << solver.t;
    }
  }
}

TEST(Driver, IntegratesWithAZeroOperator) {
  for (const Index n : {1, 3}) {
    const auto f = [n](double t, const double*, double* out) {
      std::fill_n(out, n, 2 * t);
      return 0;
    };
    Solver solver({{}, f, Values(n, 1)});
    ASSERT_EQ(solver.evolve(2), ARK_SUCCESS);
    // ERK54's weights are sums of phi functions that cancel about thirtyfold.
    EXPECT_LT(max_difference(solver.y(), Values(n, 5)), 30 * 5 * kEpsilon);
  }
}

TEST(Driver, KeepsAZeroStateExactly) {
  Solver solver(scalar(
      -1, [](double, double) { return 0; }, 0));
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_EQ(solver.y()[0], 0);
}

TEST(Driver, TakesALargeDiagonalInItsStride) {
  constexpr Index kN = 65536;
  Problem problem{{}, nullptr, Values(kN, 1)};
  Values exact(kN);
  for (Index i = 0; i < kN; ++i) {
    problem.a.push_back({i, i, -static_cast<double>(i + 1) / kN});
    exact[i] = std::exp(problem.a[i].value);
  }
  Solver solver(problem);
  SchurStepSetFixedStep(solver, 0.05);
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), exact), 1e-14);
  EXPECT_THAT(solver.plan(), testing::ContainsRegex("DIAGONAL|diagonal"));
}

TEST(Driver, SeesForcingThatStartsAtRest) {
  // The first vanishes at every node of a step over the whole run. The second is a late pulse.
  Solver waves(scalar(
      0, [](double t, double) { return std::pow(std::sin(4 * M_PI * t), 8); }, 0));
  ASSERT_EQ(waves.tolerance(1e-8).evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(waves.y()[0], 35.0 / 128, 1e-7);
  Solver pulse(scalar(
      0, [](double t, double) { return std::exp(-400 * (t - 6.3) * (t - 6.3)); }, 0));
  ASSERT_EQ(pulse.tolerance(1e-8).evolve(10), ARK_SUCCESS);
  EXPECT_NEAR(pulse.y()[0], std::sqrt(M_PI) / 20, 1e-7);
}

TEST(Driver, CrossesAJumpInF) {
  Solver solver(scalar(
      -1, [](double t, double) { return t > 1 ? 1 : 0; }, 1));
  ASSERT_EQ(solver.tolerance(1e-10).evolve(2), ARK_SUCCESS) << solver.error();
  EXPECT_NEAR(solver.y()[0], std::exp(-2) + 1 - std::exp(-1), 1e-8);
}

TEST(Driver, KeepsItsAccuracyFarFromTimeZero) {
  Solver solver({by_rows({{0, 1}, {-1, 0}}), nullptr, {0, 1}});
  SchurStepReset(solver, 1e12, solver.vector());
  SchurStepSetFixedStep(solver, 0.01);
  ASSERT_EQ(solver.evolve(1e12 + 3), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], std::sin(3), 1e-3 * 0.5);  // times there are 1e-4 apart
}

TEST(StopTime, FIsNeverCalledBeyondIt) {
  Solver solver(scalar(
      -1, [](double t, double) { return std::sqrt(1 - t); }, 0));
  solver.fe = [f = solver.fe](double t, const double* y, double* out) { return t > 1 ? -1 : f(t, y, out); };
  SchurStepSetStopTime(solver.tolerance(1e-9), 1);
  ASSERT_EQ(solver.evolve(1), ARK_TSTOP_RETURN) << solver.error();
  EXPECT_NEAR(solver.y()[0], 0.3789446916409847, 2e-8);
}

TEST(StopTime, IsReportedOnceAndAfterEarlierOutputs) {
  Solver solver(decay());
  SchurStepSetStopTime(solver, 1);
  EXPECT_EQ(solver.evolve(0.9), ARK_SUCCESS);
  EXPECT_EQ(solver.evolve(1), ARK_TSTOP_RETURN);
  EXPECT_EQ(solver.t, 1);
  EXPECT_EQ(solver.evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 0.1353352832366127, 1e-15);
  EXPECT_EQ(SchurStepSetStopTime(solver, 0.5), ARK_ILL_INPUT);
}

TEST(Driver, OneStepModeFirstFinishesAStepThatWasInterpolated) {
  Solver solver(decay());
  SchurStepSetFixedStep(solver, 0.5);
  ASSERT_EQ(solver.evolve(0.1), ARK_SUCCESS);
  for (const double expected : {0.5, 1.0, 1.5}) {
    ASSERT_EQ(solver.evolve(0.2, ARK_ONE_STEP), ARK_SUCCESS);
    EXPECT_EQ(solver.t, expected);
    EXPECT_NEAR(solver.y()[0], std::exp(-expected), 1e-15);
  }
  EXPECT_EQ(solver.evolve(0.2), ARK_ILL_INPUT);
}

TEST(Driver, GoesOnAfterTheStepLimit) {
  Solver solver(decay());
  SchurStepSetMaxStep(solver, 0.1);
  SchurStepSetMaxNumSteps(solver, 6);
  ASSERT_EQ(solver.evolve(1), ARK_TOO_MUCH_WORK);
  EXPECT_EQ(solver.steps(), 6);
  EXPECT_NEAR(solver.y()[0], std::exp(-solver.t), 1e-15);
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], std::exp(-1), 1e-15);
}

TEST(Driver, RefusesAFirstOutputAtTheInitialTime) {
  for (const double first_step : {0.0, 0.01}) {
    Solver solver(decay());
    SchurStepSetInitStep(solver, first_step);
    EXPECT_EQ(solver.evolve(0), ARK_TOO_CLOSE);
    EXPECT_EQ(solver.y()[0], 1);
    EXPECT_EQ(solver.evolve(1), ARK_SUCCESS);
  }
}

TEST(Driver, RunsBackward) {
  Solver solver(forced_cosine(3));
  ASSERT_EQ(solver.tolerance(1e-9).evolve(-2), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], std::cos(2), 1e-8);
  SchurStepSetFixedStep(solver, 0.1);
  EXPECT_EQ(solver.evolve(-4), ARK_ILL_INPUT);
}

TEST(Reset, UsesNothingOldButTheFactorisation) {
  Solver solver(scalar(
      -1, [](double, double) { return 1; }, 0));
  ASSERT_EQ(solver.evolve(10), ARK_SUCCESS);
  ASSERT_EQ(SchurStepReset(solver, 1, make_vector({3}).get()), ARK_SUCCESS);
  EXPECT_EQ(SchurStepGetDky(solver, 9.9, 0, solver.vector()), ARK_BAD_T);
  ASSERT_EQ(solver.evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 1.735758882342885, 1e-14);
  EXPECT_EQ(solver.count(SchurStepGetNumFactorizations), 1);
}

TEST(Reset, AfterEveryStepStillLetsTheRunEnd) {
  for (const double y0 : {0.0, 1.0}) {
    Solver solver(scalar(
        -1, [](double, double) { return 0; }, y0));
    for (int step = 0; step < 40 && solver.t < 1 - 1e-12; ++step) {
      ASSERT_EQ(solver.evolve(1, ARK_ONE_STEP), ARK_SUCCESS);
      SchurStepReset(solver, solver.t, solver.vector());
    }
    EXPECT_NEAR(solver.t, 1, 1e-12);
  }
}

TEST(Reset, MayTurnTimeRound) {
  Solver solver(decay());
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  SchurStepReset(solver, 1, solver.vector());
  ASSERT_EQ(solver.evolve(0), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 1, 1e-15);
}

TEST(Reset, PlansEachDirectionOnce) {
  Solver solver({by_rows({{-2, 1}, {3, -4}}), nullptr, {1, 2}});
  for (int turn = 0; turn < 8; ++turn) {
    ASSERT_EQ(solver.evolve(turn % 2 == 0 ? 0.5 : 0), ARK_SUCCESS);
    SchurStepReset(solver, solver.t, solver.vector());
  }
  EXPECT_LT(max_difference(solver.y(), {1, 2}), 1e-13);
  EXPECT_LE(solver.count(SchurStepGetNumFactorizations), 2);
}

TEST(Reset, TakesUpAChangedParameter) {
  double p = 1;
  Solver solver(scalar(
      -1, [&p](double, double) { return p; }, 0));
  SchurStepSetFixedStep(solver, 0.1);
  SchurStepSetStopTime(solver, 1);
  ASSERT_EQ(solver.evolve(1), ARK_TSTOP_RETURN);
  EXPECT_NEAR(solver.y()[0], 0.6321205588285577, 1e-15);
  p = 0;
  SchurStepReset(solver, 1, solver.vector());
  ASSERT_EQ(solver.evolve(1.1), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 0.57196633433788, 1e-14);
}

TEST(GetDky, GivesDerivativesWhateverTheStiffness) {
  for (const double a : {-1.0, -1e9}) {
    Solver solver(forced_cosine(a));
    EXPECT_EQ(SchurStepGetDky(solver, 0, 1, solver.vector()), ARK_BAD_T);
    ASSERT_EQ(solver.tolerance(1e-10).evolve(1), ARK_SUCCESS);
    for (int k = 0; k <= 3; ++k) {
      ASSERT_EQ(SchurStepGetDky(solver, 1, k, solver.vector()), ARK_SUCCESS);
      EXPECT_NEAR(solver.y()[0], std::cos(1 + k * M_PI / 2), 1e-9 * std::pow(100, k)) << a << ", " << k;
    }
    EXPECT_EQ(SchurStepGetDky(solver, 0.1, 0, solver.vector()), ARK_BAD_T);
    EXPECT_EQ(SchurStepGetDky(solver, 1, -1, solver.vector()), ARK_ILL_INPUT);
    EXPECT_EQ(SchurStepGetDky(solver, 1, 0, nullptr), ARK_BAD_DKY);
  }
}

TEST(Tolerances, AVectorOfThemWeighsEachEntry) {
  Solver solver(lambert(true));
  ASSERT_EQ(SchurStepSVtolerances(solver, 0.5, make_vector({1, 2.5}).get()), ARK_SUCCESS);
  ASSERT_EQ(SchurStepGetErrWeights(solver, solver.vector()), ARK_SUCCESS);
  EXPECT_EQ(solver.y(), (Values{0.5, 0.25}));
}

TEST(Inputs, EveryStorageGivesTheSameAnswer) {
  Problem problem = heat1d(12);
  problem.a.push_back({0, 3, 7});  // neither symmetric, nor of equal bandwidths
  Solver reference(problem, Storage::dense);
  ASSERT_EQ(reference.evolve(1), ARK_SUCCESS);
  for (const Storage storage : {Storage::band, Storage::csc, Storage::csr}) {
    Solver solver(problem, storage);
    ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
    EXPECT_EQ(solver.y(), reference.y());
  }
}

TEST(Inputs, EveryVectorWithLocalDataServes) {
  const OwnedVector head = make_vector({0});
  const OwnedVector tail(N_VNew_OpenMP(2, 2, context()));
  N_Vector parts[] = {head.get(), tail.get()};
  const OwnedVector vectors[] = {OwnedVector(N_VNew_OpenMP(3, 2, context())),
                                 OwnedVector(N_VNew_Pthreads(3, 2, context())),
                                 OwnedVector(N_VNew_ManyVector(2, parts, context()))};
  // A chain of decays, and F = -y on top.
  const OwnedMatrix a = make_matrix(3, by_rows({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}));
  const ARKRhsFn f = [](double, N_Vector y, N_Vector out, void*) {
    N_VScale(-1, y, out);
    return 0;
  };
  for (const OwnedVector& y : vectors) {
    N_VConst(1, y.get());
    SchurStepMem mem = SchurStepCreate(f, a.get(), 0, y.get(), context());
    SchurStepSStolerances(mem, 1e-10, 1e-10);
    double t = 0;
    EXPECT_EQ(SchurStepEvolve(mem, 1, y.get(), &t, ARK_NORMAL), ARK_SUCCESS);
    EXPECT_NEAR(N_VL1Norm(y.get()), (1 + 2 + 2.5) / M_E, 1e-9);
    SchurStepFree(&mem);
  }
  EXPECT_NEAR(values_of(head.get())[0], 1 / M_E, 1e-9);
}

TEST(Statistics, ArePrintedAsATableOrCsv) {
  Solver solver(decay());
  SchurStepSetFixedStep(solver, 0.25);
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_THAT(printed([&](FILE* file) { SchurStepPrintAllStats(solver, file, SUN_OUTPUTFORMAT_CSV); }),
              HasSubstr("Time,1,Steps,4,Step attempts,4,"));
  EXPECT_THAT(printed([&](FILE* file) { SchurStepPrintAllStats(solver, file, SUN_OUTPUTFORMAT_TABLE); }),
              testing::ContainsRegex("Last step size += 0.25\n"));
  const Owned<char*, std::free> name(SchurStepGetReturnFlagName(ARK_TOO_CLOSE));
  EXPECT_STREQ(name.get(), "ARK_TOO_CLOSE");
}

}  // namespace
}  // namespace schurstep::test
