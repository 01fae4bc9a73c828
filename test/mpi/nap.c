/* An idle rank calls sched_yield(). On a busy machine that hands another process a whole time slice for each
 * message, and a test of seconds runs into its time-out. The tests' ranks sleep instead, and so are woken at
 * once. */
#include <sched.h>
#include <time.h>

#ifdef __linux__
#include <sys/prctl.h>

/* By default a sleep may overrun by 50 microseconds. */
__attribute__((constructor)) static void sharpen_timers(void) { prctl(PR_SET_TIMERSLACK, 1000UL); }

int sched_yield(void) {
  const struct timespec nap = {0, 15000};
  return nanosleep(&nap, NULL);
}
#endif
