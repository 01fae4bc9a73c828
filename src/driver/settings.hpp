// The options that the user sets, and the counts that the user reads.
#pragma once

#include <arkode/arkode.h>

#include <optional>

#include "backend/machine.hpp"
#include "method/tableau.hpp"
#include "operator/planner.hpp"

namespace schurstep {

struct Settings {
  // ARKStep's defaults.
  static constexpr long kDefaultMaxSteps = 500;
  static constexpr int kDefaultMaxErrorFailures = 7;
  static constexpr int kDefaultMaxRetries = 10;
  static constexpr int kDefaultMaxConstraintFailures = 10;

  const Tableau* tableau = &tableaus().front();
  Form form = Form::automatic;
  double fixed_step = 0;    ///< 0 for adaptive steps
  double initial_step = 0;  ///< 0 to have it estimated
  double min_step = 0;
  double max_step = kInfinity;
  long max_steps = kDefaultMaxSteps;  ///< in one call; negative for no limit
  int max_error_failures = kDefaultMaxErrorFailures;
  int max_retries = kDefaultMaxRetries;  ///< in one step, after F asked for one or a value was not finite
  int max_constraint_failures = kDefaultMaxConstraintFailures;
  double memory_limit = default_memory_limit();  ///< bytes, for the plan
  std::optional<double> stop_time;
  ARKPostProcessFn postprocess = nullptr;

  bool adaptive() const { return fixed_step == 0; }
};

/// The error estimates of the accepted steps, as WRMS norms, for an outer method that controls our tolerance.
struct ErrorTally {
  double since = 0;  ///< when the tally began
  double largest = 0;
  double sum = 0;
  double integral = 0;  ///< the sum of |h| times each
};

struct Statistics {
  long steps = 0;
  long attempts = 0;
  long error_failures = 0;
  long retries = 0;
  long constraint_failures = 0;
  long factorizations = 0;
  double setup_seconds = 0;
  double first_step = 0;
  double last_step = 0;
  double last_attempt = 0;
  ErrorTally errors;
};

}  // namespace schurstep
