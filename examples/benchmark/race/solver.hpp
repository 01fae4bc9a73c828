// One interface to schurstep and to its peers, and a timed run of any of them.
#pragma once

#include "benchmark/race/problem.hpp"
#include "common/program.hpp"

namespace race {

/// The problem's F on a clock. It fails once the run has taken too long, which stops any solver.
struct TimedForcing {
  const Problem& problem;
  double time_limit;
  example::Timer timer{};
  double seconds = 0;  ///< in F

  /// An ARKRhsFn whose user data is a TimedForcing.
  static int call(sunrealtype t, N_Vector y, N_Vector f, void* self);
  /// The same for A y + F.
  static int call_whole(sunrealtype t, N_Vector y, N_Vector f, void* self);
  /// The same for any form of F. An empty one is zero.
  int time(const Field& field, double t, N_Vector y, N_Vector f);
};

struct Run {
  enum class End { finished, late, failed };

  std::string solver;
  double tolerance = 0;
  End end = End::finished;
  double error = 0;  ///< the largest of the outputs, each relative to max |reference|
  double seconds = 0;
  double forcing_seconds = 0;
  double setup_seconds = 0;  ///< in schurstep's planner
  long steps = 0;
  std::string note;  ///< schurstep's plan, or the message of a failure

  bool finished() const { return end == End::finished; }
};

class Solver {
 public:
  virtual ~Solver() = default;
  /// Sets `y` to the solution at `t`, or throws std::runtime_error.
  virtual void evolve(double t, const example::Vector& y) = 0;
  /// Fills in the steps, and the set-up and plan if it has them.
  virtual void describe(Run& run) const = 0;
};

/// The solution at each output.
using Outputs = std::vector<Values>;

/// Whether a solver's name is "schurstep", alone or followed by any of "-FORM", "-METHOD" and "-whole". The
/// last gives it A y + F as one fi, with no Jacobian.
bool is_schurstep(const std::string& solver);

/// Times `solver` from its creation to the last output, with rtol = atol = `tolerance`. An empty `reference`
/// is filled with the outputs; otherwise they are compared with it, off the clock.
Run solve(const Problem& problem, const std::string& solver, double tolerance, Outputs& reference,
          double time_limit, const Context& context);

}  // namespace race
