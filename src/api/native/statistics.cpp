// The calls that report on a run.
#include "api/handle.hpp"

using namespace schurstep;

namespace {

template <class T>
int get_statistic(SchurStepMem mem, const char* function, T* out, T Statistics::*member) noexcept {
  return get(mem, function, out, [member](Integrator& integrator) { return integrator.statistics.*member; });
}

void give(const Vector& vector, N_Vector out) {
  require(vector.matches(out), "the vector for the result is NULL, or differs in size or type from y0");
  vector.copy_to(out);
}

}  // namespace

int SchurStepGetNumSteps(SchurStepMem mem, long int* steps) {
  return get_statistic(mem, __func__, steps, &Statistics::steps);
}

int SchurStepGetNumStepAttempts(SchurStepMem mem, long int* attempts) {
  return get_statistic(mem, __func__, attempts, &Statistics::attempts);
}

int SchurStepGetNumErrTestFails(SchurStepMem mem, long int* failures) {
  return get_statistic(mem, __func__, failures, &Statistics::error_failures);
}

int SchurStepGetNumConstrFails(SchurStepMem mem, long int* failures) {
  return get_statistic(mem, __func__, failures, &Statistics::constraint_failures);
}

int SchurStepGetNumStepSolveFails(SchurStepMem mem, long int* failures) {
  return get_statistic(mem, __func__, failures, &Statistics::retries);
}

int SchurStepGetNumFactorizations(SchurStepMem mem, long int* factorizations) {
  return get_statistic(mem, __func__, factorizations, &Statistics::factorizations);
}

int SchurStepGetNumProducts(SchurStepMem mem, long int* products) {
  return get(mem, __func__, products,
             [](Integrator& integrator) { return integrator.statistics.work.products; });
}

int SchurStepGetNumShiftedSolves(SchurStepMem mem, long int* solves) {
  return get(mem, __func__, solves, [](Integrator& integrator) { return integrator.statistics.work.solves; });
}

int SchurStepGetNumNumericFactorizations(SchurStepMem mem, long int* factorizations) {
  return get(mem, __func__, factorizations,
             [](Integrator& integrator) { return integrator.statistics.work.factorizations; });
}

int SchurStepGetSetupTime(SchurStepMem mem, sunrealtype* seconds) {
  return get_statistic(mem, __func__, seconds, &Statistics::setup_seconds);
}

int SchurStepGetActualInitStep(SchurStepMem mem, sunrealtype* h) {
  return get_statistic(mem, __func__, h, &Statistics::first_step);
}

int SchurStepGetLastStep(SchurStepMem mem, sunrealtype* h) {
  return get_statistic(mem, __func__, h, &Statistics::last_step);
}

int SchurStepGetNumRhsEvals(SchurStepMem mem, long int* fe_evals, long int* fi_evals) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    require(fe_evals || fi_evals, "the pointers for the results are NULL");
    if (fe_evals) *fe_evals = integrator.system.user.counts.fe;
    if (fi_evals) *fi_evals = integrator.system.user.counts.fi;
  });
}

int SchurStepGetCurrentStep(SchurStepMem mem, sunrealtype* h) {
  return get(mem, __func__, h, [](Integrator& integrator) { return integrator.next_step(); });
}

int SchurStepGetCurrentTime(SchurStepMem mem, sunrealtype* t) {
  return get(mem, __func__, t, [](Integrator& integrator) { return integrator.current().t; });
}

int SchurStepGetErrWeights(SchurStepMem mem, N_Vector weights) {
  return guarded(mem, __func__,
                 [&](Integrator& integrator) { give(integrator.trajectory.update_weights(), weights); });
}

int SchurStepGetEstLocalErrors(SchurStepMem mem, N_Vector errors) {
  return guarded(mem, __func__,
                 [&](Integrator& integrator) { give(integrator.control.local_error(), errors); });
}

int SchurStepPrintAllStats(SchurStepMem mem, FILE* out, SUNOutputFormat format) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    require(out != nullptr, "the file is NULL");
    const bool table = format == SUN_OUTPUTFORMAT_TABLE;
    require(table || format == SUN_OUTPUTFORMAT_CSV, "the format must be SUN_OUTPUTFORMAT_TABLE or _CSV");
    const char* separator = "";
    const auto print = [&](const char* name, auto value) {
      if (table) {
        std::fprintf(out, "%-28s = %.16g\n", name, static_cast<double>(value));
      } else {
        std::fprintf(out, "%s%s,%.16g", std::exchange(separator, ","), name, static_cast<double>(value));
      }
    };
    const Statistics& statistics = integrator.statistics;
    print(table ? "Current time" : "Time", integrator.time());
    print("Steps", statistics.steps);
    print("Step attempts", statistics.attempts);
    print("Error test fails", statistics.error_failures);
    print("Recoverable step fails", statistics.retries);
    print("Inequality constraint fails", statistics.constraint_failures);
    print("Initial step size", statistics.first_step);
    print("Last step size", statistics.last_step);
    print("Current step size", integrator.next_step());
    print("Explicit RHS fn evals", integrator.system.user.counts.fe);
    print("Implicit RHS fn evals", integrator.system.user.counts.fi);
    print("Root fn evals", integrator.root_evaluations());
    print("Factorizations", statistics.factorizations);
    print("Products with A", statistics.work.products);
    print("Shifted solves", statistics.work.solves);
    print("Numeric factorizations", statistics.work.factorizations);
    const CallCounts& counts = integrator.system.user.counts;
    if (counts.solver.solves > 0) {
      print("LS setups", counts.solver.setups);
      print("LS solves", counts.solver.solves);
      print("LS iters", counts.solver.iterations);
      print("LS fails", counts.solver.failures);
      print("LS RHS fn evals", counts.differences);
      print("Jac-times evals", counts.products);
      print("Prec setup evals", counts.solver.preconditioner_setups);
      print("Prec solves", counts.solver.preconditioner_solves);
    }
    if (counts.mass.solves > 0) {
      print("Mass solves", counts.mass.solves);
      print("Mass-times evals", counts.mass.products);
    }
    if (!table) std::fputc('\n', out);
  });
}
