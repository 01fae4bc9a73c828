// Whether the Jacobian is stored, left to the user's solver, or both for the planner to weigh.
#pragma once

#include "problem/linear_part.hpp"

namespace schurstep {

/// What the settings say about the user's solver.
enum class SolverUse { never, weighed, always };

struct SolverChoice {
  bool stores = true;   ///< the entries of the Jacobian may be taken, if the vector allows it
  bool solves = false;  ///< the user's solver is on offer
};

/// It is collective, and may call fi three times. `named` says that the user insists on that solver.
SolverChoice choose_solver(RhsFn fi, const LinearInputs& inputs, const LinearizationPoint& site, bool named);

}  // namespace schurstep
