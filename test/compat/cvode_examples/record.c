/* CVODE's examples print few digits, among counters that must differ. So record.h renames their calls of
 * CVode and of the tolerances to the functions here, which note each return in full: the flag, the time and
 * the state in values.txt, and their error weights in weights.txt. Two variables of the environment steer
 * this: TIGHTEN scales the tolerances, and no time after UNTIL is noted. */
#include <cvode/cvode.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef PARALLEL
#include <nvector/nvector_parallel.h>
#endif

static double setting(const char* name, double fallback) {
  const char* text = getenv(name); /* NOLINT(concurrency-mt-unsafe) */
  return text ? strtod(text, NULL) : fallback;
}

/* An example's own reference solution is already as accurate as can be. */
static double tightening(double relative) {
  return relative > 0 && relative < 1e-12 ? 1 : setting("TIGHTEN", 1);
}

static void append(const char* name, double first, double second, N_Vector v) {
#ifdef PARALLEL
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) return;
  const sunindextype n = N_VGetLocalLength_Parallel(v);
#else
  const sunindextype n = N_VGetLength(v);
#endif
  FILE* file = fopen(name, "a");
  if (!file) abort();
  fprintf(file, "%.17g %.17g", first, second);
  for (sunindextype i = 0; i < n; ++i) fprintf(file, " %.17g", N_VGetArrayPointer(v)[i]);
  fputc('\n', file);
  fclose(file);
}

int recorded_evolve(void* mem, sunrealtype tout, N_Vector y, sunrealtype* t, int task) {
  if (tightening(0) < 1) CVodeSetMaxNumSteps(mem, -1);
  const int flag = CVode(mem, tout, y, t, task);
  if (task == CV_ONE_STEP && flag == CV_SUCCESS) return flag; /* at a time that the method chooses */
  if (*t > setting("UNTIL", INFINITY)) return flag;
  N_Vector weights = N_VClone(y);
  CVodeGetErrWeights(mem, weights);
  /* A flag must be the same. The time of a root may be off by a thousandth, as a tolerance. */
  append("values.txt", flag, *t, y);
  append("weights.txt", 1e9, 1e3 / fmax(fabs(*t), 1e-100), weights);
  N_VDestroy(weights);
  return flag;
}

int scaled_tolerances(void* mem, sunrealtype relative, sunrealtype absolute) {
  return CVodeSStolerances(mem, tightening(relative) * relative, tightening(relative) * absolute);
}

int scaled_vector_tolerances(void* mem, sunrealtype relative, N_Vector absolute) {
  N_Vector scaled = N_VClone(absolute);
  N_VScale(tightening(relative), absolute, scaled);
  const int flag = CVodeSVtolerances(mem, tightening(relative) * relative, scaled);
  N_VDestroy(scaled);
  return flag;
}
