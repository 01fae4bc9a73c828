// The calls that cvode_calls.h marks ADAPTED. Each bears the name of the call, and returns a flag or throws.
#pragma once

#include "api/cvode/cvode.hpp"
#include "api/ported/calls.hpp"
#include "api/ported/verdicts.hpp"

namespace schurstep::cvode {

using compat::Call;

/// CV_SUCCESS, or before CVodeInit a message and CV_NO_MALLOC.
int check_started(const Call& call);
inline int highest_order(bool bdf) { return bdf ? 5 : 12; }

// NOLINTBEGIN(readability-identifier-naming, misc-unused-using-decls)
using compat::GetCurrentGamma;
using compat::GetCurrentState;
using compat::GetNumGfnEvals;
using compat::GetNumJTSetupEvals;
using compat::GetNumLinSolvSetups;
using compat::GetNumRhsEvals;
using compat::GetTolScaleFactor;
using compat::GetUserData;
using compat::SetLSNormFactor;
using compat::SetMaxConvFails;
inline constexpr auto SetEtaFixedStepBounds = compat::SetFixedStepBounds;
inline constexpr auto SetEtaMax = compat::SetMaxGrowth;
inline constexpr auto SetEtaMaxFirstStep = compat::SetMaxFirstGrowth;
inline constexpr auto SetEtaMin = compat::SetMinReduction;

void Init(SchurStepMem mem, CVRhsFn f, double t0, N_Vector y0);
int ReInit(const Call& call, double t0, N_Vector y0);
int Evolve(const Call& call, double tout, N_Vector yout, double* tret, int task);
int ResizeHistory(const Call& call, const double* times, N_Vector* states, N_Vector* slopes, int state_count,
                  int slope_count);

int SStolerances(const Call& call, double relative, double absolute);
int SVtolerances(const Call& call, double relative, N_Vector absolute);
int WFtolerances(const Call& call, CVEwtFn weights);
int SetConstraints(SchurStepMem mem, N_Vector constraints);
void SetMaxOrd(SchurStepMem mem, int order);
int SetMaxStep(SchurStepMem mem, double h);
int SetMinStep(SchurStepMem mem, double h);
void SetMonitorFn(SchurStepMem mem, CVMonitorFn monitor);
void SetMonitorFrequency(SchurStepMem mem, long steps);
void SetOptions(SchurStepMem mem, const char* prefix, const char* file, int argc, char** argv);

int Diag(const Call& call);
int SetLinearSolver(const Call& call, SUNLinearSolver solver, SUNMatrix jacobian = nullptr);
int SetLinSysFn(const Call& call, CVLsLinSysFn system);
void SetNlsRhsFn(SchurStepMem mem, CVRhsFn f);
void SetNonlinearSolver(SchurStepMem mem, SUNNonlinearSolver solver);

void SetProjFn(SchurStepMem mem, CVProjFn project);
int SetEpsProj(const Call& call, double tolerance);
int SetMaxNumProjFails(const Call& call, int failures);
int SetProjErrEst(const Call& call, int on);
int SetProjFailEta(const Call& call, double factor);
int SetProjFrequency(const Call& call, long steps);
int GetNumProjEvals(const Call& call, long* projections);
int GetNumProjFails(const Call& call, long* failures);

void GetCurrentOrder(SchurStepMem mem, int* order);
int GetDky(const Call& call, double t, int k, N_Vector out);
void GetIntegratorStats(SchurStepMem mem, long* steps, long* evals, long* setups, long* error_failures,
                        int* last_order, int* order, double* first, double* last, double* next, double* t);
void GetLastOrder(SchurStepMem mem, int* order);
void GetLinSolveStats(SchurStepMem mem, long* jacobians, long* differences, long* iterations, long* failures,
                      long* preconditioners, long* preconditioner_solves, long* product_setups,
                      long* products);
void GetNonlinearSystemData(SchurStepMem mem, double* t, N_Vector* predicted, N_Vector* y, N_Vector* f,
                            double* gamma, double* inverse_l1, N_Vector* scaled_slope, void** data);
int GetRootInfo(SchurStepMem mem, int* found);
// NOLINTEND(readability-identifier-naming, misc-unused-using-decls)

}  // namespace schurstep::cvode
