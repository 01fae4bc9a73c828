// One random problem, run through the C API by a random sequence of calls.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace schurstep::test {

enum class Ending {
  solved,
  warned,        ///< solved, after a warning that the tolerance may be missed
  out_of_steps,  ///< the test's own budget of steps ran out
  refused,       ///< any other negative flag
  broken         ///< a call broke its contract: NaN as success, the wrong time, no message
};

struct Report {
  Ending ending = Ending::solved;
  /// The worst RMS of error over allowance. A warning widens the allowance by the excess that it states.
  double ratio = 0;
  /// The same over the bare tolerance, at the outputs whose allowance is within ten times that.
  double bare_ratio = 0;
  int mild_outputs = 0;
  int outputs = 0;
  /// The problem, the calls with their results, and the last plan.
  std::string story;
  /// The family of A, the form and the method last asked for, and each hazard that was drawn.
  std::vector<std::string> groups;
};

/// A `method` that is not null replaces each one that is drawn for adaptive steps.
Report run_trial(std::uint64_t seed, const char* method);
/// The same in the form SOLVER throughout.
Report run_trial_on_solver(std::uint64_t seed);

}  // namespace schurstep::test
