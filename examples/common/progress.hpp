// A line on standard error that shows how far a run has come, if that is a terminal.
#pragma once

#include <unistd.h>

#include <cstdio>

#include "common/program.hpp"

namespace example {

/// The cursor is left at the start of the line, so that a message of failure takes its place.
class Progress {
 public:
  /// For a run from 0 to `end`. Nothing is shown between the rows of a table on the same terminal.
  Progress(double end, bool table_on_stdout)
      : end_(end), visible_(isatty(STDERR_FILENO) && !(table_on_stdout && isatty(STDOUT_FILENO))) {}

  void show(double t) {
    constexpr double kPause = 0.1;  // seconds: as fast as the eye follows
    if (!visible_ || timer_.seconds() < shown_ + kPause) return;
    shown_ = timer_.seconds();
    std::fprintf(stderr, "\033[Kt = %.4g (%.0f%%), %.1f s\r", t, 100 * t / end_, shown_);
  }
  void erase() const {
    if (shown_ > 0) std::fputs("\033[K", stderr);
  }

 private:
  double end_;
  bool visible_;
  Timer timer_;
  double shown_ = 0;  // when the line was last written
};

}  // namespace example
