// One random problem, run through the C API by a random sequence of calls.
#pragma once

#include <cstdint>
#include <string>

namespace schurstep::test {

enum class Ending {
  solved,
  warned,        ///< solved, after a warning that the tolerance may be missed
  out_of_steps,  ///< the test's own budget of steps ran out
  refused,       ///< any other negative flag
  broken         ///< a call broke its contract: NaN as success, the wrong time, no message
};

struct Report {
  const char* family = "";
  Ending ending = Ending::solved;
  /// The worst RMS of error over allowance among the outputs that came with no failure and no warning.
  double ratio = 0;
  /// The worst of error over the bare tolerance, and the largest RMS of allowance over tolerance.
  double bare_ratio = 0;
  double magnification = 1;
  /// The ratio for outputs after a warning.
  double warned_ratio = 0;
  int outputs = 0;
  /// The problem, the calls with their results, and the last plan.
  std::string story;
  /// The form last asked for.
  std::string form = "AUTO";
};

Report run_trial(std::uint64_t seed);

}  // namespace schurstep::test
