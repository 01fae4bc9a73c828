// What a form offers to the planner, before any of the expensive work is done.
#pragma once

#include "form/plan.hpp"

namespace schurstep {

/// Costs are modelled seconds, from form/costs.hpp.
struct Candidate {
  std::string name;
  double setup_cost = 0;
  /// One step of size h, without the calls of F. The plan keeps it, so it must own what it reads.
  std::function<double(double h)> step_cost;
  double bytes = 0;
  /// The relative error that the form itself adds to the solution.
  double accuracy = 0;
  /// Builds the plan and checks it against A. Empty if the check fails, so that the next best is tried.
  std::function<std::optional<Plan>()> build;
  /// If set, the costs and the bytes are only lower bounds, and this takes the time to find the true ones. It
  /// is called only for a candidate that could win, and owns what it reads.
  std::function<Candidate()> refine{};
};

/// A form's answer to a request: a candidate, or in a few words why there is none.
struct Offer {
  std::optional<Candidate> candidate;
  std::string refusal;
};

/// The planner, as it is handed to a form that reduces A to other matrices.
struct Planner {
  Plan (*plan)(PlanRequest request);
  /// The candidate that plan() would try first, or none. Throws nothing that plan() would not.
  std::optional<Candidate> (*best)(const PlanRequest& request);
};

}  // namespace schurstep
