// What the PDE drivers share: the command line, the progress line, the CSV file, the picture and the verdict.
#pragma once

#include <schurstep/schurstep.h>

#include <optional>

#include "common/csv.hpp"
#include "common/plot.hpp"
#include "common/program.hpp"
#include "common/progress.hpp"
#include "common/sundials.hpp"

namespace example {

using Values = std::vector<double>;

/// `count` values of `function`, at 0, 1, 2 and so on.
template <class Function>
Values tabulate(long count, Function function) {
  Values values(count);
  for (long i = 0; i < count; ++i) values[i] = function(i);
  return values;
}

Values values_of(const Vector& y);

class Simulation {
 public:
  /// A driver's own values of the options.
  struct Defaults {
    long size;
    const char* size_help;
    double end;
    long outputs;
    double error_in_tolerances;  ///< the check's limit, as a multiple of the tolerance
  };

  /// Parses the command line. Add the driver's own options first.
  Simulation(Options& options, const Defaults& defaults);

  const Context context = make_context();
  long size;
  double end;
  double tolerance = 1e-6;
  std::string picture;  ///< the path of the PNG file, or ""

  /// Takes over a new integrator, and sets its method, its fixed step if any, and its stop time.
  SchurStepMem adopt(SchurStepMem mem);
  /// Throws, with the library's message, if a call on that integrator returned a negative `flag`.
  void check(int flag) const;

  /// The times of the outputs after 0.
  Values output_times() const;
  /// Writes a row of the CSV file and moves the progress line. The first call gives the initial state.
  void record(double t, const Values& u);
  /// Notes that a result is off by `difference`, on a solution of size about 1.
  void note_error(double difference);
  void compare(const Values& u, const Values& exact);
  /// Draws all that was recorded, over x and t. The points `x` rise, but need not be evenly spaced.
  void draw_history(const std::string& title, const Values& x, const std::string& commands = "") const;
  /// Prints the plan, the work, and the largest error against `reference`. Throws if that is too large.
  void conclude(const char* reference) const;

 private:
  long outputs_;
  std::string method_ = "AUTO";
  double step_ = 0;
  double max_error_ = 0;
  std::string csv_path_;

  std::unique_ptr<std::remove_pointer_t<SchurStepMem>, void (*)(SchurStepMem)> mem_;
  std::optional<Csv> csv_;
  std::optional<Progress> progress_;
  std::vector<Values> history_;
  Timer timer_;
  double seconds_ = 0;  ///< at the last output
  double error_ = 0;
};

}  // namespace example
