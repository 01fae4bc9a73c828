/* Is my problem stiff here, and is schurstep the right tool?
 *
 * Zoto and Bowman call a system stiff where its most negative local Lyapunov exponent is much larger in size
 * than the curvature of its solution. These calls measure that on an integrator without disturbing it: its
 * state, steps and counters are as if they had not been made. They do call the right-hand side.
 *
 * Each takes a time `t` and a state `y`. If `y` is NULL, the state is the integrator's own solution, and `t`
 * must be the current time or lie in the last step. A window `tau` of 0 measures at that state; otherwise the
 * solution is followed from there to t + tau, on a private integrator.
 *
 * Besides the usual flags they return ARK_BAD_T, ARK_RHSFUNC_FAIL, or whatever stopped the run over the
 * window. */
#ifndef SCHURSTEP_STIFFNESS_H
#define SCHURSTEP_STIFFNESS_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Up to this many unknowns, the whole Jacobian is analysed. Beyond, a Krylov projection of it is. */
#define SCHURSTEP_STIFFNESS_SMALL 128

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

/** Measures the stiffness. `threshold` is the ratio above which the verdict is "stiff"; 0 stands for 300. */
SCHURSTEP_EXPORT int SchurStepGetStiffness(SchurStepMem mem, sunrealtype t, N_Vector y, sunrealtype tau,
                                           sunrealtype threshold, SchurStepStiffness* stiffness);

/** The `count` lowest local Lyapunov exponents, rising: log(sigma_i) / |tau| for the singular values of the
 *  flow's Jacobian over the window, or their limit at tau = 0. Beyond SCHURSTEP_STIFFNESS_SMALL unknowns,
 *  `count` must be 1. */
SCHURSTEP_EXPORT int SchurStepGetLyapunovExponents(SchurStepMem mem, sunrealtype t, N_Vector y,
                                                   sunrealtype tau, int count, sunrealtype* exponents);

/** The fixed-curve test. Moves entry `component` of y to where its derivative is zero, and gives the largest
 *  angle, in radians, between the slope vector (1, y') there and at `epsilon` to either side. It is small
 * where the system is not stiff, and nears pi/2 where it is. Needs a vector with all its entries in host
 * memory.
 *  @retval ARK_CONV_FAILURE  No such point was found near y. */
SCHURSTEP_EXPORT int SchurStepTestFixedCurve(SchurStepMem mem, sunrealtype t, N_Vector y,
                                             sunindextype component, sunrealtype epsilon, sunrealtype* angle);

#ifdef __cplusplus
}
#endif

#endif
