// Bad input and failed runs: a negative flag, a message that names the cause, and the last good state.
#include <gmock/gmock.h>

#include "support/problems.hpp"

namespace schurstep::test {
namespace {

using testing::HasSubstr;

/// The message with which SchurStepCreate refuses its arguments.
std::string refusal(SUNMatrix a, double t0, N_Vector y0) {
  testing::internal::CaptureStderr();
  SchurStepMem mem = SchurStepCreate(nullptr, a, t0, y0, context());
  EXPECT_EQ(mem, nullptr);
  SchurStepFree(&mem);
  return testing::internal::GetCapturedStderr();
}

TEST(BadInput, CreateNamesTheCause) {
  const OwnedVector y = make_vector({1, 2});
  EXPECT_THAT(refusal(nullptr, 0, nullptr), HasSubstr("y0 is NULL"));
  EXPECT_THAT(refusal(nullptr, NAN, y.get()), HasSubstr("t0 is not finite"));
  EXPECT_THAT(refusal(nullptr, 0, make_vector({1, INFINITY}).get()), HasSubstr("y0 is not finite"));
  for (const Storage storage : {Storage::dense, Storage::band, Storage::csc, Storage::csr}) {
    EXPECT_THAT(refusal(make_matrix(3, {}, storage).get(), 0, y.get()), HasSubstr("has size 3 x 3"));
    EXPECT_THAT(refusal(make_matrix(2, {{1, 0, NAN}}, storage).get(), 0, y.get()),
                HasSubstr("row 1, column 0"));
  }
}

TEST(BadInput, MalformedSparseMatricesAreRefusedByName) {
  const OwnedVector y = make_vector({1, 2});
  const auto spoiled = [&](sunindextype* (*part)(SUNMatrix), int position, int value) {
    const OwnedMatrix a = make_matrix(2, by_rows({{1, 2}, {3, 4}}));
    part(a.get())[position] = value;
    return refusal(a.get(), 0, y.get());
  };
  EXPECT_THAT(spoiled(SUNSparseMatrix_IndexValues, 1, 2), HasSubstr("column index 2"));
  EXPECT_THAT(spoiled(SUNSparseMatrix_IndexValues, 1, -1), HasSubstr("out of the range"));
  EXPECT_THAT(spoiled(SUNSparseMatrix_IndexPointers, 2, 1), HasSubstr("decrease"));
  EXPECT_THAT(spoiled(SUNSparseMatrix_IndexPointers, 2, 99), HasSubstr("capacity"));
  EXPECT_THAT(spoiled(SUNSparseMatrix_IndexPointers, 0, -1), HasSubstr("negative"));
}

TEST(BadInput, RepeatedSparseEntriesAreAdded) {
  Solver solver({{{0, 1, 1}, {0, 0, -1}, {1, 1, -3}, {0, 1, -1}, {0, 0, -1}}, nullptr, {1, 1}});
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), {std::exp(-2), std::exp(-3)}), 1e-15);
}

TEST(BadInput, IsRefusedAndChangesNothing) {
  Solver solver(scalar(-1, nullptr, 1));
  const auto refused = [&](int flag, const char* cause) {
    EXPECT_EQ(flag, ARK_ILL_INPUT) << cause;
    EXPECT_THAT(solver.error(), HasSubstr(cause));
  };
  double t = 0;
  refused(SchurStepSStolerances(solver, NAN, 1), "reltol");
  refused(SchurStepSStolerances(solver, 1, -1), "abstol");
  refused(SchurStepSVtolerances(solver, 1, make_vector({NAN}).get()), "not finite");
  refused(SchurStepSVtolerances(solver, 1, make_vector({1, 1}).get()), "size");
  refused(SchurStepSetMethod(solver, "RK4"), "ERK43ZB");
  refused(SchurStepSetMethod(solver, nullptr), "NULL");
  refused(SchurStepSetFixedStep(solver, INFINITY), "not finite");
  refused(SchurStepSetStopTime(solver, NAN), "stop time");
  refused(SchurStepReset(solver, 0, make_vector({NAN}).get()), "not finite");
  refused(SchurStepGetNumSteps(solver, nullptr), "NULL");
  refused(solver.evolve(NAN), "tout");
  refused(solver.evolve(1, 7), "itask");
  refused(SchurStepEvolve(solver, 1, nullptr, &t, ARK_NORMAL), "yout");
  refused(SchurStepEvolve(solver, 1, make_vector({1, 1}).get(), &t, ARK_NORMAL), "size");
  refused(SchurStepEvolve(solver, 1, solver.vector(), nullptr, ARK_NORMAL), "tret");
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], std::exp(-1), 1e-15);
  EXPECT_EQ(SchurStepEvolve(nullptr, 1, solver.vector(), &t, ARK_NORMAL), ARK_MEM_NULL);
}

TEST(BadInput, ImpossibleTolerancesAreNamed) {
  Solver tight(lambert(false));
  EXPECT_EQ(tight.tolerance(1e-18).evolve(1), ARK_TOO_MUCH_ACC);
  Solver zero(scalar(-1, nullptr, 0));
  SchurStepSStolerances(zero, 1e-6, 0);
  EXPECT_EQ(zero.evolve(1), ARK_ILL_INPUT);
  EXPECT_THAT(zero.error(), HasSubstr("absolute tolerance"));
}

/// The parameter is the fixed step, or 0.
class FailingRun : public testing::TestWithParam<double> {
 protected:
  /// Runs Lambert's system with an F that turns into `fault` after t = 0.5.
  static void expect_failure(const Function& fault, int flag, const char* cause) {
    const Problem problem = lambert(true);
    Solver solver(problem);
    SchurStepSetFixedStep(solver.tolerance(1e-8), GetParam());
    solver.fe = [&](double t, const double* y, double* f) {
      return t > 0.5 ? fault(t, y, f) : problem.f(t, y, f);
    };
    EXPECT_EQ(solver.evolve(1), flag);
    EXPECT_THAT(solver.error(), HasSubstr(cause));
    EXPECT_LE(solver.t, 0.5);
    EXPECT_LT(max_difference(solver.y(), problem.exact(solver.t)), 1e-7);
    solver.fe = problem.f;
    EXPECT_EQ(solver.evolve(1), ARK_SUCCESS);
    EXPECT_LT(max_difference(solver.y(), problem.exact(1)), 1e-7);
  }
};
INSTANTIATE_TEST_SUITE_P(, FailingRun, testing::Values(0.0, 0.03));

TEST_P(FailingRun, FFails) {
  expect_failure([](double, const double*, double*) { return -3; }, ARK_RHSFUNC_FAIL, "returning -3");
}

TEST_P(FailingRun, FThrows) {
  expect_failure([](double, const double*, double*) -> int { throw std::runtime_error("no table"); },
                 ARK_RHSFUNC_FAIL, "no table");
}

TEST_P(FailingRun, FKeepsAskingForARetry) {
  expect_failure([](double, const double*, double*) { return 1; },
                 GetParam() == 0 ? ARK_REPTD_RHSFUNC_ERR : ARK_UNREC_RHSFUNC_ERR, "recoverable");
}

TEST_P(FailingRun, FReturnsNan) {
  const auto nan = [](double, const double*, double* f) {
    f[0] = 0;
    f[1] = NAN;
    return 0;
  };
  expect_failure(nan, ARK_RHSFUNC_FAIL, "NaN");
}

TEST_P(FailingRun, TheSolutionOverflows) {
  Solver solver(scalar(1000, nullptr, 1));
  SchurStepSetFixedStep(solver, GetParam());
  EXPECT_EQ(solver.evolve(1), ARK_ERR_FAILURE);
  EXPECT_THAT(solver.error(), HasSubstr("overflow"));
  EXPECT_NEAR(std::log(solver.y()[0]), 1000 * solver.t, 1e-10);
}

TEST(Failure, ARecoverableOneShortensTheStep) {
  const Problem problem = lambert(true);
  Solver solver(problem);
  int calls = 0;
  solver.fe = [&](double t, const double* y, double* f) {
    return ++calls % 15 == 0 ? 1 : problem.f(t, y, f);
  };
  ASSERT_EQ(solver.tolerance(1e-8).evolve(1), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), problem.exact(1)), 1e-7);
  EXPECT_GT(solver.count(SchurStepGetNumStepAttempts),
            solver.steps() + solver.count(SchurStepGetNumErrTestFails));
}

TEST(Failure, AtTheMinimumStepRestoresTheState) {
  const Problem problem = lambert(false);
  Solver solver(problem);
  SchurStepSetMinStep(solver.tolerance(1e-12), 1);
  solver.t = -1;
  EXPECT_EQ(solver.evolve(5), ARK_ERR_FAILURE);
  EXPECT_EQ(solver.t, 0);
  EXPECT_EQ(solver.y(), problem.y0);
}

TEST(Failure, BlowUpIsNeverSteppedOver) {
  Solver solver(scalar(
      0, [](double, double y) { return y * y; }, 1));
  SchurStepSetMaxNumSteps(solver, -1);
  EXPECT_LT(solver.evolve(2), 0);
  EXPECT_NEAR(solver.t, 1, 1e-3);
}

TEST(Failure, GoesToTheHandler) {
  Solver solver(lambert(false));
  std::string seen;
  const auto handler = [](int flag, const char*, const char* function, char* message, void* out) {
    *static_cast<std::string*>(out) = std::to_string(flag) + " " + function + " " + message;
  };
  SchurStepSetErrHandlerFn(solver, handler, &seen);
  SchurStepSetMethod(solver, "none");
  EXPECT_THAT(seen, HasSubstr("-22 SchurStepSetMethod there is no method"));
}

}  // namespace
}  // namespace schurstep::test
