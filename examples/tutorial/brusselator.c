/* The program of doc/tutorial-cvode.md. It is written for CVODE, and knows nothing of schurstep.
 *
 *   u_t = D lap(u) + 1 + u^2 v - 4.4 u,   v_t = D lap(v) + 3.4 u - u^2 v
 *
 * on the unit square, with no flux through its sides. Usage: brusselator [CELLS_ALONG_A_SIDE [TOLERANCE]] */
// needs: SUNDIALS::cvode
// ctest: 16
#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <time.h>

#if SUNDIALS_VERSION_MAJOR < 7
#define SUN_COMM_NULL NULL
#endif

static const double diffusion = 0.02;

/* y holds u and v for each cell in turn. */
static int rhs(sunrealtype t, N_Vector y, N_Vector ydot, void* user_data) {
  (void)t;
  const long m = *(const long*)user_data;
  const double rate = diffusion * (double)(m * m);
  const double* c = N_VGetArrayPointer(y);
  double* f = N_VGetArrayPointer(ydot);
  for (long j = 0; j < m; ++j) {
    const long down = j > 0 ? -2 * m : 0, up = j < m - 1 ? 2 * m : 0;
    for (long i = 0; i < m; ++i, c += 2, f += 2) {
      const long left = i > 0 ? -2 : 0, right = i < m - 1 ? 2 : 0;
      for (int s = 0; s < 2; ++s)
        f[s] = rate * (c[s + left] + c[s + right] + c[s + down] + c[s + up] - 4 * c[s]);
      f[0] += 1 + c[0] * c[0] * c[1] - 4.4 * c[0];
      f[1] += 3.4 * c[0] - c[0] * c[0] * c[1];
    }
  }
  return 0;
}

int main(int argc, char** argv) {
  long m = argc > 1 ? strtol(argv[1], NULL, 10) : 128;
  const double tolerance = argc > 2 ? strtod(argv[2], NULL) : 1e-6;
  SUNContext ctx;
  if (m < 1 || SUNContext_Create(SUN_COMM_NULL, &ctx) != 0) return 1;
  N_Vector y = N_VNew_Serial(2 * m * m, ctx);
  if (!y) return 1;
  double* c = N_VGetArrayPointer(y);
  for (long j = 0; j < m; ++j) {
    for (long i = 0; i < m; ++i) {
      c[2 * (j * m + i)] = 0.5 + ((double)j + 0.5) / (double)m;
      c[2 * (j * m + i) + 1] = 1 + 5 * ((double)i + 0.5) / (double)m;
    }
  }

  const clock_t start = clock();
  sunrealtype t = 0;
  SUNLinearSolver gmres = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 20, ctx);
  void* mem = CVodeCreate(CV_BDF, ctx);
  int flag = CVodeInit(mem, rhs, t, y);
  if (flag >= 0) flag = CVodeSetUserData(mem, &m);
  if (flag >= 0) flag = CVodeSStolerances(mem, tolerance, tolerance);
  if (flag >= 0) flag = CVodeSetLinearSolver(mem, gmres, NULL);
  if (flag >= 0) flag = CVodeSetMaxNumSteps(mem, 10000);
  if (flag >= 0) flag = CVode(mem, 10, y, &t, CV_NORMAL);

  long steps = 0;
  CVodeGetNumSteps(mem, &steps);
  printf("%.8f is u in the corner at t = %g\n", c[0], t);
  printf("%ld steps, %.2f s\n", steps, (double)(clock() - start) / CLOCKS_PER_SEC);

  CVodeFree(&mem);
  SUNLinSolFree(gmres);
  N_VDestroy(y);
  SUNContext_Free(&ctx);
  return flag >= 0 ? 0 : 1;
}
