/* What the multirate examples share: Nagumo's equation u_t = u_xx + u (1 - u) (u - 1/4) on [-40, 40]. Its
 * solution is a front that travels at the speed -1 / sqrt(8). The ends are far from it and have no flux. */
#ifndef SCHURSTEP_EXAMPLES_REACTION_DIFFUSION_H
#define SCHURSTEP_EXAMPLES_REACTION_DIFFUSION_H

#include <math.h>
#include <nvector/nvector_serial.h>
#include <schurstep/schurstep.h>
#include <sunmatrix/sunmatrix_band.h>

#if !SCHURSTEP_SINCE(7, 0, 0)
#define SUN_COMM_NULL NULL
#endif

enum { kCells = 400 };
static const double kWidth = 80.0 / kCells;
static const double kEnd = 10;

static double front(double t, int cell) {
  const double x = -40 + (cell + 0.5) * kWidth;
  return 1 / (1 + exp(-(x + t / sqrt(8)) / sqrt(2)));
}

static int reaction(sunrealtype t, N_Vector y, N_Vector f, void* user_data) {
  const double* u = N_VGetArrayPointer(y);
  double* rate = N_VGetArrayPointer(f);
  for (int i = 0; i < kCells; ++i) rate[i] = u[i] * (1 - u[i]) * (u[i] - 0.25);
  (void)t;
  (void)user_data;
  return 0;
}

static N_Vector initial_state(SUNContext context) {
  N_Vector y = N_VNew_Serial(kCells, context);
  for (int i = 0; i < kCells; ++i) NV_Ith_S(y, i) = front(0, i);
  return y;
}

/* An integrator for the diffusion alone. */
static SchurStepMem create_diffusion(N_Vector y, SUNContext context) {
  SUNMatrix A = SUNBandMatrix(kCells, 1, 1, context);
  const double rate = 1 / (kWidth * kWidth);
  for (int i = 1; i < kCells; ++i) {
    SM_ELEMENT_B(A, i, i - 1) = SM_ELEMENT_B(A, i - 1, i) = rate;
    SM_ELEMENT_B(A, i, i) -= rate;
    SM_ELEMENT_B(A, i - 1, i - 1) -= rate;
  }
  SchurStepMem mem = SchurStepCreate(NULL, A, 0, y, context);
  SUNMatDestroy(A);
  return mem;
}

/* Prints the outcome, and returns the exit status. The grid alone accounts for an error of about 5e-4. */
static int report(int flag, N_Vector y, SchurStepMem diffusion) {
  double error = 0;
  long steps = 0;
  long factorizations = 0;
  for (int i = 0; i < kCells; ++i) error = fmax(error, fabs(NV_Ith_S(y, i) - front(kEnd, i)));
  SchurStepGetNumSteps(diffusion, &steps);
  SchurStepGetNumFactorizations(diffusion, &factorizations);
  printf("error %.1e, diffusion steps %ld, factorisations %ld\n", error, steps, factorizations);
  return flag < 0 || error > 1e-3;
}

#endif
