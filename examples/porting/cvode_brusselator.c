/* A CVODE program that knows nothing of schurstep: the Brusselator in the unit square or cube,
 *
 *   u_t = a lap(u) + 1 + u^2 v - 4.4 u,   v_t = a lap(v) + 3.4 u - u^2 v,   a = 0.02,
 *
 * with no flux through the boundary, to t = 10. It has one right-hand side, and solves by GMRES.
 *
 *   cvode_brusselator DIMENSIONS CELLS BASIS PRECONDITION FILE TOLERANCE...
 *
 * BASIS is the size of GMRES' basis. With PRECONDITION 1 the 2 x 2 blocks on the diagonal precondition it.
 * Each tolerance is a run, whose error is measured against FILE. If there is none, the first run writes it.
 */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <time.h>

typedef struct {
  long dimensions, cells, planes, size;
  int basis, preconditioned;
  double coupling;
} Grid;

static int rhs(sunrealtype t, N_Vector y, N_Vector dy, void* data) {
  const Grid* grid = data;
  const long n = grid->cells;
  const double a = grid->coupling;
  (void)t;
  for (long line = 0; line < grid->planes * n; ++line) {
    const long j = line % n;
    const long k = line / n;
    const double* c = N_VGetArrayPointer(y) + 2 * n * line;
    double* f = N_VGetArrayPointer(dy) + 2 * n * line;
    /* A cell at the boundary is its own neighbour. */
    const double* south = j > 0 ? c - 2 * n : c;
    const double* north = j + 1 < n ? c + 2 * n : c;
    const double* below = k > 0 ? c - 2 * n * n : c;
    const double* above = k + 1 < grid->planes ? c + 2 * n * n : c;
    for (long i = 0; i < 2 * n; i += 2) {
      const long west = i > 0 ? i - 2 : i;
      const long east = i + 2 < 2 * n ? i + 2 : i;
      const double turnover = c[i] * c[i] * c[i + 1] - 3.4 * c[i];
      for (long s = 0; s < 2; ++s) {
        const double around =
            c[west + s] + c[east + s] + south[i + s] + north[i + s] + below[i + s] + above[i + s];
        f[i + s] = a * (around - 6 * c[i + s]) + (s == 0 ? 1 - c[i] + turnover : -turnover);
      }
    }
  }
  return 0;
}

static int precondition(sunrealtype t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, sunrealtype gamma,
                        sunrealtype tolerance, int side, void* data) {
  const Grid* grid = data;
  const double* c = N_VGetArrayPointer(y);
  const double* b = N_VGetArrayPointer(r);
  double* x = N_VGetArrayPointer(z);
  const double diagonal = 1 + gamma * grid->coupling * 2 * (double)grid->dimensions;
  (void)t, (void)f, (void)tolerance, (void)side;
  for (long i = 0; i < grid->size; i += 2) {
    const double by_u = gamma * (2 * c[i] * c[i + 1] - 3.4);
    const double by_v = gamma * c[i] * c[i];
    const double first = diagonal + gamma - by_u;
    const double inverse = 1 / (first * (diagonal + by_v) + by_u * by_v);
    x[i] = inverse * ((diagonal + by_v) * b[i] + by_v * b[i + 1]);
    x[i + 1] = inverse * (first * b[i + 1] - by_u * b[i]);
  }
  return 0;
}

static void set_start(const Grid* grid, double* c) {
  const long n = grid->cells;
  for (long i = 0; 2 * i < grid->size; ++i) {
    const long row = i / n;
    const long plane = row / n;
    const double x = ((double)(i % n) + 0.5) / (double)n;
    const double y = ((double)(row % n) + 0.5) / (double)n;
    const double z = ((double)plane + 0.5) / (double)grid->planes;
    c[2 * i] = 0.5 + y + 0.2 * sin(3 * z);
    c[2 * i + 1] = 1 + 5 * x;
  }
}

/* Returns CVODE's flag. */
static int solve(Grid* grid, double tolerance, N_Vector y, SUNContext context) {
  const clock_t start = clock();
  set_start(grid, N_VGetArrayPointer(y));
  void* mem = CVodeCreate(CV_BDF, context);
  SUNLinearSolver solver =
      SUNLinSol_SPGMR(y, grid->preconditioned ? SUN_PREC_LEFT : SUN_PREC_NONE, grid->basis, context);
  CVodeInit(mem, rhs, 0, y);
  CVodeSetUserData(mem, grid);
  CVodeSStolerances(mem, tolerance, tolerance);
  CVodeSetMaxNumSteps(mem, 100000);
  CVodeSetLinearSolver(mem, solver, NULL);
  if (grid->preconditioned) CVodeSetPreconditioner(mem, NULL, precondition);
  int flag = CV_SUCCESS;
  sunrealtype t = 0;
  for (int output = 1; output <= 10 && flag == CV_SUCCESS; ++output)
    flag = CVode(mem, output, y, &t, CV_NORMAL);
  long steps = 0;
  long calls = 0;
  long differences = 0;
  CVodeGetNumSteps(mem, &steps);
  CVodeGetNumRhsEvals(mem, &calls);
  CVodeGetNumLinRhsEvals(mem, &differences);
  CVodeFree(&mem);
  SUNLinSolFree(solver);
  printf("tolerance %.0e  %5ld steps  %6ld calls  %.3f s", tolerance, steps, calls + differences,
         (double)(clock() - start) / CLOCKS_PER_SEC);
  return flag;
}

/* The largest difference from the file, which is written if it is not there. NaN if that fails. */
static double compare(const char* name, const double* c, long size) {
  FILE* file = fopen(name, "rb");
  const int known = file != NULL;
  if (!known) file = fopen(name, "wb");
  if (!file) return NAN;
  double error = known || fwrite(c, sizeof *c, size, file) == (size_t)size ? 0 : NAN;
  for (long i = 0; known && i < size && !isnan(error); ++i) {
    double value = 0;
    error = fread(&value, sizeof value, 1, file) == 1 ? fmax(error, fabs(c[i] - value)) : NAN;
  }
  return fclose(file) == 0 ? error : NAN;
}

int main(int argc, char** argv) {
  long words[4] = {0, 0, 0, 0};
  for (int i = 0; i < 4 && argc > 6; ++i) words[i] = strtol(argv[i + 1], NULL, 10);
  const long n = words[1];
  if (words[0] < 2 || words[0] > 3 || n < 2 || n > 4096) {
    fputs("usage: cvode_brusselator DIMENSIONS CELLS BASIS PRECONDITION FILE TOLERANCE...\n", stderr);
    return 2;
  }
  const long planes = words[0] == 3 ? n : 1;
  Grid grid = {words[0], n, planes, 2 * n * n * planes, (int)words[2], words[3] != 0, 0.02 * (double)(n * n)};
  SUNContext context = NULL;
#if SUNDIALS_VERSION_MAJOR < 7
  SUNContext_Create(NULL, &context);
#else
  SUNContext_Create(SUN_COMM_NULL, &context);
#endif
  N_Vector y = N_VNew_Serial(grid.size, context);
  int failed = y == NULL;
  for (int i = 6; i < argc && !failed; ++i) {
    const double tolerance = strtod(argv[i], NULL);
    failed = solve(&grid, tolerance, y, context) != CV_SUCCESS;
    const double error = failed ? NAN : compare(argv[5], N_VGetArrayPointer(y), grid.size);
    printf("  error %.1e\n", error);
    /* The oscillation turns local errors into one of phase, which is some hundred tolerances in CVODE. */
    failed = !(error < 3000 * tolerance);
  }
  N_VDestroy(y);
  SUNContext_Free(&context);
  return failed;
}
