// What all parts of the driver share.
#pragma once

#include "driver/audit.hpp"
#include "driver/constraints.hpp"
#include "driver/invariants.hpp"
#include "driver/projection.hpp"
#include "driver/settings.hpp"
#include "driver/step_rules.hpp"
#include "driver/tolerances.hpp"
#include "problem/system.hpp"

namespace schurstep {

/// The problem and the options that the user sets, and the results that the user reads besides the solution.
struct Run {
  Run(const Equation& equation, const Vector& model) : system(equation, model) {}

  System system;
  Settings settings;
  Tolerances tolerances;
  std::optional<Constraints> constraints;
  ProjectionOptions projection;
  std::function<void()> after_step;  ///< may be empty
  Controller controller;
  StepRules rules;
  Statistics statistics;
  Audit audit;
  Invariants invariants;
};

}  // namespace schurstep
