// The solution that errors are measured against.
#pragma once

#include "benchmark/race/solver.hpp"

namespace race {

/// The exact solution if there is one. Otherwise it is a run of the problem's first peer at a tolerance near
/// rounding, which is kept in the folder `cache` for the next time.
Outputs find_reference(const Problem& problem, const std::string& cache, const Context& context);

}  // namespace race
