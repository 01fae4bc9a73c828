// The method that AUTO takes, and what SchurStepPrintPlan says of it.
#include <gmock/gmock.h>

#include "support/additive.hpp"
#include "support/problems.hpp"

namespace schurstep::test {
namespace {

using testing::AllOf;
using testing::HasSubstr;

/// Runs over `spans` spans of that length, with a Reset after each.
void run_in_spans(Solver& solver, int spans, double length) {
  for (int span = 0; span < spans; ++span) {
    ASSERT_EQ(solver.evolve(solver.t + length), ARK_SUCCESS) << solver.error();
    ASSERT_EQ(SchurStepReset(solver, solver.t, solver.vector()), ARK_SUCCESS);
  }
}

TEST(Auto, TakesAdamsOnALongRunAndNeedsFewerCalls) {
  Solver automatic(heat1d(50));
  Solver named(heat1d(50));
  SchurStepSetMethod(named, "ERK54");
  for (Solver* solver : {&automatic, &named}) ASSERT_EQ(solver->tolerance(1e-8).evolve(20), ARK_SUCCESS);
  EXPECT_THAT(automatic.plan(), AllOf(HasSubstr("Method: ADAMS"), HasSubstr("calls F twice a step")));
  EXPECT_THAT(named.plan(), AllOf(HasSubstr("Method: ERK54"), testing::Not(HasSubstr("AUTO chose"))));
  long adams = 0;
  long other = 0;
  long unused = 0;
  SchurStepGetNumRhsEvals(automatic, &adams, &unused);
  SchurStepGetNumRhsEvals(named, &other, &unused);
  EXPECT_LT(3 * adams, other);
}

TEST(Auto, TakesOneExactStepIfThereIsNoF) {
  Solver solver({by_rows({{-1}}), nullptr, {1}});
  ASSERT_EQ(solver.tolerance(1e-8).evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], std::exp(-2), 1e-15);
  EXPECT_THAT(solver.plan(), AllOf(HasSubstr("Method: ERK54"), HasSubstr("there is no F")));
}

TEST(Auto, TurnsToRungeKuttaWhileSpansAreShortAndThenBack) {
  const Problem problem = lambert(true);
  Solver automatic(problem);
  Solver named(problem);
  SchurStepSetMethod(named, "ADAMS");
  for (Solver* solver : {&automatic, &named}) run_in_spans(solver->tolerance(1e-9), 100, 0.05);
  EXPECT_THAT(automatic.plan(), AllOf(HasSubstr("Method: ERK54"), HasSubstr("restarts too often")));
  EXPECT_LT(automatic.steps(), named.steps() / 2);

  ASSERT_EQ(automatic.evolve(30), ARK_SUCCESS);
  EXPECT_THAT(automatic.plan(), AllOf(HasSubstr("Method: ADAMS"), HasSubstr("steps, and ERK54")));
  EXPECT_LT(max_difference(automatic.y(), problem.exact(30)), 1e-8);
}

// Lagged Adams steps must follow the fast rotation, which ERK54 takes exactly.
TEST(Auto, KeepsToEveryLimitThatIsEnoughForErk54) {
  for (const double slow : {0.0, 30.0}) {
    const auto fi = [slow](double /*t*/, const double* y, double* f) {
      f[0] = 1000 * y[1];
      f[1] = -1000 * y[0];
      f[2] = slow > 0 ? slow * y[3] : -y[2] * y[2];
      f[3] = -slow * std::sin(y[2]);
      return 0;
    };
    AdditiveSolver named(nullptr, fi, {1, 0, 1, 0});
    SchurStepSetMethod(named, "ERK54");
    long limit = 0;
    for (const double t : {5, 10, 15, 20}) {
      const long before = named.steps();
      ASSERT_EQ(named.tolerance(1e-3).evolve(t), ARK_SUCCESS);
      limit = std::max(limit, named.steps() - before);
    }
    AdditiveSolver automatic(nullptr, fi, {1, 0, 1, 0});
    SchurStepSetMaxNumSteps(automatic, limit);
    for (const double t : {5, 10, 15, 20})
      ASSERT_EQ(automatic.tolerance(1e-3).evolve(t), ARK_SUCCESS) << "limit " << limit << ", slow " << slow;
  }
}

TEST(Auto, FallsBackOnlyOnceIfTheLimitIsTooSmallForBoth) {
  const Problem problem = lambert(true);
  Solver solver(problem);
  SchurStepSetMaxNumSteps(solver, 3);
  ASSERT_EQ(solver.tolerance(1e-9).evolve(100), ARK_TOO_MUCH_WORK);
  EXPECT_THAT(solver.plan(), HasSubstr("used up the limit"));
  const long before = solver.steps();
  ASSERT_EQ(solver.evolve(100), ARK_TOO_MUCH_WORK);
  EXPECT_EQ(solver.steps() - before, 3 * 8);
  EXPECT_THAT(solver.error(), AllOf(HasSubstr("limit of 3 steps"), HasSubstr("after 24 steps")));
  EXPECT_LT(max_difference(solver.y(), problem.exact(solver.t)), 1e-8);
}

TEST(LimitOnSteps, LeavesRungeKuttaAMarginOnlyWhereItsStepsAreErratic) {
  constexpr long kLimit = 10;
  const auto steps_in_second_call = [](Solver& solver) {
    SchurStepSetMethod(solver, "ERK54");
    SchurStepSetSampleInterval(solver, kInfinity);  // steps after a missed pulse have a rule of their own
    EXPECT_EQ(solver.tolerance(1e-9).evolve(1), ARK_SUCCESS);
    const long before = solver.steps();
    SchurStepSetMaxNumSteps(solver, kLimit);
    EXPECT_EQ(solver.evolve(1000), ARK_TOO_MUCH_WORK);
    return solver.steps() - before;
  };
  const auto pendulum = [](double /*t*/, const double* y, double* f) {
    f[0] = y[1];
    f[1] = -std::sin(y[0]);
    return 0;
  };
  const auto kinked = [](double t, const double* /*y*/, double* f) {
    f[0] = std::abs(std::fmod(t, 0.2) - 0.1);
    return 0;
  };
  Solver smooth({{{0, 0, -0.01}}, pendulum, {0, 3}});
  AdditiveSolver linearized(nullptr, pendulum, {0, 3});
  Solver retried({{{0, 0, -1}}, kinked, {0}});
  EXPECT_EQ(steps_in_second_call(smooth), kLimit);
  EXPECT_EQ(steps_in_second_call(linearized), 4 * kLimit);
  EXPECT_THAT(steps_in_second_call(retried), AllOf(testing::Gt(kLimit), testing::Le(4 * kLimit)));
}

}  // namespace
}  // namespace schurstep::test
