// The form SOLVER: the shifted systems of a lagged A are left to the user's own linear solver.
#pragma once

#include "form/candidate.hpp"

namespace schurstep::solver {

/// The user's solver, as the planner sees it.
class Source : public ShiftedSolver {
 public:
  /// What it is, in a few words.
  virtual std::string description() const = 0;
  /// The iterations of all its solves in a step: as measured so far, or at first a guess.
  virtual double iterations_per_step() const = 0;
};

/// `source` may be null.
Offer offer_solver(const PlanRequest& request, const std::shared_ptr<Source>& source);

}  // namespace schurstep::solver
