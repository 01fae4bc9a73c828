/** @file
 *  schurstep as a part of ARKODE's multirate and splitting methods. <schurstep/schurstep.h> includes this
 *  header. */
#ifndef SCHURSTEP_MULTIRATE_H
#define SCHURSTEP_MULTIRATE_H

#include <arkode/arkode_mristep.h>
#include <schurstep/schurstep.h>
#include <schurstep/sundials_version.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup multirate Multirate and splitting methods
 *  A stepper borrows its integrator, whose options and statistics stay in use: free the stepper first.
 *  @{ */

/** Makes the fast integrator for MRIStepCreate.
 *  @param[out] stepper  Free it with MRIStepInnerStepper_Free. */
SCHURSTEP_EXPORT int SchurStepCreateMRIStepInnerStepper(SchurStepMem mem, MRIStepInnerStepper* stepper);

#if SCHURSTEP_SINCE(7, 2, 0)
/** Makes a partition for SplittingStepCreate or ForcingStepCreate. It needs SUNDIALS 7.2 or later.
 *  @param[out] stepper  Free it with SUNStepper_Destroy. SUNStepper_GetLastFlag gives the ARKODE flag of its
 *                       last operation. */
SCHURSTEP_EXPORT int SchurStepCreateSUNStepper(SchurStepMem mem, SUNStepper* stepper);
#endif

/** @} */

#ifdef __cplusplus
}
#endif

#endif
