/* schurstep: exponential Runge-Kutta integration of y' = A y + F(t, y).
 *
 * Calls take SUNDIALS' types and return ARKODE's flags: zero is success, a positive flag is news and a
 * negative one is a failure. Where ARKStep has a call, ours has the same suffix, arguments and meaning.
 * Every call returns ARK_MEM_NULL for a NULL handle, ARK_ILL_INPUT for a bad argument and ARK_MEM_FAIL when
 * memory runs out. A failure comes with a message, and leaves the last good state in place.
 *
 * One handle serves one thread at a time; different handles are independent. */
#ifndef SCHURSTEP_SCHURSTEP_H
#define SCHURSTEP_SCHURSTEP_H

#include <arkode/arkode.h>
#include <arkode/arkode_ls.h>
#include <schurstep/sundials_version.h>
#include <stdio.h>
#include <sundials/sundials_matrix.h>
#include <sundials/sundials_nvector.h>

#if SCHURSTEP_SINCE(6, 7, 0)
#include <sundials/sundials_adaptcontroller.h>
#endif

#if defined(__GNUC__)
#define SCHURSTEP_EXPORT __attribute__((visibility("default")))
#else
#define SCHURSTEP_EXPORT
#endif

#ifdef __cplusplus
extern "C" {
#endif

typedef struct SchurStepMem_* SchurStepMem;

/** How the functions of A are computed. */
typedef enum {
  SCHURSTEP_FORM_AUTO = 0,      /**< The cheapest form that treats all of A exactly. The default. */
  SCHURSTEP_FORM_SPLIT = 1,     /**< A = U (D + S) U*, with D exact and the triangle S explicit. */
  SCHURSTEP_FORM_SCHUR = 2,     /**< A Schur basis, decoupled into blocks that are each exact. */
  SCHURSTEP_FORM_MATRIX = 3,    /**< Dense phi matrices, computed again for each step size. */
  SCHURSTEP_FORM_RESOLVENT = 4, /**< Shifted band solves, for a spectrum on the negative real axis. */
  SCHURSTEP_FORM_KRYLOV = 5,    /**< Products with A alone: series, or Lanczos or Arnoldi projection. */
  SCHURSTEP_FORM_DIAGONAL = 6,  /**< A diagonal A. */
  SCHURSTEP_FORM_BLOCKS = 7,    /**< Independent blocks, each in the form that suits it. */
  SCHURSTEP_FORM_GRID = 8,      /**< Fast transforms, for constant stencils and Kronecker sums. */
  SCHURSTEP_FORM_RATIONAL = 9,  /**< Solves with a band, sparse or dense factorisation of M - tau A. */
  SCHURSTEP_FORM_SOLVER = 10    /**< The solver of SchurStepSetLinearSolver, with adaptive Adams steps. */
} SchurStepForm;

/** Receives every error and warning (flag ARK_WARNING). The arguments are those of ARKODE 6's handler. */
typedef void (*SchurStepErrHandlerFn)(int flag, const char* module, const char* function, char* message,
                                      void* data);

/* ---- Life cycle ---- */

/** Creates an integrator for y' = A y + F(t, y), y(t0) = y0.
 *  @param F   May be NULL, meaning zero. It returns 0, a positive value to ask for a shorter step, or a
 *             negative value to stop the run.
 *  @param A   Dense, band or sparse; NULL means zero. It is copied, as y0 is.
 *  @return The handle, or NULL after a message on stderr. */
SCHURSTEP_EXPORT SchurStepMem SchurStepCreate(ARKRhsFn F, SUNMatrix A, sunrealtype t0, N_Vector y0,
                                              SUNContext ctx);

/** Creates an integrator for y' = fe(t, y) + fi(t, y), as ARKStepCreate does. A is the Jacobian of fi, and
 *  F = fe + fi - A y. Either function may be NULL. <schurstep/linear.h> has the sources of A. */
SCHURSTEP_EXPORT SchurStepMem SchurStepCreateAdditive(ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0,
                                                      SUNContext ctx);

/** Frees the integrator and sets *mem to NULL. */
SCHURSTEP_EXPORT void SchurStepFree(SchurStepMem* mem);

/** Advances the solution towards `tout`. The first call factors A and fixes the direction of time.
 *  @param[in]  tout   May be infinite in one-step mode, or if a stop time or a root is to end the call.
 *  @param[out] yout   Shaped like y0; receives y(*tret), or the last good state after a failure.
 *  @param[out] tret   The time of `yout`.
 *  @param[in]  itask  ARK_NORMAL to step past `tout` and interpolate, or ARK_ONE_STEP to take one step.
 *  @retval ARK_TSTOP_RETURN   The stop time was reached, and is cleared.
 *  @retval ARK_TOO_CLOSE      `tout` is t0, on the first call, unless that is one step of a given size.
 *  @retval ARK_TOO_MUCH_WORK  The step limit was reached; calling again goes on.
 *  @retval ARK_TOO_MUCH_ACC   The tolerances are below rounding.
 *  @retval ARK_ERR_FAILURE    No step passed the error test, or the solution overflowed.
 *  @retval ARK_LSETUP_FAIL    A could not be factored.
 *  @retval ARK_RHSFUNC_FAIL, ARK_REPTD_RHSFUNC_ERR, ARK_UNREC_RHSFUNC_ERR  F failed, or was not finite. */
SCHURSTEP_EXPORT int SchurStepEvolve(SchurStepMem mem, sunrealtype tout, N_Vector yout, sunrealtype* tret,
                                     int itask);

/** The k-th derivative of the exponential dense output at a time within the last step.
 *  @retval ARK_BAD_T    `t` is outside that step.
 *  @retval ARK_BAD_DKY  `dky` is NULL or has another shape. */
SCHURSTEP_EXPORT int SchurStepGetDky(SchurStepMem mem, sunrealtype t, int k, N_Vector dky);

/** Continues from a new time and state, in either direction. Options, counters, the step size and the
 *  factorisation stay; the stop time is cleared. Call it after changing anything that F depends on,
 *  to have the change act exactly from `t` on. */
SCHURSTEP_EXPORT int SchurStepReset(SchurStepMem mem, sunrealtype t, N_Vector y);

/** Starts a new problem of the same size. Options stay; counters and the step size start afresh. For an
 *  integrator from SchurStepCreate, `fe` is the new F, `fi` must be NULL, and A and its factorisation stay.
 */
SCHURSTEP_EXPORT int SchurStepReInit(SchurStepMem mem, ARKRhsFn fe, ARKRhsFn fi, sunrealtype t0, N_Vector y0);

/** Continues from a state of another size, with the step size scaled by `hscale`. Counters stay. Constraints
 *  are switched off, and vector tolerances and a matrix A or M must be given again. `resize` and its data are
 *  not needed, since all vectors are cloned anew from `y`. */
SCHURSTEP_EXPORT int SchurStepResize(SchurStepMem mem, N_Vector y, sunrealtype hscale, sunrealtype t,
                                     ARKVecResizeFn resize, void* resize_data);

/* ---- Roots ---- */

/** Has SchurStepEvolve return ARK_ROOT_RETURN wherever one of the `count` components of g changes sign; 0
 * ends the search. If g fails or is NaN, SchurStepEvolve returns ARK_RTFUNC_FAIL. With the same count
 * as before, the directions stay. */
SCHURSTEP_EXPORT int SchurStepRootInit(SchurStepMem mem, int count, ARKRootFn g);
/** For each component: +1 for rising roots only, -1 for falling ones, 0 for both. Follows SchurStepRootInit.
 */
SCHURSTEP_EXPORT int SchurStepSetRootDirection(SchurStepMem mem, int* directions);
/** For each component: +1 if it rose through zero at the last root, -1 if it fell, else 0. */
SCHURSTEP_EXPORT int SchurStepGetRootInfo(SchurStepMem mem, int* found);

/* ---- Options ---- */

/** "AUTO" (the default) takes "ADAMS" or "ERK54", whichever is cheaper. "ERK43ZB" and "ERK32ZB" are adaptive
 *  too. "ERK4HO5", "ERK4K", "ERK4CM" and "EULER" need fixed steps, which "ADAMS" cannot take. */
SCHURSTEP_EXPORT int SchurStepSetMethod(SchurStepMem mem, const char* name);
/** Picks the cheapest method with an error estimate and at least this order, up to 5; 0 is the default. */
SCHURSTEP_EXPORT int SchurStepSetOrder(SchurStepMem mem, int order);
SCHURSTEP_EXPORT int SchurStepSetForm(SchurStepMem mem, SchurStepForm form);
/** The bytes that a plan for A may take; 0 restores the default, half of the process's usable memory. AUTO
 * keeps within it, and with a form that would pass it SchurStepEvolve returns ARK_MEM_FAIL at once. */
SCHURSTEP_EXPORT int SchurStepSetMemoryLimit(SchurStepMem mem, sunrealtype bytes);
SCHURSTEP_EXPORT int SchurStepSetUserData(SchurStepMem mem, void* user_data);

/** A step passes if the RMS of error_i / (reltol |y_i| + abstol_i) is at most 1. Defaults: 1e-4, 1e-9. */
SCHURSTEP_EXPORT int SchurStepSStolerances(SchurStepMem mem, sunrealtype reltol, sunrealtype abstol);
SCHURSTEP_EXPORT int SchurStepSVtolerances(SchurStepMem mem, sunrealtype reltol, N_Vector abstol);
/** Has `weights` compute the error weights, which must be positive. It gets the user data. */
SCHURSTEP_EXPORT int SchurStepWFtolerances(SchurStepMem mem, ARKEwtFn weights);

/** Takes steps of size `h`, with no error test; 0 restores adaptivity. Its sign is the direction of time. */
SCHURSTEP_EXPORT int SchurStepSetFixedStep(SchurStepMem mem, sunrealtype h);
/** The first step after creation or a reset; 0 has it estimated. */
SCHURSTEP_EXPORT int SchurStepSetInitStep(SchurStepMem mem, sunrealtype h);
/** Bounds on |h| for adaptive steps; 0 or less lifts the bound. */
SCHURSTEP_EXPORT int SchurStepSetMinStep(SchurStepMem mem, sunrealtype hmin);
SCHURSTEP_EXPORT int SchurStepSetMaxStep(SchurStepMem mem, sunrealtype hmax);
/** Adaptive steps can be far longer than the features of F, so F is also sampled between their stages, and a
 *  step that has missed something is taken back. With 0, the default, that is done at each output and as
 *  often as the solution's own time scale asks. Otherwise it is done at each output and at this interval,
 * which should be below the width of the narrowest pulse. INFINITY turns it off. */
SCHURSTEP_EXPORT int SchurStepSetSampleInterval(SchurStepMem mem, sunrealtype interval);
/** Steps allowed in one SchurStepEvolve; 0 restores 500, and a negative value lifts the limit. */
SCHURSTEP_EXPORT int SchurStepSetMaxNumSteps(SchurStepMem mem, long int steps);
/** Failed error tests allowed in one step; 0 or less restores 20. */
SCHURSTEP_EXPORT int SchurStepSetMaxErrTestFails(SchurStepMem mem, int failures);
/** No step crosses `tstop`, and F is never called beyond it. */
SCHURSTEP_EXPORT int SchurStepSetStopTime(SchurStepMem mem, sunrealtype tstop);
SCHURSTEP_EXPORT int SchurStepClearStopTime(SchurStepMem mem);

/** For each entry of y at the end of a step: 0 for no constraint, 1 for >= 0, 2 for > 0, -1 for <= 0 and -2
 *  for < 0. NULL removes them. If shorter steps cannot meet them, SchurStepEvolve returns ARK_CONSTR_FAIL. */
SCHURSTEP_EXPORT int SchurStepSetConstraints(SchurStepMem mem, N_Vector constraints);
/** Violations allowed in one step; 0 or less restores 10. */
SCHURSTEP_EXPORT int SchurStepSetMaxNumConstrFails(SchurStepMem mem, int failures);
/** Calls `process` with each new state, which it may change. NULL removes it. */
SCHURSTEP_EXPORT int SchurStepSetPostprocessStepFn(SchurStepMem mem, ARKPostProcessFn process);
#if SCHURSTEP_SINCE(6, 7, 0)
/** Has `controller`, which stays the caller's, propose the step sizes. NULL restores the built-in one. */
SCHURSTEP_EXPORT int SchurStepSetAdaptController(SchurStepMem mem, SUNAdaptController controller);
#endif

/* ---- Messages ---- */

/** Sends messages to `handler`; NULL sends them to the error file again. */
SCHURSTEP_EXPORT int SchurStepSetErrHandlerFn(SchurStepMem mem, SchurStepErrHandlerFn handler, void* data);
/** The file for messages, stderr at first; NULL silences them. */
SCHURSTEP_EXPORT int SchurStepSetErrFile(SchurStepMem mem, FILE* file);
/** The message of the last failure, or "". It is valid until the next call on `mem`. */
SCHURSTEP_EXPORT const char* SchurStepGetLastError(SchurStepMem mem);
/** The name of a flag, such as "ARK_ILL_INPUT". The caller frees it with free(), as with ARKStep. */
SCHURSTEP_EXPORT char* SchurStepGetReturnFlagName(long int flag);

/* ---- Statistics ---- */

SCHURSTEP_EXPORT int SchurStepGetNumSteps(SchurStepMem mem, long int* steps);
SCHURSTEP_EXPORT int SchurStepGetNumStepAttempts(SchurStepMem mem, long int* attempts);
SCHURSTEP_EXPORT int SchurStepGetNumErrTestFails(SchurStepMem mem, long int* failures);
SCHURSTEP_EXPORT int SchurStepGetNumConstrFails(SchurStepMem mem, long int* failures);
/** Attempts given up because a right-hand side asked for a shorter step, or a value was not finite. */
SCHURSTEP_EXPORT int SchurStepGetNumStepSolveFails(SchurStepMem mem, long int* failures);
SCHURSTEP_EXPORT int SchurStepGetNumGEvals(SchurStepMem mem, long int* evaluations);
/** Calls of F (or fe), and of fi. */
SCHURSTEP_EXPORT int SchurStepGetNumRhsEvals(SchurStepMem mem, long int* fe_evals, long int* fi_evals);
/** How often A was planned and factored, and the wall-clock seconds that took in all. */
SCHURSTEP_EXPORT int SchurStepGetNumFactorizations(SchurStepMem mem, long int* factorizations);
SCHURSTEP_EXPORT int SchurStepGetSetupTime(SchurStepMem mem, sunrealtype* seconds);
SCHURSTEP_EXPORT int SchurStepGetActualInitStep(SchurStepMem mem, sunrealtype* h);
SCHURSTEP_EXPORT int SchurStepGetLastStep(SchurStepMem mem, sunrealtype* h);
/** The step that will be tried next. */
SCHURSTEP_EXPORT int SchurStepGetCurrentStep(SchurStepMem mem, sunrealtype* h);
/** The end of the last step, which may lie beyond the last output. Inside a right-hand side or the function
 *  that processes each step, it is the time that the function was given. */
SCHURSTEP_EXPORT int SchurStepGetCurrentTime(SchurStepMem mem, sunrealtype* t);
SCHURSTEP_EXPORT int SchurStepGetErrWeights(SchurStepMem mem, N_Vector weights);
SCHURSTEP_EXPORT int SchurStepGetEstLocalErrors(SchurStepMem mem, N_Vector errors);
/** Prints every statistic, as a table or as one line of CSV. */
SCHURSTEP_EXPORT int SchurStepPrintAllStats(SchurStepMem mem, FILE* out, SUNOutputFormat format);
/** Prints which form was chosen, why, and what it cost. Before the first step it makes the plan. */
SCHURSTEP_EXPORT int SchurStepPrintPlan(SchurStepMem mem, FILE* out);

#ifdef __cplusplus
}
#endif

#include <schurstep/linear.h>
#include <schurstep/multirate.h>
#include <schurstep/parallel.h>

#endif
