// The KRYLOV form's offer to the planner.
#pragma once

#include "operator/candidate.hpp"

namespace schurstep {

/// Takes a few passes over the entries of A.
Offer offer_krylov(const PlanRequest& request);

}  // namespace schurstep
