// The adapted calls that mean the same in ARKODE and CVODE, under ARKODE's names. They throw on failure, and
// the entry points have checked that no pointer for a result is NULL.
#pragma once

#include "api/ported/ported.hpp"

namespace schurstep::compat {

/// Sends the messages of a new handle where the installed SUNDIALS sends its own.
void route_messages(SchurStepMem mem);
/// Frees a handle of ours, and passes any other to `their_free`, if there is one.
void release(void** handle, void (*their_free)(void**));
/// SetOptions, for options that start with `prefix`.
void refuse_options(SchurStepMem mem, const char* prefix, const char* file, int argc, char** argv);
/// The ARKLS or CVLS flag for that of the integrator.
int solver_flag(int flag);
/// Unless `honoured`, throws `message`, as Evolve will until a request on the same topic is honoured.
void record_request(SchurStepMem mem, const char* topic, bool honoured, const std::string& message);

/// A value that steers the steps. One out of range restores the default.
inline std::optional<double> only_if(bool in_range, double value) {
  return in_range && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

bool is_newton(SUNNonlinearSolver solver);

// NOLINTBEGIN(readability-identifier-naming)
int Evolve(SchurStepMem mem, double tout, N_Vector yout, double* tret, int task);
int SetLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix jacobian);
int SetLSNormFactor(SchurStepMem mem, double factor);
void SetNonlinearSolver(SchurStepMem mem, SUNNonlinearSolver solver);
/// The Init of the band module, and the Init and ReInit of the band-block-diagonal one.
int InitBand(SchurStepMem mem, sunindextype size, sunindextype upper, sunindextype lower);
int InitBlocks(SchurStepMem mem, sunindextype size, sunindextype upper_differenced,
               sunindextype lower_differenced, sunindextype upper, sunindextype lower, double increment,
               LocalRhsFn local, ExchangeFn exchange);
int ReInitBlocks(SchurStepMem mem, sunindextype upper_differenced, sunindextype lower_differenced,
                 double increment);
void SetMaxGrowth(SchurStepMem mem, double growth);
void SetMaxFirstGrowth(SchurStepMem mem, double growth);
void SetMinReduction(SchurStepMem mem, double reduction);
void SetFixedStepBounds(SchurStepMem mem, double lower, double upper);
void SetMaxConvFails(SchurStepMem mem, int failures);
void GetCurrentGamma(SchurStepMem mem, double* gamma);
/// It serves a linear solver that asks about its system. `stage_data` belongs to ARKODE's formula, and is not
/// set.
void GetNonlinearSystemData(SchurStepMem mem, double* t, N_Vector* predicted, N_Vector* y, N_Vector* f,
                            double* gamma, N_Vector* stage_data, void** data);
void GetNumGfnEvals(SchurStepMem mem, long* evals);
void GetNumJTSetupEvals(SchurStepMem mem, long* setups);
void GetCurrentState(SchurStepMem mem, N_Vector* state);
void GetNumLinSolvSetups(SchurStepMem mem, long* setups);
void GetNumRhsEvals(SchurStepMem mem, long* evals);
void GetStepStats(SchurStepMem mem, long* steps, double* first, double* last, double* next, double* t);
void GetTolScaleFactor(SchurStepMem mem, double* factor);
void GetUserData(SchurStepMem mem, void** user_data);
// NOLINTEND(readability-identifier-naming)

}  // namespace schurstep::compat
