// The flag and the message for an attempt that failed in a way that a shorter step might mend.
#pragma once

#include "core/error.hpp"
#include "method/stepper.hpp"

namespace schurstep {

/// `repeated` says that shorter steps were tried.
inline Error describe_failure(Outcome outcome, bool repeated) {
  switch (outcome) {
    case Outcome::forcing_retry:
      return {repeated ? Failure::rhs_repeated : Failure::rhs_unrecovered,
              "the right-hand side failed with a recoverable error"};
    case Outcome::forcing_not_finite:
      return {Failure::rhs, "the right-hand side returned a value that is not finite (NaN or Inf)"};
    case Outcome::mass_unsolved:
      return {Failure::mass_solve, "the mass solver did not converge"};
    case Outcome::mass_retry:
      return {Failure::mass_setup,
              "the mass matrix was singular, or its function failed with a recoverable error"};
    case Outcome::product_retry:
      return {Failure::no_convergence, "the product function of A failed with a recoverable error"};
    case Outcome::product_not_finite:
      return {Failure::linear_product,
              "the product function of A returned a value that is not finite (NaN or Inf)"};
    case Outcome::diverged:
      return {Failure::no_convergence,
              "the iteration of the corrector, or its linear solver, did not converge"};
    case Outcome::too_stiff:
      return {Failure::no_convergence,
              "A is far stiffer than the Jacobian of fi, which hides the error of a step"};
    case Outcome::operator_refused:
      return {Failure::no_convergence, "the functions of A did not converge"};
    default:
      return {Failure::error_test, "the solution overflowed: it is no longer finite"};
  }
}

}  // namespace schurstep
