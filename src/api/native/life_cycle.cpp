// Creating and freeing an integrator.
#include <cstdlib>
#include <string_view>

#include "api/handle.hpp"
#include "problem/given_matrix.hpp"

using namespace schurstep;

namespace {

/// Prints what SCHURSTEP_REPORT asks for. The user's data may be gone, so no plan is made for it.
void report_run(SchurStepMem mem) {
  const char* setting =
      std::getenv("SCHURSTEP_REPORT");  // NOLINT(concurrency-mt-unsafe): the library sets none
  if (!setting || !*setting || std::string_view(setting) == "0") return;
  const Integrator& integrator = mem->integrator;
  if (integrator.state().distributed() && integrator.state().ranks()->own() != 0) return;
  std::fputs("[schurstep] report of an integrator\n", stderr);
  guarded(mem, "SchurStepFree", [](Integrator& run) {
    if (run.propagator.plan().op) print_plan(run, run.propagator.plan(), stderr);
  });
  if (integrator.propagator.history().records().size() > 1) SchurStepPrintPlanRecords(mem, stderr);
  SchurStepPrintAllStats(mem, stderr, SUN_OUTPUTFORMAT_TABLE);
}

}  // namespace

SchurStepMem SchurStepCreate(ARKRhsFn F, SUNMatrix A, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  return create(__func__, t0, y0, ctx, [&](const Vector& y) {
    return Equation{F, nullptr, false, copy_block(A, y, "the matrix A")};
  });
}

SchurStepMem SchurStepCreateAdditive(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0, SUNContext ctx) {
  return create(__func__, t0, y0, ctx, [&](const Vector& /*y*/) { return Equation{fe, fi, true}; });
}

void SchurStepFree(SchurStepMem* mem) {
  if (!mem) return;
  if (*mem) report_run(*mem);
  delete *mem;
  *mem = nullptr;
}
