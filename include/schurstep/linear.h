/* The linear part of a problem: the sources of A, re-linearisation and the mass matrix.
 * <schurstep/schurstep.h> includes this header. */
#ifndef SCHURSTEP_LINEAR_H
#define SCHURSTEP_LINEAR_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Replaces A in an integrator from SchurStepCreate. It is copied; NULL means zero. */
SCHURSTEP_EXPORT int SchurStepSetMatrix(SchurStepMem mem, SUNMatrix A);

/** Writes every entry of Ax = A x, and leaves x alone. It returns 0, a positive value to have the step
 *  shortened, or a negative one to end the call. With a distributed vector it may communicate. */
typedef int (*SchurStepTimesFn)(N_Vector x, N_Vector Ax, void* user_data);
/** Replaces A in an integrator from SchurStepCreate by its products, for a vector of any kind. */
SCHURSTEP_EXPORT int SchurStepSetMatrixTimes(SchurStepMem mem, SchurStepTimesFn times);

/** Gives a solver for M - gamma J, and the matrix that the Jacobian or linear system function fills.
 *  @param solver  Of any of SUNDIALS' four types, or NULL. It is called only in the form SOLVER, which AUTO
 *                 considers if it has a preconditioner or is not one of SUNDIALS' own. It stays the caller's,
 *                 and must then outlive the last SchurStepEvolve. Its tolerance returns to the default.
 *  @param J       Dense, band or sparse; of any type for a solver of your own; or NULL. It stays the
 * caller's.
 *  @retval ARK_ILL_INPUT  `J` has the wrong size or type, or the integrator is from SchurStepCreate. */
SCHURSTEP_EXPORT int SchurStepSetLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix J);
SCHURSTEP_EXPORT int SchurStepSetJacFn(SchurStepMem mem, ARKLsJacFn jacobian);
SCHURSTEP_EXPORT int SchurStepSetLinSysFn(SchurStepMem mem, ARKLsLinSysFn system);
SCHURSTEP_EXPORT int SchurStepSetJacTimes(SchurStepMem mem, ARKLsJacTimesSetupFn setup,
                                          ARKLsJacTimesVecFn times);
/** Promises that fi is affine in y, with a Jacobian that varies with t if `time_dependent`. fi may then be
 *  called at states far from the solution, which gives its coefficients exactly. */
SCHURSTEP_EXPORT int SchurStepSetLinear(SchurStepMem mem, int time_dependent);
SCHURSTEP_EXPORT int SchurStepSetNonlinear(SchurStepMem mem);
/** Takes A again before the next step. */
SCHURSTEP_EXPORT int SchurStepRelinearize(SchurStepMem mem);
/** Turns automatic re-linearisation on, as it is at first, or off. */
SCHURSTEP_EXPORT int SchurStepSetAutoRelinearize(SchurStepMem mem, sunbooleantype on);

/** Makes the equation M y' = A y + F, with M constant and nonsingular. It is copied; NULL removes it. */
SCHURSTEP_EXPORT int SchurStepSetMassMatrix(SchurStepMem mem, SUNMatrix M);
/** Gives the matrix that the mass function fills. If `time_dependent`, the equation is M(t) y' = ..., and the
 *  functions are called before the right-hand side at each new time. Otherwise they are called at the start,
 *  and again after SchurStepReInit and SchurStepResize. `solver` may be NULL. It is called only where
 *  schurstep cannot factor M itself: for a vector with no array, a matrix of your own type, or products alone
 *  on a distributed vector. If it fails there, SchurStepEvolve returns ARK_MASSSOLVE_FAIL. */
SCHURSTEP_EXPORT int SchurStepSetMassLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix M,
                                                  sunbooleantype time_dependent);
SCHURSTEP_EXPORT int SchurStepSetMassFn(SchurStepMem mem, ARKLsMassFn mass);
/** The product defines M even if there is a mass function, unless the mass solver is a direct one. */
SCHURSTEP_EXPORT int SchurStepSetMassTimes(SchurStepMem mem, ARKLsMassTimesSetupFn setup,
                                           ARKLsMassTimesVecFn times, void* data);

/* ---- Preconditioners and tolerances of your solvers ---- */

/** Gives the preconditioner of an iterative solver, an approximation of M - gamma J. There is none at first.
 *  Each function returns 0, a positive value to have the step tried again, or a negative one to end the call,
 *  with ARK_LSETUP_FAIL or ARK_LSOLVE_FAIL.
 *  @param setup  Called when gamma changes. Its `jok` is false when J is to be taken again. May be NULL.
 *  @param solve  NULL removes the preconditioner.
 *  @retval ARK_ILL_INPUT  The integrator is from SchurStepCreate. */
SCHURSTEP_EXPORT int SchurStepSetPreconditioner(SchurStepMem mem, ARKLsPrecSetupFn setup,
                                                ARKLsPrecSolveFn solve);

/** Makes I - gamma B the preconditioner, where B is a band of the Jacobian, by differences of fi. It is for a
 *  vector with an array that is not distributed.
 *  @param upper, lower  The half-bandwidths. They are clipped to the range from 0 to the length less one.
 *  @retval ARK_ILL_INPUT  The integrator is from SchurStepCreate. */
SCHURSTEP_EXPORT int SchurStepSetBandPreconditioner(SchurStepMem mem, sunindextype upper, sunindextype lower);

/** Writes to `g` an approximation of fi on this rank's `size` entries, with no communication. */
typedef int (*SchurStepLocalFn)(sunindextype size, sunrealtype t, N_Vector y, N_Vector g, void* user_data);
/** Does the communication that the SchurStepLocalFn needs. Both return a status as a preconditioner does. */
typedef int (*SchurStepExchangeFn)(sunindextype size, sunrealtype t, N_Vector y, void* user_data);
/** The same with a band on each rank of a distributed vector, as ARKBBDPrecInit has it.
 *  @param upper_differenced, lower_differenced  The half-bandwidths of the Jacobian of `local`.
 *  @param upper, lower  Those of the band that is kept.
 *  @param increment     Of the differences, relative to y; 0 or less for the root of the unit roundoff.
 *  @param exchange      Called once before each set of differences. May be NULL.
 *  @retval ARK_ILL_INPUT  `local` is NULL, `increment` is not finite, or the integrator is from
 * SchurStepCreate. */
SCHURSTEP_EXPORT int SchurStepSetBBDPreconditioner(SchurStepMem mem, sunindextype upper_differenced,
                                                   sunindextype lower_differenced, sunindextype upper,
                                                   sunindextype lower, sunrealtype increment,
                                                   SchurStepLocalFn local, SchurStepExchangeFn exchange);

/** Gives the preconditioner of an iterative mass solver. There is none at first.
 *  @param setup  Called whenever M is set up. May be NULL.
 *  @param solve  NULL removes the preconditioner. */
SCHURSTEP_EXPORT int SchurStepSetMassPreconditioner(SchurStepMem mem, ARKLsMassPrecSetupFn setup,
                                                    ARKLsMassPrecSolveFn solve);

/** Scales the tolerance of the linear solver, which must have been given before. A solve may leave an error
 *  of `factor` / 5 tolerances of y, but at most 0.025.
 *  @param factor  0 or less restores the default, 0.05.
 *  @retval ARK_ILL_INPUT  `factor` is not finite, or the integrator is from SchurStepCreate. */
SCHURSTEP_EXPORT int SchurStepSetEpsLin(SchurStepMem mem, sunrealtype factor);
/** The same for the mass solver, whose error may move y by `factor` / 10 tolerances in a step. */
SCHURSTEP_EXPORT int SchurStepSetMassEpsLin(SchurStepMem mem, sunrealtype factor);

/* ---- Statistics. They count from the creation or the last SchurStepReInit. ---- */

/** Calls of your linear solver, the iterations that it reported, and the calls that did not converge. */
SCHURSTEP_EXPORT int SchurStepGetNumLinSolves(SchurStepMem mem, long int* count);
SCHURSTEP_EXPORT int SchurStepGetNumLinIters(SchurStepMem mem, long int* count);
SCHURSTEP_EXPORT int SchurStepGetNumLinConvFails(SchurStepMem mem, long int* count);
/** Set-ups of the preconditioner that took the Jacobian again, and solves with it. */
SCHURSTEP_EXPORT int SchurStepGetNumPrecEvals(SchurStepMem mem, long int* count);
SCHURSTEP_EXPORT int SchurStepGetNumPrecSolves(SchurStepMem mem, long int* count);
/** Calls of your mass solver, and the iterations that it reported. */
SCHURSTEP_EXPORT int SchurStepGetNumMassSolves(SchurStepMem mem, long int* count);
SCHURSTEP_EXPORT int SchurStepGetNumMassIters(SchurStepMem mem, long int* count);
/** How often A was taken, and the calls of the product function and of fi that went into that. */
SCHURSTEP_EXPORT int SchurStepGetNumJacEvals(SchurStepMem mem, long int* evaluations);
SCHURSTEP_EXPORT int SchurStepGetNumJtimesEvals(SchurStepMem mem, long int* evaluations);
SCHURSTEP_EXPORT int SchurStepGetNumLinRhsEvals(SchurStepMem mem, long int* evaluations);

#ifdef __cplusplus
}
#endif

#endif
