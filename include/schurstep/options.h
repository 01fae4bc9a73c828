/** @file
 *  Tolerances, the method and limits on steps. <schurstep/schurstep.h> includes this header. */
#ifndef SCHURSTEP_OPTIONS_H
#define SCHURSTEP_OPTIONS_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup options Options
 *  Each may be set at any time, and acts from the next step on.
 *  @{ */

/** Sets the tolerances. A step passes if the root mean square of error_i / (reltol |y_i| + abstol) is at most
 *  1.
 *  @param reltol  Not negative. The default is 1e-4.
 *  @param abstol  Not negative. The default is 1e-9. */
SCHURSTEP_EXPORT int SchurStepSStolerances(SchurStepMem mem, sunrealtype reltol, sunrealtype abstol);

/** Sets the tolerances, with an absolute one for each component.
 *  @param reltol  Not negative.
 *  @param abstol  Shaped like y0, with no negative entry. */
SCHURSTEP_EXPORT int SchurStepSVtolerances(SchurStepMem mem, sunrealtype reltol, N_Vector abstol);

/** Has a function compute the error weights, which stand for 1 / (reltol |y_i| + abstol).
 *  @param weights  It gets the user data, and must give positive weights. */
SCHURSTEP_EXPORT int SchurStepWFtolerances(SchurStepMem mem, ARKEwtFn weights);

/** Sets the last argument of the right-hand side and of the other callbacks.
 *  @param user_data  It stays yours. The default is NULL. */
SCHURSTEP_EXPORT int SchurStepSetUserData(SchurStepMem mem, void* user_data);

/** Chooses the method.
 *  @param name  In any letter case. "AUTO", the default, takes "ADAMS" or "ERK54", whichever is cheaper.
 *               "ERK43ZB" and "ERK32ZB" are adaptive too. "ERK4HO5", "ERK4K", "ERK4CM" and "EULER" need fixed
 *               steps, which "ADAMS" cannot take. */
SCHURSTEP_EXPORT int SchurStepSetMethod(SchurStepMem mem, const char* name);

/** Chooses the cheapest adaptive Runge-Kutta method that has at least an order.
 *  @param order  Above 5 it gives "ERK54". With 0 or less the method is "AUTO" again. */
SCHURSTEP_EXPORT int SchurStepSetOrder(SchurStepMem mem, int order);

/** Chooses how the functions of A are computed. If a form cannot serve A, SchurStepEvolve() says why.
 *  @param form  The default is SCHURSTEP_FORM_AUTO. */
SCHURSTEP_EXPORT int SchurStepSetForm(SchurStepMem mem, SchurStepForm form);

/** Limits the memory of a plan for A. SCHURSTEP_FORM_AUTO keeps within it. With a form that would pass it,
 *  SchurStepEvolve() returns ARK_MEM_FAIL at once.
 *  @param bytes  For each process. 0 restores the default, half of the memory that the process may use. */
SCHURSTEP_EXPORT int SchurStepSetMemoryLimit(SchurStepMem mem, sunrealtype bytes);

/** Takes steps of one size, with no error test.
 *  @param h  Its sign is the direction of time. 0, the default, gives adaptive steps. */
SCHURSTEP_EXPORT int SchurStepSetFixedStep(SchurStepMem mem, sunrealtype h);

/** Sets the first step after creation or a reset.
 *  @param h  Its sign is the direction of time. 0, the default, has it estimated. */
SCHURSTEP_EXPORT int SchurStepSetInitStep(SchurStepMem mem, sunrealtype h);

/** Bounds adaptive steps from below.
 *  @param hmin  The least |h|, not above the largest. 0, the default, or less lifts the bound. */
SCHURSTEP_EXPORT int SchurStepSetMinStep(SchurStepMem mem, sunrealtype hmin);

/** Bounds adaptive steps from above.
 *  @param hmax  The largest |h|, not below the least. 0, the default, or less lifts the bound. */
SCHURSTEP_EXPORT int SchurStepSetMaxStep(SchurStepMem mem, sunrealtype hmax);

/** Says how closely F is watched for pulses. Adaptive steps can be far longer than the features of F, so F is
 *  also sampled between their stages and at each output, and a step that has missed something is taken back.
 *  @param interval  The time between samples, which should be below the width of the narrowest pulse. With 0,
 *                   the default, it follows the time scale of the solution. INFINITY turns sampling off. */
SCHURSTEP_EXPORT int SchurStepSetSampleInterval(SchurStepMem mem, sunrealtype interval);

/** Limits the steps in one call of SchurStepEvolve(). Eight Adams steps count as one. So do four
 *  Runge-Kutta steps if they had a failed attempt or A is taken from an fi that may be nonlinear. A step
 *  whose length is fixed, or set by SchurStepSetMaxStep(), always counts as one.
 *  @param steps  0 restores the default of 500, and a negative value lifts the limit. */
SCHURSTEP_EXPORT int SchurStepSetMaxNumSteps(SchurStepMem mem, long int steps);

/** Limits the failed error tests in one step.
 *  @param failures  0 or less restores the default of 20. */
SCHURSTEP_EXPORT int SchurStepSetMaxErrTestFails(SchurStepMem mem, int failures);

/** Sets a time that no step crosses, and beyond which F is never called. By default there is none.
 *  @param tstop  Not behind the end of the last step. */
SCHURSTEP_EXPORT int SchurStepSetStopTime(SchurStepMem mem, sunrealtype tstop);

/** Removes the stop time. */
SCHURSTEP_EXPORT int SchurStepClearStopTime(SchurStepMem mem);

#if SCHURSTEP_SINCE(6, 7, 0)
/** Has a SUNDIALS controller propose the step sizes. It needs SUNDIALS 6.7 or later.
 *  @param controller  Of the type SUN_ADAPTCONTROLLER_H; it stays yours. NULL restores the built-in one. */
SCHURSTEP_EXPORT int SchurStepSetAdaptController(SchurStepMem mem, SUNAdaptController controller);
#endif

/** @} */

#ifdef __cplusplus
}
#endif

#endif
