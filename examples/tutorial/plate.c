/* The second program of doc/tutorial.md, in two dimensions and with no matrix: a plate that conducts and
 * loses heat, u_t = D (u_xx + u_yy) - u on the unit square. u is given at x = 0, and the other walls have no
 * flux. It writes u at the last time to plate.dat, which plate.gp draws. */
#include <math.h>
#include <nvector/nvector_serial.h>
#include <schurstep/schurstep.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

enum { M = 64 }; /* cells along each side; cell (i, j) is entry j * M + i */
static const double D = 0.02, dx = 1.0 / M, end = 1;

/* A solution of the equation. It gives the start, the value on the wall and a check. */
static double exact(double x, double y, double t) {
  const double pi = acos(-1);
  return exp(-t) * (1 + sin(pi * x / 2) * cos(2 * pi * y) * exp(-4.25 * D * pi * pi * t));
}

/* The whole right-hand side. Beyond a wall with no flux, the missing neighbour equals the cell itself. Beyond
 * one with the value g, it is 2 g less the cell, so that g lies halfway. */
static int rhs(sunrealtype t, N_Vector state, N_Vector slope, void* user_data) {
  (void)user_data;
  const double* u = N_VGetArrayPointer(state);
  double* f = N_VGetArrayPointer(slope);
  for (int j = 0; j < M; ++j) {
    for (int i = 0; i < M; ++i) {
      const int k = j * M + i;
      const double west = i > 0 ? u[k - 1] : 2 * exact(0, (j + 0.5) * dx, t) - u[k];
      const double east = i < M - 1 ? u[k + 1] : u[k];
      const double south = j > 0 ? u[k - M] : u[k];
      const double north = j < M - 1 ? u[k + M] : u[k];
      f[k] = D * (west + east + south + north - 4 * u[k]) / (dx * dx) - u[k];
    }
  }
  return 0;
}

int main(void) {
  SUNContext ctx;
  if (SUNContext_Create(SUN_COMM_NULL, &ctx) != 0) return 1;
  N_Vector state = N_VNew_Serial((sunindextype)M * M, ctx);
  FILE* file = fopen("plate.dat", "w");
  if (!state || !file) return 1;
  double* u = N_VGetArrayPointer(state);
  for (int j = 0; j < M; ++j) {
    for (int i = 0; i < M; ++i) u[j * M + i] = exact((i + 0.5) * dx, (j + 0.5) * dx, 0);
  }

  sunrealtype t = 0;
  SchurStepMem mem = SchurStepCreateAdditive(NULL, rhs, t, state, ctx);
  int flag = SchurStepSStolerances(mem, 1e-6, 1e-9);
  if (flag >= 0) flag = SchurStepEvolve(mem, end, state, &t, ARK_NORMAL);

  double error = 0;
  for (int j = 0; j < M; ++j) {
    for (int i = 0; i < M; ++i) {
      const double x = (i + 0.5) * dx, y = (j + 0.5) * dx;
      fprintf(file, "%g %g %.9g\n", x, y, u[j * M + i]);
      error = fmax(error, fabs(u[j * M + i] - exact(x, y, t)));
    }
    fputs("\n", file); /* gnuplot starts a new row here */
  }
  printf("largest error %.1e\n", error);
  if (error > 1e-3) flag = -1;

  SchurStepFree(&mem);
  N_VDestroy(state);
  SUNContext_Free(&ctx);
  return fclose(file) == 0 && flag >= 0 ? 0 : 1;
}
