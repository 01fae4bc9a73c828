/* Strang splitting by SplittingStep: schurstep takes the diffusion exactly, and ERKStep takes the reaction.
 */
#include <schurstep/sundials_version.h>
#include <stdio.h>

#if SCHURSTEP_SINCE(7, 2, 0)
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_splittingstep.h>

#include "reaction_diffusion.h"

int main(void) {
  SUNContext context = NULL;
  if (SUNContext_Create(SUN_COMM_NULL, &context)) return 1;
  N_Vector y = initial_state(context);
  SchurStepMem diffusion = create_diffusion(y, context);
  void* chemistry = ERKStepCreate(reaction, 0, y, context);
  sunrealtype t = 0;

  SUNStepper parts[2];
  SchurStepCreateSUNStepper(diffusion, &parts[0]);
  ARKodeCreateSUNStepper(chemistry, &parts[1]);
  void* outer = SplittingStepCreate(parts, 2, 0, y, context);
  ARKodeSetOrder(outer, 2);
  ARKodeSetFixedStep(outer, 0.125);
  const int flag = ARKodeEvolve(outer, kEnd, y, &t, ARK_NORMAL);

  const int status = report(flag, y, diffusion);
  ARKodeFree(&outer);
  SUNStepper_Destroy(&parts[0]);
  SUNStepper_Destroy(&parts[1]);
  ARKodeFree(&chemistry);
  SchurStepFree(&diffusion);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return status;
}
#else
int main(void) { return puts("SplittingStep needs SUNDIALS 7.2 or later.") < 0; }
#endif
