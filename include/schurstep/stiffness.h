/** @file
 *  The stiffness diagnostic. */
#ifndef SCHURSTEP_STIFFNESS_H
#define SCHURSTEP_STIFFNESS_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup stiffness Measuring stiffness
 *  Zoto and Bowman call a system stiff where its most negative local Lyapunov exponent is much larger in size
 *  than the curvature of its solution. These calls, in <schurstep/stiffness.h>, measure that on an integrator
 *  without disturbing it: its state, steps and counters are as if they had not been made. They do call the
 *  right-hand side.
 *
 *  Besides the usual flags they return ARK_BAD_T, ARK_RHSFUNC_FAIL, or whatever stopped the run over the
 *  window.
 *  @{ */

/** Up to this many unknowns, the whole Jacobian is analysed. Beyond, a Krylov projection of it is. */
#define SCHURSTEP_STIFFNESS_SMALL 128

/** The measures at a state, or over a window of time. */
typedef struct {
  sunrealtype exponent;  /**< The most negative local Lyapunov exponent. */
  sunrealtype curvature; /**< Of the curve (t, y(t)); over a window, its mean. */
  sunrealtype ratio;     /**< R_nl = |exponent| / curvature; infinite on a straight line. */
  sunbooleantype stiff;  /**< Whether the exponent is negative and the ratio passes the threshold. */
  /** max |Re lambda| / min |Re lambda| of the Jacobian at the state; infinite if the latter is 0. */
  sunrealtype classical_ratio;
  sunrealtype rate_in_A;  /**< The spectral radius of A, which costs schurstep nothing. */
  sunrealtype rate_in_F;  /**< That of dF/dy. Steps are no longer than about 3 / rate_in_F. */
  sunrealtype share_in_A; /**< rate_in_A / (rate_in_A + rate_in_F), or 1 if both are 0. */
  /** Whether a projection was used. Then the exponent and the rates are estimates, usually within 1%, and
   *  the classical ratio may be far too low. */
  sunbooleantype estimated;
} SchurStepStiffness;

/** Measures the stiffness.
 *  @param[in]  t          The time. If `y` is NULL, it must be the current time or lie in the last step.
 *  @param[in]  y          The state, or NULL for the integrator's own solution.
 *  @param[in]  tau        0 measures at that state. Otherwise the solution is followed from there to t + tau,
 *                         on a private integrator.
 *  @param[in]  threshold  The ratio above which the verdict is "stiff"; 0 stands for 300.
 *  @param[out] stiffness  The measures. */
SCHURSTEP_EXPORT int SchurStepGetStiffness(SchurStepMem mem, sunrealtype t, N_Vector y, sunrealtype tau,
                                           sunrealtype threshold, SchurStepStiffness* stiffness);

/** Gives the lowest local Lyapunov exponents: log(sigma_i) / |tau| for the singular values of the flow's
 *  Jacobian over the window, or their limit at tau = 0.
 *  @param[in]  t,y,tau    As for SchurStepGetStiffness().
 *  @param[in]  count      How many. Beyond SCHURSTEP_STIFFNESS_SMALL unknowns it must be 1.
 *  @param[out] exponents  Receives them, rising. */
SCHURSTEP_EXPORT int SchurStepGetLyapunovExponents(SchurStepMem mem, sunrealtype t, N_Vector y,
                                                   sunrealtype tau, int count, sunrealtype* exponents);

/** The fixed-curve test. It moves one entry of y to where its derivative is zero, and compares the slope
 *  vector (1, y') there with those to either side. It needs a vector with all its entries in host memory.
 *  @param[in]  t,y        As for SchurStepGetStiffness().
 *  @param[in]  component  The entry, from 0.
 *  @param[in]  epsilon    The distance to either side, which must be positive.
 *  @param[out] angle      The largest, in radians. It is small where the system is not stiff, and nears pi/2
 *                         where it is.
 *  @retval ARK_CONV_FAILURE  No such point was found near y. */
SCHURSTEP_EXPORT int SchurStepTestFixedCurve(SchurStepMem mem, sunrealtype t, N_Vector y,
                                             sunindextype component, sunrealtype epsilon, sunrealtype* angle);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
