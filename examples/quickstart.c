/* Lambert's stiff system y' = A y + F(t), whose solution is 2 exp(-t) (1, 1) + (sin t, cos t). */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <schurstep/schurstep.h>
#include <sunmatrix/sunmatrix_dense.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

/* All of the right-hand side but A y. It may depend on y, and should not be stiff. */
static int F(sunrealtype t, N_Vector y, N_Vector f, void* user_data) {
  (void)y, (void)user_data;
  NV_Ith_S(f, 0) = 2 * sin(t);
  NV_Ith_S(f, 1) = 999 * (cos(t) - sin(t));
  return 0;
}

int main(void) {
  SUNContext ctx;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx) != 0) return 1;
  N_Vector y = N_VNew_Serial(2, ctx);
  SUNMatrix A = SUNDenseMatrix(2, 2, ctx); /* or band, or sparse */
  if (!y || !A) return 1;
  NV_Ith_S(y, 0) = 2, NV_Ith_S(y, 1) = 3;
  SM_ELEMENT_D(A, 0, 0) = -2, SM_ELEMENT_D(A, 0, 1) = 1;
  SM_ELEMENT_D(A, 1, 0) = 998, SM_ELEMENT_D(A, 1, 1) = -999;

  /* Calls return ARKODE's flags. A negative one is a failure, and its cause is printed. */
  sunrealtype t = 0;
  SchurStepMem mem = SchurStepCreate(F, A, t, y, ctx);
  int flag = SchurStepSStolerances(mem, 1e-8, 1e-8);
  if (flag >= 0) flag = SchurStepEvolve(mem, 10, y, &t, ARK_NORMAL);

  const double error = fabs(NV_Ith_S(y, 0) - (2 * exp(-t) + sin(t)));
  printf("y1(%g) = %.8f, error %.1e\n", t, NV_Ith_S(y, 0), error);

  SchurStepFree(&mem);
  SUNMatDestroy(A);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag >= 0 && error < 1e-7 ? 0 : 1;
}
