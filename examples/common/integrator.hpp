// A schurstep integrator that frees itself and turns failures into exceptions, and its common options.
#pragma once

#include <schurstep/schurstep.h>

#include <memory>
#include <string>

#include "common/program.hpp"
#include "common/sundials.hpp"

namespace example {

struct Settings {
  double tolerance = 1e-6;
  double absolute_tolerance = 0;  ///< 0: the same as `tolerance`
  std::string method = "AUTO";
  std::string form = "auto";
  double fixed_step = 0;  ///< 0: adaptive

  /// Offers each of the above on the command line.
  void add_to(Options& options);
};

class Integrator {
 public:
  /// For y' = A y + F(t, y) from t = 0, with no limit on the number of steps. F receives `user_data`.
  Integrator(ARKRhsFn f, void* user_data, const Matrix& a, const Vector& y0, const Settings& settings,
             const Context& context);

  /// For y' = f(t, y), with A left to the library.
  Integrator(ARKRhsFn f, void* user_data, const Vector& y0, const Settings& settings, const Context& context);

  SchurStepMem get() const { return memory_.get(); }
  /// Throws, with the library's message, if a call on this integrator returned a negative `flag`.
  void check(int flag) const;
  /// SchurStepEvolve. Returns the time of `y`.
  double evolve(double tout, const Vector& y, int task = ARK_NORMAL);
  /// Prints the plan, the counts of work, and `seconds` as the time of the run.
  void report(double seconds, FILE* out = stdout) const;

 private:
  Integrator(SchurStepMem memory, void* user_data, const Settings& settings);

  struct Free {
    void operator()(SchurStepMem memory) const { SchurStepFree(&memory); }
  };
  std::unique_ptr<std::remove_pointer_t<SchurStepMem>, Free> memory_;
};

/// The k-th of `count` evenly spaced times in (0, end]. The last is `end` exactly.
inline double output_time(long k, long count, double end) {
  return end * (static_cast<double>(k) / static_cast<double>(count));
}

}  // namespace example
