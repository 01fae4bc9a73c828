/* A program for ARKStep that names nothing of schurstep. ARKStep itself would fail it: one step of a
 * Runge-Kutta method is not exact for y' = -y. */
#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_serial.h>

static int decay(sunrealtype t, N_Vector y, N_Vector f, void* data) {
  (void)t;
  (void)data;
  N_VScale(-1, y, f);
  return 0;
}

int main(void) {
  SUNContext context;
#if SUNDIALS_VERSION_MAJOR < 7
  if (SUNContext_Create(NULL, &context)) return 1;
#else
  if (SUNContext_Create(SUN_COMM_NULL, &context)) return 1;
#endif
  N_Vector y = N_VNew_Serial(1, context);
  N_VConst(1, y);
  void* mem = ARKStepCreate(NULL, decay, 0, y, context);
  sunrealtype t = 0;
  const int failed = ARKStepSetFixedStep(mem, 1) || ARKStepEvolve(mem, 1, y, &t, ARK_NORMAL);
  const double error = NV_Ith_S(y, 0) - 0.36787944117144233;
  ARKStepFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return failed || !(error * error < 1e-26);
}
