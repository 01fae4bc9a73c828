// This program defines the LAPACK decompositions itself, so that each can report that it did not converge.
#include <gmock/gmock.h>

#include "support/run.hpp"

namespace {

/// Answers a workspace query, and fails the call that follows.
void fail(double* work, const int* work_size, int* info) {
  *work = 1;
  *info = *work_size < 0 ? 0 : 1;
}

using Unused = const void*;

}  // namespace

// NOLINTBEGIN(readability-identifier-naming, readability-named-parameter): Fortran's names
extern "C" {
void dsyevd_(Unused, Unused, Unused, Unused, Unused, Unused, double* work, const int* work_size, Unused,
             Unused, int* info) {
  fail(work, work_size, info);
}
void dstedc_(Unused, Unused, Unused, Unused, Unused, Unused, double* work, const int* work_size, Unused,
             Unused, int* info) {
  fail(work, work_size, info);
}
void dgees_(Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused,
            double* work, const int* work_size, Unused, int* info) {
  fail(work, work_size, info);
}
void zgees_(Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, Unused, double* work,
            const int* work_size, Unused, Unused, int* info) {
  fail(work, work_size, info);
}
}
// NOLINTEND(readability-identifier-naming, readability-named-parameter)

namespace schurstep::test {
namespace {

TEST(LapackFailure, GivesAFlagNamesTheRoutineAndLeavesTheSolverUsable) {
  const Entries general = by_rows({{-4, 1, 2}, {2, -5, 1}, {1, 3, -6}});
  const std::vector<std::tuple<const char*, Entries, SchurStepForm>> cases = {
      {"dsyevd", by_rows({{-4, 1, 2}, {1, -5, 1}, {2, 1, -6}}), SCHURSTEP_FORM_SCHUR},
      {"dstedc", laplacian(3), SCHURSTEP_FORM_SCHUR},
      {"dgees", general, SCHURSTEP_FORM_SCHUR},
      {"zgees", general, SCHURSTEP_FORM_SPLIT}};
  for (const auto& [routine, a, form] : cases) {
    Solver solver({a, nullptr, {1, 2, 3}});
    SchurStepSetForm(solver, form);
    EXPECT_EQ(solver.evolve(1), ARK_LSETUP_FAIL) << routine;
    EXPECT_THAT(solver.error(), testing::HasSubstr(std::string(routine) + " did not converge"));
    EXPECT_EQ(solver.y(), (Values{1, 2, 3}));
    EXPECT_EQ(solver.t, 0);
    SchurStepSetForm(solver, SCHURSTEP_FORM_MATRIX);
    EXPECT_EQ(solver.evolve(1), ARK_SUCCESS) << solver.error();
  }
}

}  // namespace
}  // namespace schurstep::test
