/** @file
 *  Preconditioners and tolerances of your own linear solvers. <schurstep/schurstep.h> includes this
 *  header. */
#ifndef SCHURSTEP_SOLVER_H
#define SCHURSTEP_SOLVER_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup solver Your own solver
 *  The solver of SchurStepSetLinearSolver() is called only in the form SCHURSTEP_FORM_SOLVER. The default
 *  form considers that if the solver has a preconditioner, or is not one of SUNDIALS' own. The calls for it
 *  need an integrator from SchurStepCreateAdditive().
 *  @{ */

/** Gives the preconditioner of an iterative solver, an approximation of M - gamma J. Each function returns 0,
 *  a positive value to have the step tried again, or a negative one to end the call with ARK_LSETUP_FAIL or
 *  ARK_LSOLVE_FAIL.
 *  @param setup  Called when gamma changes. Its `jok` is false when J is to be taken again. It may be NULL.
 *  @param solve  NULL, the default, removes the preconditioner. */
SCHURSTEP_EXPORT int SchurStepSetPreconditioner(SchurStepMem mem, ARKLsPrecSetupFn setup,
                                                ARKLsPrecSolveFn solve);

/** Makes I - gamma B the preconditioner, where B is a band of the Jacobian, by differences of fi. It is for a
 *  vector with an array that is not distributed.
 *  @param upper,lower  The half-bandwidths. They are clipped to the range from 0 to the length less one. */
SCHURSTEP_EXPORT int SchurStepSetBandPreconditioner(SchurStepMem mem, sunindextype upper, sunindextype lower);

/** Approximates fi on one rank, with no communication.
 *  @param[in]  size       The number of this rank's entries.
 *  @param[in]  t,y        The time and the state.
 *  @param[out] g          The approximation.
 *  @param[in]  user_data  As given to SchurStepSetUserData().
 *  @return A status, as from a preconditioner. */
typedef int (*SchurStepLocalFn)(sunindextype size, sunrealtype t, N_Vector y, N_Vector g, void* user_data);

/** Does the communication that a SchurStepLocalFn needs.
 *  @param size,t,y,user_data  As for that function.
 *  @return A status, as from a preconditioner. */
typedef int (*SchurStepExchangeFn)(sunindextype size, sunrealtype t, N_Vector y, void* user_data);

/** Makes a band on each rank of a distributed vector the preconditioner, as ARKBBDPrecInit does.
 *  @param upper_differenced,lower_differenced  The half-bandwidths of the Jacobian of `local`.
 *  @param upper,lower  Those of the band that is kept.
 *  @param increment    Of the differences, relative to y; 0 or less for the root of the unit roundoff.
 *  @param local        Not NULL.
 *  @param exchange     Called once before each set of differences. It may be NULL. */
SCHURSTEP_EXPORT int SchurStepSetBBDPreconditioner(SchurStepMem mem, sunindextype upper_differenced,
                                                   sunindextype lower_differenced, sunindextype upper,
                                                   sunindextype lower, sunrealtype increment,
                                                   SchurStepLocalFn local, SchurStepExchangeFn exchange);

/** Gives the preconditioner of an iterative mass solver.
 *  @param setup  Called whenever M is set up. It may be NULL.
 *  @param solve  NULL, the default, removes the preconditioner. */
SCHURSTEP_EXPORT int SchurStepSetMassPreconditioner(SchurStepMem mem, ARKLsMassPrecSetupFn setup,
                                                    ARKLsMassPrecSolveFn solve);

/** Scales the tolerance of the linear solver, which must have been given before. A solve may leave an error
 *  of `factor` / 5 tolerances of y, but at most 0.025.
 *  @param factor  0 or less restores the default of 0.05. */
SCHURSTEP_EXPORT int SchurStepSetEpsLin(SchurStepMem mem, sunrealtype factor);

/** Scales the tolerance of the mass solver, whose error may move y by `factor` / 10 tolerances in a step.
 *  @param factor  0 or less restores the default of 0.05. */
SCHURSTEP_EXPORT int SchurStepSetMassEpsLin(SchurStepMem mem, sunrealtype factor);

/** Counts the calls of your linear solver.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumLinSolves(SchurStepMem mem, long int* count);

/** Counts the iterations that your linear solver has reported.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumLinIters(SchurStepMem mem, long int* count);

/** Counts the calls of your linear solver that did not converge.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumLinConvFails(SchurStepMem mem, long int* count);

/** Counts the set-ups of the preconditioner that took the Jacobian again.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumPrecEvals(SchurStepMem mem, long int* count);

/** Counts the solves with the preconditioner.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumPrecSolves(SchurStepMem mem, long int* count);

/** Counts the calls of your mass solver.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumMassSolves(SchurStepMem mem, long int* count);

/** Counts the iterations that your mass solver has reported.
 *  @param[out] count  Since creation or the last SchurStepReInit(). */
SCHURSTEP_EXPORT int SchurStepGetNumMassIters(SchurStepMem mem, long int* count);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
