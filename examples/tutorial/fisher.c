/* The program of doc/tutorial.md: Fisher's equation u_t = u_xx + u (1 - u) on [-10, 40], for 0 <= t <= 15.
 * It writes fisher.dat, which fisher.gp draws. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <schurstep/schurstep.h>
#include <sunmatrix/sunmatrix_band.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

enum { N = 999 }; /* grid points between the two ends */
static const double left = -10, right = 40;

/* A front that solves the equation exactly. It gives the start, the boundary values and a check. */
static double front(double x, double t) { return pow(1 + exp(x / sqrt(6) - 5 * t / 6), -2); }

/* All but A y: the reaction, and what the boundary values add to the first and the last row. */
static int F(sunrealtype t, N_Vector y, N_Vector f, void* user_data) {
  const double dx = *(const double*)user_data;
  const double* u = N_VGetArrayPointer(y);
  double* rest = N_VGetArrayPointer(f);
  for (int i = 0; i < N; ++i) rest[i] = u[i] * (1 - u[i]);
  rest[0] += front(left, t) / (dx * dx);
  rest[N - 1] += front(right, t) / (dx * dx);
  return 0;
}

int main(void) {
  double dx = (right - left) / (N + 1);
  SUNContext ctx;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx) != 0) return 1;
  N_Vector y = N_VNew_Serial(N, ctx);
  SUNMatrix A = SUNBandMatrix(N, 1, 1, ctx); /* all zero, with room for one diagonal on each side */
  FILE* file = fopen("fisher.dat", "w");
  if (!y || !A || !file) return 1;

  double* u = N_VGetArrayPointer(y);
  for (int i = 0; i < N; ++i) {
    u[i] = front(left + (i + 1) * dx, 0);
    SM_ELEMENT_B(A, i, i) = -2 / (dx * dx);
    if (i > 0) SM_ELEMENT_B(A, i, i - 1) = 1 / (dx * dx);
    if (i < N - 1) SM_ELEMENT_B(A, i, i + 1) = 1 / (dx * dx);
  }

  sunrealtype t = 0;
  SchurStepMem mem = SchurStepCreate(F, A, t, y, ctx);
  int flag = SchurStepSetUserData(mem, &dx);
  if (flag >= 0) flag = SchurStepSStolerances(mem, 1e-6, 1e-9);

  double error = 0;
  for (int k = 1; k <= 5 && flag >= 0; ++k) {
    flag = SchurStepEvolve(mem, 3.0 * k, y, &t, ARK_NORMAL);
    fprintf(file, "\"t = %g\"\n", t); /* the label of the curve */
    for (int i = 0; i < N; ++i) {
      const double x = left + (i + 1) * dx;
      fprintf(file, "%g %.9g\n", x, u[i]);
      error = fmax(error, fabs(u[i] - front(x, t)));
    }
    fputs("\n\n", file); /* gnuplot starts a new curve here */
  }

  long steps = 0;
  SchurStepGetNumSteps(mem, &steps);
  SchurStepPrintPlan(mem, stdout);
  printf("%ld steps\n", steps);
  printf("largest error %.1e\n", error);
  if (error > 1e-3) flag = -1;

  SchurStepFree(&mem);
  SUNMatDestroy(A);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return fclose(file) == 0 && flag >= 0 ? 0 : 1;
}
