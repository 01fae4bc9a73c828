/** @file
 *  Roots, constraints and changes to each new state. <schurstep/schurstep.h> includes this header. */
#ifndef SCHURSTEP_EVENTS_H
#define SCHURSTEP_EVENTS_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup events Roots and constraints
 *  @{ */

/** Has SchurStepEvolve() return ARK_ROOT_RETURN wherever a component of g(t, y) changes sign.
 *  @param count  The number of components; 0, the default, ends the search. With the same count as before,
 *                the directions stay.
 *  @param g      It returns 0. If it fails or gives NaN, SchurStepEvolve() returns ARK_RTFUNC_FAIL. */
SCHURSTEP_EXPORT int SchurStepRootInit(SchurStepMem mem, int count, ARKRootFn g);

/** Chooses which roots count. Call SchurStepRootInit() first.
 *  @param directions  For each component: +1 for rising roots, -1 for falling ones, or the default 0 for
 *                     both. */
SCHURSTEP_EXPORT int SchurStepSetRootDirection(SchurStepMem mem, int* directions);

/** Tells which components had the last root.
 *  @param[out] found  For each component: +1 if it rose through zero, -1 if it fell, else 0. */
SCHURSTEP_EXPORT int SchurStepGetRootInfo(SchurStepMem mem, int* found);

/** Constrains the signs of y at the ends of steps. A violation shortens the step.
 *  @param constraints  For each entry: 0 for no constraint, 1 for >= 0, 2 for > 0, -1 for <= 0 and -2 for <
 *                      0. Not all may be 0. NULL, the default, removes them. */
SCHURSTEP_EXPORT int SchurStepSetConstraints(SchurStepMem mem, N_Vector constraints);

/** Limits the violations in one step, after which SchurStepEvolve() returns ARK_CONSTR_FAIL.
 *  @param failures  0 or less restores the default of 10. */
SCHURSTEP_EXPORT int SchurStepSetMaxNumConstrFails(SchurStepMem mem, int failures);

/** Calls a function with each new state.
 *  @param process  It may change the state, and returns 0. NULL, the default, removes it. */
SCHURSTEP_EXPORT int SchurStepSetPostprocessStepFn(SchurStepMem mem, ARKPostProcessFn process);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
