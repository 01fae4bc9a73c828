// ARKStep's calls as a ported program makes them. This file is compiled with arkstep_compat.h.
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <gmock/gmock.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "support/run.hpp"

extern "C" int set_max_step_from_c(void* mem, double h);

namespace schurstep::test {
namespace {

using ::testing::HasSubstr;

int decay(double /*t*/, N_Vector y, N_Vector f, void* /*data*/) {
  N_VScale(-2, y, f);
  return 0;
}

int source(double /*t*/, N_Vector /*y*/, N_Vector f, void* /*data*/) {
  N_VConst(1, f);
  return 0;
}

/// y' = 1 - 2 y, y(0) = 1.
class Ported : public ::testing::Test {
 protected:
  Ported() { ARKStepSStolerances(mem, 1e-10, 1e-10); }
  ~Ported() override { ARKStepFree(&mem); }

  static double exact(double t) { return (1 + std::exp(-2 * t)) / 2; }
  int evolve(double tout) { return ARKStepEvolve(mem, tout, y.get(), &t, ARK_NORMAL); }
  double value() const { return values_of(y.get())[0]; }
  std::string message() const { return SchurStepGetLastError(static_cast<SchurStepMem>(mem)); }

  OwnedVector y = make_vector({1});
  OwnedMatrix matrix = make_matrix(1, {}, Storage::dense);
  Owned<SUNLinearSolver, SUNLinSolFree> solver{SUNLinSol_Dense(y.get(), matrix.get(), context())};
  void* mem = ARKStepCreate(source, decay, 0, y.get(), context());
  double t = 0;
};

TEST_F(Ported, RunsOnSchurstepAndIgnoresTuning) {
  EXPECT_EQ(ARKStepSetMaxNonlinIters(mem, 1), ARK_SUCCESS);
  EXPECT_EQ(ARKStepSetOrder(mem, 8), ARK_SUCCESS);
  ASSERT_EQ(evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(value(), exact(1), 1e-10);
  long factorizations = 0;
  SchurStepGetNumFactorizations(static_cast<SchurStepMem>(mem), &factorizations);
  EXPECT_EQ(factorizations, 1);
}

TEST_F(Ported, TheOrderPicksAMethodForFixedStepsOnly) {
  const auto method = [&] { return printed([&](FILE* file) { ARKStepWriteButcher(mem, file); }); };
  ARKStepSetOrder(mem, 3);
  EXPECT_THAT(method(), HasSubstr("ERK54"));
  ARKStepSetFixedStep(mem, 0.1);
  EXPECT_THAT(method(), HasSubstr("ERK32ZB"));
}

TEST_F(Ported, AButcherTableCountsAsItsOrder) {
  const auto method = [&] { return printed([&](FILE* file) { ARKStepWriteButcher(mem, file); }); };
  ARKStepSetFixedStep(mem, 0.1);
  ASSERT_EQ(ARKStepSetTableNum(mem, ARKODE_DIRK_NONE, ARKODE_KNOTH_WOLKE_3_3), ARK_SUCCESS);
  EXPECT_THAT(method(), HasSubstr("ERK32ZB"));
  ASSERT_EQ(ARKStepSetTableName(mem, "ARKODE_KVAERNO_7_4_5", "ARKODE_ERK_NONE"), ARK_SUCCESS);
  EXPECT_THAT(method(), HasSubstr("ERK54"));
  const Owned<ARKodeButcherTable, ARKodeButcherTable_Free> table(ARKodeButcherTable_Alloc(1, SUNFALSE));
  table->q = 3;
  ASSERT_EQ(ARKStepSetTables(mem, 3, 0, table.get(), nullptr), ARK_SUCCESS);
  EXPECT_THAT(method(), HasSubstr("ERK32ZB"));
  EXPECT_EQ(ARKStepSetTables(mem, 1, 0, nullptr, nullptr), ARK_ILL_INPUT);
}

TEST_F(Ported, StepsGrowSlowlyAcrossAResize) {
  ASSERT_EQ(ARKStepEvolve(mem, 1, y.get(), &t, ARK_ONE_STEP), ARK_SUCCESS);
  const double first = t;
  ASSERT_EQ(ARKStepResize(mem, y.get(), 1, t, nullptr, nullptr), ARK_SUCCESS);
  ASSERT_EQ(ARKStepEvolve(mem, 1, y.get(), &t, ARK_ONE_STEP), ARK_SUCCESS);
  EXPECT_NEAR((t - first) / first, 1.5, 1e-9);
}

TEST_F(Ported, ACallThroughAPointerActs) {
  ASSERT_EQ(set_max_step_from_c(mem, 0.01), ARK_SUCCESS);
  ASSERT_EQ(evolve(1), ARK_SUCCESS);
  long steps = 0;
  ARKStepGetNumSteps(mem, &steps);
  EXPECT_GE(steps, 100);
}

TEST_F(Ported, GettersWriteEveryOutput) {
  ARKStepSetUserData(mem, this);
  ARKStepSetFixedStep(mem, 0.25);
  ASSERT_EQ(evolve(1), ARK_SUCCESS);
  long n[7] = {-1, -1, -1, -1, -1, -1, -1};
  EXPECT_EQ(ARKStepGetTimestepperStats(mem, n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6), ARK_SUCCESS);
  EXPECT_THAT(n, ::testing::ElementsAre(0, 0, 4, ::testing::Gt(4), ::testing::Gt(0), 1, 0));
  double h[4] = {};
  EXPECT_EQ(ARKStepGetStepStats(mem, n, h, h + 1, h + 2, h + 3), ARK_SUCCESS);
  EXPECT_THAT(h, ::testing::ElementsAre(0.25, 0.25, 0.25, 1));
  EXPECT_EQ(ARKStepGetNonlinSolvStats(mem, n + 2, n + 3), ARK_SUCCESS);
  EXPECT_EQ(n[2] + n[3], 0);
  void* data = nullptr;
  ARKStepGetUserData(mem, &data);
  EXPECT_EQ(data, this);
  N_Vector state = nullptr;
  ARKStepGetCurrentState(mem, &state);
  EXPECT_EQ(values_of(state)[0], value());
  EXPECT_EQ(ARKStepGetStepStats(mem, n, h, nullptr, h, h), ARK_ILL_INPUT);
  EXPECT_EQ(ARKStepGetNumLinIters(mem, nullptr), ARK_ILL_INPUT);
}

TEST_F(Ported, AnOutputAtTheStopTimeHasTheFlagsOfThisVersionOfArkode) {
  ARKStepSetStopTime(mem, 1);
  EXPECT_EQ(evolve(1), SCHURSTEP_SINCE(6, 6, 1) ? ARK_TSTOP_RETURN : ARK_SUCCESS);
  EXPECT_EQ(t, 1);
  if (!SCHURSTEP_SINCE(6, 6, 1)) {
    EXPECT_EQ(evolve(2), ARK_TSTOP_RETURN);
    EXPECT_EQ(t, 1);
  }
  EXPECT_EQ(evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(value(), exact(2), 1e-10);
}

TEST_F(Ported, SolverCallsReturnArklsFlags) {
  EXPECT_EQ(ARKStepSetJacFn(nullptr, nullptr), SCHURSTEP_SINCE(7, 1, 0) ? ARK_MEM_NULL : ARKLS_MEM_NULL);
  EXPECT_EQ(ARKStepSetJacFn(mem, nullptr), ARKLS_LMEM_NULL);
  EXPECT_EQ(ARKStepSetMassFn(mem, nullptr), ARKLS_MASSMEM_NULL);
  EXPECT_EQ(ARKStepSetLinearSolver(mem, nullptr, matrix.get()), ARKLS_ILL_INPUT);
  EXPECT_EQ(ARKStepSetLinearSolver(mem, solver.get(), matrix.get()), ARKLS_SUCCESS);
  EXPECT_EQ(ARKStepSetJacFn(mem, nullptr), ARKLS_SUCCESS);
}

TEST_F(Ported, ARefusalThatIsIgnoredStopsTheRunUntilItIsWithdrawn) {
  const OwnedMatrix too_large = make_matrix(2, {}, Storage::dense);
  EXPECT_EQ(ARKStepSetMassLinearSolver(mem, solver.get(), too_large.get(), SUNFALSE), ARKLS_ILL_INPUT);
  EXPECT_EQ(evolve(1), ARK_ILL_INPUT);
  EXPECT_THAT(message(), HasSubstr("the mass matrix has size 2 x 2"));
  EXPECT_EQ(ARKStepSetMassLinearSolver(mem, solver.get(), matrix.get(), SUNFALSE), ARKLS_SUCCESS);
  ARKStepSetMassFn(
      mem, [](double, SUNMatrix m, void*, N_Vector, N_Vector, N_Vector) { return SUNMatScaleAddI(0, m); });
  EXPECT_EQ(evolve(1), ARK_SUCCESS);
}

TEST_F(Ported, SetExplicitAndSetImplicitDropTheOtherPart) {
  ASSERT_EQ(ARKStepSetExplicit(mem), ARK_SUCCESS);
  ASSERT_EQ(evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(value(), 2, 1e-9);
  ARKStepReset(mem, 1, y.get());
  ASSERT_EQ(ARKStepSetImplicit(mem), ARK_SUCCESS);
  ASSERT_EQ(evolve(2), ARK_SUCCESS);
  EXPECT_NEAR(value(), 2 * std::exp(-2), 1e-9);
}

TEST_F(Ported, ErkStepRunsAndRestarts) {
  void* erk = ERKStepCreate(source, 0, y.get(), context());
  ASSERT_EQ(ERKStepReInit(erk, decay, 0, y.get()), ARK_SUCCESS);
  ERKStepSStolerances(erk, 1e-9, 1e-9);
  EXPECT_EQ(ERKStepEvolve(erk, 1, y.get(), &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_NEAR(value(), std::exp(-2), 1e-8);
  ERKStepFree(&erk);
  EXPECT_EQ(erk, nullptr);
  EXPECT_EQ(ARKStepCreate(nullptr, nullptr, 0, y.get(), context()), nullptr);
}

#if !SCHURSTEP_SINCE(7, 0, 0)
TEST_F(Ported, MessagesGoToTheErrorHandler) {
  int seen = 0;
  ARKStepSetErrHandlerFn(
      mem, [](int flag, const char*, const char*, char*, void* data) { *static_cast<int*>(data) = flag; },
      &seen);
  ARKStepSStolerances(mem, -1, 0);
  EXPECT_EQ(seen, ARK_ILL_INPUT);
}
#elif SCHURSTEP_SINCE(7, 1, 0)
TEST_F(Ported, MessagesGoToTheLogger) {
  SUNLogger logger = nullptr;
  SUNContext_GetLogger(context(), &logger);
  SUNLogger_SetErrorFilename(logger, "stdout");
  ::testing::internal::CaptureStdout();
  ARKodeSStolerances(mem, -1, 0);
  SUNLogger_Flush(logger, SUN_LOGLEVEL_ERROR);
  EXPECT_THAT(::testing::internal::GetCapturedStdout(), HasSubstr("[schurstep]"));
  SUNLogger_SetErrorFilename(logger, "stderr");
}

TEST_F(Ported, SharedNamesPassOtherHandlesOnToArkode) {
  MRIStepInnerStepper inner = nullptr;
  ASSERT_EQ(ARKStepCreateMRIStepInnerStepper(mem, &inner), ARK_SUCCESS);
  void* outer = MRIStepCreate(source, nullptr, 0, y.get(), inner, context());
  ARKodeSetFixedStep(outer, 0.25);
  EXPECT_EQ(ARKodeEvolve(outer, 1, y.get(), &t, ARK_NORMAL), ARK_SUCCESS);
  EXPECT_NEAR(value(), 1, 1e-10);  // y' = 2 - 2 y is at rest
  long steps = 0;
  ARKodeGetNumSteps(outer, &steps);
  EXPECT_EQ(steps, 4);
  ARKodeFree(&outer);
  EXPECT_EQ(outer, nullptr);
  MRIStepInnerStepper_Free(&inner);
}
#endif

}  // namespace
}  // namespace schurstep::test
