// Chooses a form for A and builds its operator.
#pragma once

#include <memory>
#include <string>

#include "backend/matrix.hpp"
#include "operator/operator.hpp"

namespace schurstep {

enum class Form { automatic, split, schur, matrix, resolvent, krylov };

struct PlanRequest {
  std::shared_ptr<const Matrix> matrix;  ///< A
  /// If there is one, the operator is to be that of inv(M) A. The driver applies inv(M) to F itself.
  std::shared_ptr<const Matrix> mass;
  Form form = Form::automatic;
  /// The relative accuracy that the run asks for.
  double tolerance = 1e-4;
  /// The length of time that the plan is known to be needed for; negative if time runs backward.
  double horizon = 1;
  bool fixed_step = false;
  /// The bytes that the plan and its operator may take.
  double memory_limit = kInfinity;
};

struct Plan {
  std::unique_ptr<Operator> op;
  /// For SchurStepPrintPlan: the form in a line, then the reasons for it in whole lines.
  std::string form;
  std::string reasons;
  /// The driver plans again once the run outlasts `valid_for`, or asks for a tolerance below `accuracy`.
  double valid_for = kInfinity;
  double accuracy = 0;
  /// Whether the operator needs h > 0. The driver then plans again if time turns round.
  bool forward_only = false;
  /// Modelled seconds to make the plan, and for one step of the default method without its calls of F.
  /// Decisions rest on these and never on a clock, so that a run can be repeated.
  double setup_cost = 0;
  double step_cost = 0;
};

/// Throws Error if LAPACK fails, or if the form that was asked for cannot serve.
Plan make_plan(const PlanRequest& request);

}  // namespace schurstep
