/* Strict C99 that asks for POSIX after the forced include, and calls ARKStep through a pointer. */
#define _POSIX_C_SOURCE 199309L /* NOLINT */
#include <arkode/arkode_arkstep.h>
#include <time.h>

int set_max_step_from_c(void* mem, double h) {
  struct timespec now;
  int (*const set)(void*, sunrealtype) = ARKStepSetMaxStep;
  return clock_gettime(CLOCK_MONOTONIC, &now) || set(mem, h);
}
