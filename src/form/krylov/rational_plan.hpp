// The RATIONAL form: phi functions of A from solves with I - tau A. It costs an LU factorisation to set up,
// and so suits a Jacobian that does not last.
#pragma once

#include "form/candidate.hpp"
#include "form/krylov/krylov_operator.hpp"
#include "form/krylov/shifted_system.hpp"

namespace schurstep::rational {

/// What makes a Krylov operator a rational one.
decltype(krylov::KrylovOptions::projector) rational_projector(std::shared_ptr<ShiftedSystem> system);

/// Reads request.mass itself, and then expects inv(M) F in the slots.
Offer offer_rational(const PlanRequest& request);

}  // namespace schurstep::rational
