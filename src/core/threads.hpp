// Parallel loops by OpenMP, or plain loops without it.
#pragma once

#include <algorithm>
#include <chrono>

#include "core/memory.hpp"
#include "core/traps.hpp"

#ifdef SCHURSTEP_WITH_OPENMP
#include <omp.h>
#endif

namespace schurstep {

/// How many threads the application allows a loop that starts here. Inside a parallel region that is one.
inline int available_threads() {
#ifdef SCHURSTEP_WITH_OPENMP
  return omp_in_parallel() ? 1 : omp_get_max_threads();
#else
  return 1;
#endif
}

/// What threads have saved the loops of one calling thread, in seconds. If the cores are taken, as by a
/// second run beside this one, a loop of microseconds waits milliseconds for its last thread. Loops then run
/// alone for a while. They give the same bits either way, so this one decision may read a clock.
class ThreadAccount {
 public:
  /// That of the calling thread. Busy cores are a fact about the machine, and not about one integrator.
  static ThreadAccount& own() {
    thread_local ThreadAccount account;
    return account;
  }
  static double now() {
    return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
  }

  bool allows_threads(double time) const { return time >= resume_; }
  /// A loop that ended at `time` took that much less than it would have alone.
  void record(double saving, double time) {
    balance_ = std::min(balance_ + saving, kMostCredit);
    if (balance_ >= 0) return;
    resume_ = time + std::min(kRest * (kFirstCredit - balance_), kLongestRest);
    balance_ = kFirstCredit;
  }

 private:
  /// Enough to wake a team, and to ride out a hiccup of the system.
  static constexpr double kFirstCredit = 3e-4;
  static constexpr double kMostCredit = 2e-3;
  /// A rest is this many times the loss, so that trying again costs a few percent at most.
  static constexpr double kRest = 50;
  static constexpr double kLongestRest = 2;

  double balance_ = kFirstCredit;
  double resume_ = 0;
};

/// Calls body(job, thread) for each job in [0, jobs), with thread < `threads`. Each thread takes one run of
/// consecutive jobs. The body must not throw, nor call a BLAS that may start threads of its own.
template <class Body>
void parallel_for([[maybe_unused]] int threads, Index jobs, const Body& body) {
#ifdef SCHURSTEP_WITH_OPENMP
  // Even a team of one allocates.
  if (threads > 1 && jobs > 1 && ThreadAccount::own().allows_threads(ThreadAccount::now())) {
    const double start = ThreadAccount::now();
    double alone = 0;
#pragma omp parallel num_threads(threads)
    {
      const MaskTraps traps;  // the application's threads may have them on
      const double begun = ThreadAccount::now();
      Index done = 0;
#pragma omp for schedule(static) nowait
      for (Index job = 0; job < jobs; ++job) body(job, omp_get_thread_num()), ++done;
      if (omp_get_thread_num() == 0)
        alone = (ThreadAccount::now() - begun) * static_cast<double>(jobs) / static_cast<double>(done);
    }
    const double end = ThreadAccount::now();
    return ThreadAccount::own().record(alone - (end - start), end);
  }
#endif
  for (Index job = 0; job < jobs; ++job) body(job, 0);
}

/// As many threads as are available, and have at least `least_each` of the work.
inline int threads_for(Index work, Index least_each) {
  if (work < 2 * least_each) return 1;
  return static_cast<int>(std::min<Index>(available_threads(), work / least_each));
}

/// Cuts [0, count) into one range for each thread, and calls body(first, end, thread) like parallel_for().
template <class Body>
void parallel_ranges(int threads, Index count, const Body& body) {
  parallel_for(threads, threads, [&](Index part, int thread) {
    body(count * part / threads, count * (part + 1) / threads, thread);
  });
}

}  // namespace schurstep
