// A distributed A that couples no two ranks: each plans its own block, as a serial program would.
#pragma once

#include "operator/planner.hpp"

namespace schurstep {

/// `request.matrix` is this rank's block, and may have no rows. Collective; throws on all ranks or on none.
Plan plan_local_blocks(const PlanRequest& request);

}  // namespace schurstep
