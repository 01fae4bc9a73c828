// The stiffness diagnostic, against closed forms and the verdicts of the paper.
#include <gmock/gmock.h>
#include <schurstep/stiffness.h>

#include "support/problems.hpp"

namespace schurstep::test {
namespace {

using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;

SchurStepStiffness measured(Solver& solver, double t, N_Vector y, double tau, double threshold = 0) {
  SchurStepStiffness stiffness{};
  EXPECT_EQ(SchurStepGetStiffness(solver, t, y, tau, threshold, &stiffness), ARK_SUCCESS) << solver.error();
  return stiffness;
}

Values exponents(const Problem& problem, double tau, int count) {
  Solver solver(problem);
  Values result(count);
  EXPECT_EQ(SchurStepGetLyapunovExponents(solver, 0, nullptr, tau, count, result.data()), ARK_SUCCESS)
      << solver.error();
  return result;
}

/// Lambert's stiff matrix, with F = y^2.
Problem squares() {
  Problem problem = lambert(true);
  problem.f = [](double, const double* y, double* f) {
    for (int i = 0; i < 2; ++i) f[i] = y[i] * y[i];
    return 0;
  };
  problem.y0 = {0.5, 0.5};
  return problem;
}

TEST(Exponents, OfASymmetricMatrixAreItsEigenvalues) {
  constexpr Index kN = 12;
  Values eigenvalues;
  for (Index k = kN; k > 0; --k) {
    eigenvalues.push_back(
        -std::pow(2 * (kN + 1) * std::sin(M_PI * static_cast<double>(k) / (2 * (kN + 1))), 2));
  }
  // The last window shrinks the fastest mode by a factor of 10^29000.
  for (const double tau : {0.0, 1e-3, 100.0}) {
    EXPECT_THAT(exponents({laplacian(kN), nullptr, Values(kN, 1)}, tau, kN),
                Pointwise(DoubleNear(1e-9), eigenvalues));
  }
}

TEST(Exponents, OfANonNormalMatrixMatchTheClosedForm) {
  const Problem problem = lambert(true);
  const double spread = std::hypot(498.5, 499.5);
  EXPECT_THAT(exponents(problem, 0, 2),
              Pointwise(DoubleNear(1e-9), Values{-500.5 - spread, -500.5 + spread}));
  for (const double tau : {1e-3, 0.1, 50.0}) {
    // exp(tau A) = exp(-tau) (P + d (I - P)), where P = [998 1; 998 1] / 999 projects on the slow mode.
    const double d = std::exp(-999 * tau);
    const double sum =
        (std::pow(998 + d, 2) + std::pow(1 - d, 2) * (1 + 998 * 998) + std::pow(1 + 998 * d, 2)) /
        (999 * 999);
    const double slow = -1 + std::log((sum + std::sqrt(sum * sum - 4 * d * d)) / 2) / (2 * tau);
    EXPECT_THAT(exponents(problem, tau, 2), Pointwise(DoubleNear(1e-8), Values{-1001 - slow, slow})) << tau;
  }
}

TEST(Exponents, OfAJordanBlockBesideAFastRotationMatchTheClosedForm) {
  const Problem problem{
      by_rows({{-1e6, 1}, {0, -1e6}, {0, 0, -2, 300}, {0, 0, -300, -2}}), nullptr, {0, 0, 0, 0}};
  const double split = std::asinh(3.0 / 2) / 3;
  EXPECT_THAT(exponents(problem, 3, 4),
              Pointwise(DoubleNear(1e-7), Values{-1e6 - split, -1e6 + split, -2, -2}));
}

TEST(Exponents, FollowANonlinearSolution) {
  // For y' = -y^2 and y(0) = 1, a perturbation shrinks by (1 + t)^2.
  EXPECT_NEAR(exponents(scalar(
                            0, [](double, double y) { return -y * y; }, 1),
                        4, 1)[0],
              -std::log(25) / 4, 1e-4);
}

TEST(Exponents, TheLowestOfALargeSystemIsEstimated) {
  constexpr Index kN = 400;
  const double lowest = -4.0 * (kN + 1) * (kN + 1);
  for (const double tau : {0.0, 0.1}) EXPECT_NEAR(exponents(heat1d(kN), tau, 1)[0] / lowest, 1, 2e-3);
  Solver solver(heat1d(kN));
  const SchurStepStiffness stiffness = measured(solver, 0, nullptr, 0);
  EXPECT_TRUE(stiffness.estimated && stiffness.stiff);
  EXPECT_NEAR(stiffness.rate_in_F, 4.0 / 25, 0.01);  // 2 u / (1 + u^2)^2 at u = 2
  Values two(2);
  EXPECT_EQ(SchurStepGetLyapunovExponents(solver, 0, nullptr, 0, 2, two.data()), ARK_ILL_INPUT);
}

TEST(Curvature, OfOneEquationIsThatOfItsGraph) {
  Solver solver(scalar(
      -20, [](double t, double y) { return std::sin(t) + y * y; }, 1));
  const double slope = -20 * 0.1 + std::sin(2) + 0.01;
  const double second = (-20 + 0.2) * slope + std::cos(2);
  EXPECT_NEAR(measured(solver, 2, make_vector({0.1}).get(), 0).curvature,
              std::abs(second) / std::pow(1 + slope * slope, 1.5), 1e-7);
}

TEST(Verdict, TellsLambertsSystemsApartAlongOneSolution) {
  Solver mild(lambert(false));
  Solver stiff(lambert(true));
  for (int i = 1; i <= 70; ++i) {
    const double t = 0.1 * i;
    for (Solver* solver : {&mild, &stiff}) ASSERT_EQ(solver->tolerance(1e-7).evolve(t), ARK_SUCCESS);
    for (const double tau : {0.0, 0.5}) {
      const SchurStepStiffness first = measured(mild, t, nullptr, tau);
      const SchurStepStiffness second = measured(stiff, t, nullptr, tau);
      EXPECT_FALSE(first.stiff) << t;
      EXPECT_TRUE(second.stiff) << t;
      EXPECT_NEAR(second.curvature / first.curvature, 1, 0.01) << t;
      EXPECT_NEAR(first.classical_ratio, 3, 1e-9);
      EXPECT_NEAR(second.classical_ratio, 1000, 1e-6);
      EXPECT_EQ(second.share_in_A, 1);
    }
  }
  EXPECT_TRUE(measured(mild, mild.t, nullptr, 0, 0.1).stiff);
}

TEST(Verdict, IsLocal) {
  Solver solver(squares());
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_TRUE(measured(solver, 1, nullptr, 0).stiff);
  const SchurStepStiffness far = measured(solver, 0, make_vector({600, 1000}).get(), 0);
  EXPECT_FALSE(far.stiff);
  EXPECT_NEAR(far.share_in_A, 1.0 / 3, 1e-6);
}

TEST(FixedCurve, TheSlopeTurnsSharplyAcrossItOnlyIfTheSystemIsStiff) {
  for (const double rate : {2.0, 999.0}) {
    Solver solver({by_rows({{-2, 1}, {rate - 1, -rate}}), nullptr, {0, 3}});
    double angle = 0;
    ASSERT_EQ(SchurStepTestFixedCurve(solver, 0, nullptr, 1, 0.01, &angle), ARK_SUCCESS);
    EXPECT_NEAR(angle, std::atan(0.01 * std::hypot(1, rate)), 1e-9);
  }
  Solver none(scalar(
      0, [](double, double y) { return 1 + y * y; }, 1));
  double angle = 0;
  EXPECT_EQ(SchurStepTestFixedCurve(none, 0, nullptr, 0, 0.01, &angle), ARK_CONV_FAILURE);
}

TEST(Diagnostic, LeavesTheRunAsItWas) {
  const auto run = [](bool measuring) {
    Solver solver(squares());
    for (const double t : {0.5, 1.0, 2.0}) {
      if (measuring) measured(solver, solver.t, nullptr, 0.3);
      EXPECT_EQ(solver.evolve(t), ARK_SUCCESS);
    }
    return std::pair(
        solver.y(), printed([&](FILE* file) { SchurStepPrintAllStats(solver, file, SUN_OUTPUTFORMAT_CSV); }));
  };
  EXPECT_EQ(run(true), run(false));
}

TEST(Diagnostic, RefusesBadInput) {
  Solver solver(squares());
  SchurStepStiffness stiffness{};
  EXPECT_EQ(SchurStepGetStiffness(solver, 5, nullptr, 0, 0, &stiffness), ARK_BAD_T);
  EXPECT_EQ(SchurStepGetStiffness(solver, 0, nullptr, NAN, 0, &stiffness), ARK_ILL_INPUT);
  EXPECT_EQ(SchurStepGetStiffness(solver, 0, make_vector({1}).get(), 0, 0, &stiffness), ARK_ILL_INPUT);
  EXPECT_EQ(SchurStepGetStiffness(solver, 0, nullptr, 0, 0, nullptr), ARK_ILL_INPUT);
  solver.fe = [](double, const double*, double*) { return -1; };
  EXPECT_EQ(SchurStepGetStiffness(solver, 0, nullptr, 0, 0, &stiffness), ARK_RHSFUNC_FAIL);
}

TEST(GivingUp, NamesAStiffFAndTheRemedy) {
  for (const double fixed_step : {0.0, 0.01}) {
    Solver solver(scalar(
        -1, [](double t, double y) { return -1e6 * (y - std::cos(t)); }, 1));
    SchurStepSetFixedStep(solver, fixed_step);
    EXPECT_LT(solver.evolve(1), 0);
    EXPECT_THAT(solver.error(),
                testing::AllOf(HasSubstr("F is stiff"), HasSubstr("SchurStepCreateAdditive")));
  }
  Solver merely_long(squares());
  SchurStepSetMaxStep(merely_long, 1e-4);
  EXPECT_EQ(merely_long.evolve(1), ARK_TOO_MUCH_WORK);
  EXPECT_THAT(merely_long.error(), testing::Not(HasSubstr("stiff")));
}

}  // namespace
}  // namespace schurstep::test
