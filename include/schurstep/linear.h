/** @file
 *  The sources of A and of the mass matrix. <schurstep/schurstep.h> includes this header. */
#ifndef SCHURSTEP_LINEAR_H
#define SCHURSTEP_LINEAR_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup linear Giving A
 *  Each of these calls replaces A in an integrator from SchurStepCreate(), from the next step on.
 *
 *  A complex state z of n entries is a real vector of 2 n: (Re z_0, Im z_0, Re z_1, ...). That is the layout
 *  of C's `double complex`, of `std::complex<double>` and of FFTW, so F can cast the array.
 *  @{ */

/** Gives A as a matrix.
 *  @param A  Dense, band or sparse; NULL means zero. */
SCHURSTEP_EXPORT int SchurStepSetMatrix(SchurStepMem mem, SUNMatrix A);

/** Gives A as a real diagonal.
 *  @param diagonal  Shaped like y0. */
SCHURSTEP_EXPORT int SchurStepSetDiagonal(SchurStepMem mem, N_Vector diagonal);

/** Gives A as a complex diagonal, which acts on a complex state.
 *  @param diagonal  Shaped like y0, with its real and imaginary parts interleaved in the same way. */
SCHURSTEP_EXPORT int SchurStepSetComplexDiagonal(SchurStepMem mem, N_Vector diagonal);

/** Gives A as a complex matrix, which acts on a complex state. For z' = -i H z with a real H, pass NULL and
 *  -H.
 *  @param real       Dense, band or sparse, with half as many rows as y0 has entries; NULL means zero.
 *  @param imaginary  Likewise. Its kind and its pattern may differ from those of `real`. */
SCHURSTEP_EXPORT int SchurStepSetComplexMatrix(SchurStepMem mem, SUNMatrix real, SUNMatrix imaginary);

/** Multiplies by A. With a distributed vector it may communicate.
 *  @param[in]  x          It must be left alone.
 *  @param[out] Ax         Every entry must be written.
 *  @param[in]  user_data  As given to SchurStepSetUserData().
 *  @return 0, a positive value to have the step shortened, or a negative one to end the call. */
typedef int (*SchurStepTimesFn)(N_Vector x, N_Vector Ax, void* user_data);

/** Gives A by its products, for a vector of any kind that has N_VDotProd.
 *  @param times  Not NULL. */
SCHURSTEP_EXPORT int SchurStepSetMatrixTimes(SchurStepMem mem, SchurStepTimesFn times);

/** @} */

/** @defgroup jacobian Taking A from fi
 *  These calls are for an integrator from SchurStepCreateAdditive(), and none is needed: by default the
 *  Jacobian J of fi and its sparsity are found by differences. Of the three functions that can give J, the
 *  linear system function goes first and the product last.
 *  @{ */

/** Gives [your solver](@ref solver) for M - gamma J, and the matrix that the Jacobian or linear system
 *  function fills.
 *  @param solver  Of any of SUNDIALS' four types, or NULL, the default. It stays yours, and must outlive the
 *                 last SchurStepEvolve(). Its tolerance returns to the default.
 *  @param J       Dense, band or sparse; of any type for a solver of your own; or NULL, for which a dense one
 *                 stands in. It stays yours. */
SCHURSTEP_EXPORT int SchurStepSetLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix J);

/** Gives a function that fills in J. It also removes a linear system function, as in ARKODE.
 *  @param jacobian  NULL removes it. */
SCHURSTEP_EXPORT int SchurStepSetJacFn(SchurStepMem mem, ARKLsJacFn jacobian);

/** Gives a function that fills in M - gamma J.
 *  @param system  NULL removes it. */
SCHURSTEP_EXPORT int SchurStepSetLinSysFn(SchurStepMem mem, ARKLsLinSysFn system);

/** Gives a function that multiplies by J.
 *  @param setup  Called at each new state before the products, or NULL.
 *  @param times  NULL removes it. */
SCHURSTEP_EXPORT int SchurStepSetJacTimes(SchurStepMem mem, ARKLsJacTimesSetupFn setup,
                                          ARKLsJacTimesVecFn times);

/** Promises that fi is affine in y. It may then be called at states far from the solution, which gives its
 *  coefficients exactly.
 *  @param time_dependent  Not 0 if J varies with t. */
SCHURSTEP_EXPORT int SchurStepSetLinear(SchurStepMem mem, int time_dependent);

/** Withdraws the promise of SchurStepSetLinear(). This is the default. */
SCHURSTEP_EXPORT int SchurStepSetNonlinear(SchurStepMem mem);

/** Takes A again before the next step. */
SCHURSTEP_EXPORT int SchurStepRelinearize(SchurStepMem mem);

/** Says whether A is taken again when J has moved away from it.
 *  @param on  The default is SUNTRUE. With SUNFALSE it is taken only at a restart or on request. */
SCHURSTEP_EXPORT int SchurStepSetAutoRelinearize(SchurStepMem mem, sunbooleantype on);

/** @} */

/** @defgroup mass The mass matrix
 *  These calls make the equation M y' = A y + F. M must be nonsingular, and is the identity by default.
 *  @{ */

/** Gives a constant M.
 *  @param M  Dense, band or sparse; NULL removes it.
 *  @retval ARK_ILL_INPUT  It is singular. */
SCHURSTEP_EXPORT int SchurStepSetMassMatrix(SchurStepMem mem, SUNMatrix M);

/** Gives a constant M that acts on a [complex state](@ref linear).
 *  @param real       As for SchurStepSetComplexMatrix().
 *  @param imaginary  Likewise.
 *  @retval ARK_ILL_INPUT  It is singular. */
SCHURSTEP_EXPORT int SchurStepSetComplexMassMatrix(SchurStepMem mem, SUNMatrix real, SUNMatrix imaginary);

/** Says that M comes from SchurStepSetMassFn() or SchurStepSetMassTimes(), which follow this call.
 *  @param solver          May be NULL. It is called only where schurstep cannot factor M itself: for a vector
 *                         with no array, a matrix of your own type, or products alone on a distributed
 *                         vector.
 *  @param M               The matrix that the mass function fills, or NULL. It stays yours.
 *  @param time_dependent  If so, the functions are called before the right-hand side at each new time.
 *                         Otherwise they are called at the start, and after SchurStepReInit() and
 *                         SchurStepResize(). */
SCHURSTEP_EXPORT int SchurStepSetMassLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix M,
                                                  sunbooleantype time_dependent);

/** Gives a function that fills in M.
 *  @param mass  Not NULL. */
SCHURSTEP_EXPORT int SchurStepSetMassFn(SchurStepMem mem, ARKLsMassFn mass);

/** Gives a function that multiplies by M. It defines M even if there is a mass function, unless the mass
 *  solver is a direct one.
 *  @param setup  Called before the products, or NULL.
 *  @param times  Not NULL.
 *  @param data   Passed to both. */
SCHURSTEP_EXPORT int SchurStepSetMassTimes(SchurStepMem mem, ARKLsMassTimesSetupFn setup,
                                           ARKLsMassTimesVecFn times, void* data);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
