/* A program for CVODE that names nothing of schurstep. CVODE itself would fail it, by counting Newton
 * iterations. */
#include <cvode/cvode.h>
#include <cvode/cvode_diag.h>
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
  void* mem = CVodeCreate(CV_BDF, context);
  sunrealtype t = 0;
  long iterations = 0;
  const int failed = CVodeInit(mem, decay, 0, y) || CVodeSStolerances(mem, 1e-8, 1e-8) || CVDiag(mem) ||
                     CVode(mem, 1, y, &t, CV_NORMAL) || CVodeGetNumNonlinSolvIters(mem, &iterations);
  const double error = NV_Ith_S(y, 0) - 0.36787944117144233;
  CVodeFree(&mem);
  N_VDestroy(y);
  SUNContext_Free(&context);
  return failed || iterations != 0 || !(error * error < 1e-14);
}
