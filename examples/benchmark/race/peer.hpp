// CVODE, ARKStep, ERKStep and IDA, set up as an expert would.
#pragma once

#include "benchmark/race/solver.hpp"

namespace race {

/// `name` is INTEGRATOR-LINEAR, such as cvode-band or arkstep5-gmres-adi.
///   INTEGRATOR  cvode: BDF, with the analytic Jacobian; a digit after it bounds the order.
///               arkstepP: the IMEX pair of order P, with A y implicit and declared linear.
///               arkstepP-dirk: the fully implicit method of order P.
///               ida: BDF, for a problem with a mass matrix.
///   LINEAR      one of make_linear_solver's; for ARKStep "explicit", which treats everything so; for CVODE
///               "adams", which takes Adams' methods and fixed-point iteration.
/// Or it is erkstepP, the explicit method of order P.
/// Throws UsageError for any other name.
std::unique_ptr<Solver> make_peer(const std::string& name, double tolerance, TimedForcing& forcing,
                                  const example::Vector& y0, const Context& context);

}  // namespace race
