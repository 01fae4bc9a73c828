// The calls that arkstep_calls.h marks ADAPTED, but for those that CVODE has too. Each bears the name of the
// call, with an overload for each prefix whose arguments differ, and throws on failure.
#pragma once

#include <arkode/arkode.h>
#include <arkode/arkode_butcher_dirk.h>
#include <arkode/arkode_butcher_erk.h>

#include "api/ported/calls.hpp"

namespace schurstep::compat {

// NOLINTBEGIN(readability-identifier-naming)
int ReInit(SchurStepMem mem, ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0);
int ReInit(SchurStepMem mem, ARKRhsFn f, double t0, N_Vector y0);
int SetMassLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix mass, int time_dependent);
int SetMassLSNormFactor(SchurStepMem mem, double factor);
int SetOrder(SchurStepMem mem, int order);
int SetTable(SchurStepMem mem, ARKodeButcherTable table);
int SetTables(SchurStepMem mem, int order, int embedded_order, ARKodeButcherTable implicit_table,
              ARKodeButcherTable explicit_table);
int SetTableNum(SchurStepMem mem, ARKODE_ERKTableID explicit_table);
int SetTableNum(SchurStepMem mem, ARKODE_DIRKTableID implicit_table, ARKODE_ERKTableID explicit_table);
int SetTableName(SchurStepMem mem, const char* explicit_table);
int SetTableName(SchurStepMem mem, const char* implicit_table, const char* explicit_table);
int SetFixedStep(SchurStepMem mem, double h);
void SetDefaults(SchurStepMem mem);
void SetExplicit(SchurStepMem mem);
void SetImplicit(SchurStepMem mem);
void SetImEx(SchurStepMem mem);
void SetNlsRhsFn(SchurStepMem mem, ARKRhsFn fi);
void SetDeduceImplicitRhs(SchurStepMem mem, int deduce);
void SetPostprocessStageFn(SchurStepMem mem, ARKPostProcessFn process);

void SetAdaptivityFn(SchurStepMem mem, ARKAdaptFn function, void* data);
void SetAdaptivityMethod(SchurStepMem mem, int method, int defaults, int by_order, const double* parameters);
void SetOptimalParams(SchurStepMem mem);
void SetStabilityFn(SchurStepMem mem, ARKExpStabFn function, void* data);
void SetCFLFraction(SchurStepMem mem, double fraction);
void SetSafetyFactor(SchurStepMem mem, double safety);
void SetErrorBias(SchurStepMem mem, double bias);

template <long SolverCounts::*Count>
void get_mass_count(SchurStepMem mem, long* count) {
  *count = mem->integrator.system.user.counts.mass.*Count;
}
inline constexpr auto GetNumMassConvFails = get_mass_count<&SolverCounts::failures>;
inline constexpr auto GetNumMassMult = get_mass_count<&SolverCounts::products>;
inline constexpr auto GetNumMassPrecEvals = get_mass_count<&SolverCounts::preconditioner_setups>;
inline constexpr auto GetNumMassPrecSolves = get_mass_count<&SolverCounts::preconditioner_solves>;
inline constexpr auto GetNumMassSetups = get_mass_count<&SolverCounts::setups>;
inline constexpr auto GetNumMTSetups = get_mass_count<&SolverCounts::product_setups>;
void GetCurrentMassMatrix(SchurStepMem mem, SUNMatrix* mass);
void GetNumAccSteps(SchurStepMem mem, long* steps);
void GetNumExpSteps(SchurStepMem mem, long* steps);
void GetNumRhsEvals(SchurStepMem mem, long* fe_evals, long* fi_evals);
int GetResWeights(SchurStepMem mem, N_Vector weights);
void GetTimestepperStats(SchurStepMem mem, long* stability_limited, long* accuracy_limited, long* attempts,
                         long* fe_evals, long* fi_evals, long* setups, long* error_failures);
void GetTimestepperStats(SchurStepMem mem, long* stability_limited, long* accuracy_limited, long* attempts,
                         long* evals, long* error_failures);
int PrintMem(SchurStepMem mem, FILE* out);
void WriteButcher(SchurStepMem mem, FILE* out);
void WriteParameters(SchurStepMem mem, FILE* out);

#if SCHURSTEP_SINCE(7, 2, 0)
void SetStepDirection(SchurStepMem mem, double direction);
void SetAccumulatedErrorType(SchurStepMem mem, ARKAccumError kind);
void ResetAccumulatedError(SchurStepMem mem);
int GetAccumulatedError(SchurStepMem mem, double* error);
void GetNumRhsEvals(SchurStepMem mem, int partition, long* evals);
void GetStepDirection(SchurStepMem mem, double* direction);
#endif
#if SCHURSTEP_SINCE(7, 3, 0)
void SetAdaptControllerByName(SchurStepMem mem, const char* name);
#endif
#if SCHURSTEP_SINCE(7, 5, 0)
void SetOptions(SchurStepMem mem, const char* prefix, const char* file, int argc, char** argv);
#endif
// NOLINTEND(readability-identifier-naming)

}  // namespace schurstep::compat
