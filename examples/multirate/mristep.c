/* MRIStep takes the reaction in long steps, and schurstep takes the diffusion exactly inside each stage. */
#include "reaction_diffusion.h"

#if SCHURSTEP_SINCE(7, 1, 0)
#define MRIStepSetFixedStep ARKodeSetFixedStep
#define MRIStepEvolve ARKodeEvolve
#define MRIStepFree ARKodeFree
#endif

int main(void) {
  SUNContext context = NULL;
  if (SUNContext_Create(SUN_COMM_NULL, &context)) return 1;
  N_Vector y = initial_state(context);
  SchurStepMem diffusion = create_diffusion(y, context);
  sunrealtype t = 0;

  MRIStepInnerStepper fast = NULL;
  SchurStepCreateMRIStepInnerStepper(diffusion, &fast);
  void* slow = MRIStepCreate(reaction, NULL, 0, y, fast, context);
  MRIStepSetFixedStep(slow, 0.25);
  const int flag = MRIStepEvolve(slow, kEnd, y, &t, ARK_NORMAL);

  const int status = report(flag, y, diffusion);
  MRIStepFree(&slow);
  MRIStepInnerStepper_Free(&fast);
  SchurStepFree(&diffusion);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return status;
}
