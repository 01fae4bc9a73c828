// What a program can learn of the forms and methods of its run.
#include <gmock/gmock.h>

#include "support/additive.hpp"
#include "support/problems.hpp"

namespace schurstep::test {
namespace {

SchurStepForm form_in(const Solver& solver) {
  SchurStepForm form = SCHURSTEP_FORM_AUTO;
  EXPECT_EQ(SchurStepGetForm(solver, &form), ARK_SUCCESS) << solver.error();
  return form;
}

std::string method_in(const Solver& solver) {
  const char* name = "";
  SchurStepGetMethod(solver, &name);
  return name;
}

TEST(Plans, TheFormInUseIsTheOneNamed) {
  for (const SchurStepForm form : {SCHURSTEP_FORM_SCHUR, SCHURSTEP_FORM_MATRIX, SCHURSTEP_FORM_RESOLVENT,
                                   SCHURSTEP_FORM_KRYLOV, SCHURSTEP_FORM_GRID, SCHURSTEP_FORM_RATIONAL}) {
    Solver solver(heat1d(20));
    SchurStepSetForm(solver, form);
    EXPECT_EQ(form_in(solver), form);
  }
  Solver unsymmetric(lambert(true));
  SchurStepSetForm(unsymmetric, SCHURSTEP_FORM_SPLIT);
  EXPECT_EQ(form_in(unsymmetric), SCHURSTEP_FORM_SPLIT);
  EXPECT_EQ(form_in(Solver({{{0, 0, -1}}, nullptr, {1, 1}})), SCHURSTEP_FORM_DIAGONAL);
  EXPECT_EQ(form_in(Solver({{{0, 1, -1}, {1, 0, 1}}, nullptr, {1, 1, 1}})), SCHURSTEP_FORM_BLOCKS);
}

TEST(Plans, TheMethodInUseIsWhatAutoTook) {
  Solver solver(lambert(true));
  EXPECT_EQ(method_in(solver), "AUTO");
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_EQ(method_in(solver), "ADAMS");
  SchurStepSetFixedStep(solver, 0.1);
  ASSERT_EQ(solver.evolve(3), ARK_SUCCESS);
  EXPECT_EQ(method_in(solver), "ERK54");
}

TEST(Plans, AreRecordedInOrderUntilReInit) {
  Solver solver(heat1d(20));
  const OwnedVector start = make_vector(solver.y());
  std::vector<long> steps;
  const std::array forms{SCHURSTEP_FORM_SCHUR, SCHURSTEP_FORM_RESOLVENT, SCHURSTEP_FORM_SCHUR};
  for (const SchurStepForm form : forms) {
    steps.push_back(solver.steps());
    SchurStepSetForm(solver, form);
    SchurStepSetStopTime(solver, solver.t + 1);
    ASSERT_EQ(solver.evolve(solver.t + 1), ARK_TSTOP_RETURN);
  }
  ASSERT_EQ(solver.count(SchurStepGetNumPlanRecords), 3);
  SchurStepPlanRecord record{};
  long plans = 0;
  for (long k = 0; k < 3; ++k) {
    ASSERT_EQ(SchurStepGetPlanRecord(solver, k, &record), ARK_SUCCESS);
    EXPECT_EQ(std::tie(record.form, record.time, record.steps), std::tuple(forms[k], k, steps[k]));
    plans += record.plans;
  }
  EXPECT_EQ(plans, solver.count(SchurStepGetNumFactorizations));
  EXPECT_EQ(SchurStepGetPlanRecord(solver, 3, &record), ARK_ILL_INPUT);
  EXPECT_THAT(printed([&](FILE* file) { SchurStepPrintPlanRecords(solver, file); }),
              testing::HasSubstr("steps: RESOLVENT"));

  ASSERT_EQ(SchurStepReInit(solver, nullptr, nullptr, 5, start.get()), ARK_SUCCESS);
  ASSERT_EQ(solver.count(SchurStepGetNumPlanRecords), 1);
  SchurStepGetPlanRecord(solver, 0, &record);
  EXPECT_EQ(std::tie(record.form, record.time, record.plans), std::tuple(SCHURSTEP_FORM_SCHUR, 5, 0));
}

// With fixed steps and a constant F, each step is the same work.
TEST(Plans, CountTheirWork) {
  const auto work = [](SchurStepForm form, double end) {
    Solver solver({laplacian(100), affine({}, 100, [](double) { return 1; }), parabola(100)});
    SchurStepSetForm(solver, form);
    SchurStepSetMethod(solver, "EULER");
    SchurStepSetFixedStep(solver, 0x1p-10);
    EXPECT_EQ(solver.evolve(end), ARK_SUCCESS);
    return std::array{solver.count(SchurStepGetNumProducts), solver.count(SchurStepGetNumShiftedSolves),
                      solver.count(SchurStepGetNumNumericFactorizations)};
  };
  using testing::ElementsAre;
  using testing::Gt;
  EXPECT_THAT(work(SCHURSTEP_FORM_SCHUR, 0x1p-7), ElementsAre(0, 0, 0));
  EXPECT_THAT(work(SCHURSTEP_FORM_KRYLOV, 0x1p-7), ElementsAre(Gt(8), 0, 0));
  EXPECT_THAT(work(SCHURSTEP_FORM_RATIONAL, 0x1p-7), ElementsAre(Gt(0), Gt(8), Gt(0)));
  const auto [products, solves, factorizations] = work(SCHURSTEP_FORM_RESOLVENT, 0x1p-7);
  // One solve with each factor in each of eight steps.
  EXPECT_EQ(solves, 8 * factorizations);
  EXPECT_GT(solves, 0);
  EXPECT_THAT(work(SCHURSTEP_FORM_RESOLVENT, 0x1p-6), ElementsAre(products, 2 * solves, factorizations));
}

TEST(Plans, CountEachCallOfAProductFunction) {
  Solver solver({{}, nullptr, parabola(8)});
  SchurStepSetMatrixTimes(solver, [](N_Vector x, N_Vector out, void* /*data*/) {
    return affine(laplacian(8), 8)(0, N_VGetArrayPointer(x), N_VGetArrayPointer(out));
  });
  SchurStepSetForm(solver, SCHURSTEP_FORM_KRYLOV);
  SchurStepSetFixedStep(solver, 0.125);
  ASSERT_EQ(solver.evolve(0.25), ARK_SUCCESS);
  const auto others = [&] {
    return solver.count(SchurStepGetNumJtimesEvals) - solver.count(SchurStepGetNumProducts);
  };
  const long at_start = others();
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_EQ(others(), at_start);
}

}  // namespace
}  // namespace schurstep::test
