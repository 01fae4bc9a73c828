// The flag and the message for an attempt that failed in a way that a shorter step might mend.
#pragma once

#include "backend/error.hpp"
#include "method/stepper.hpp"

namespace schurstep {

/// `repeated` says that shorter steps were tried.
inline Error describe_failure(Outcome outcome, bool repeated) {
  switch (outcome) {
    case Outcome::forcing_retry:
      return {repeated ? ARK_REPTD_RHSFUNC_ERR : ARK_UNREC_RHSFUNC_ERR,
              "the right-hand side failed with a recoverable error"};
    case Outcome::forcing_not_finite:
      return {ARK_RHSFUNC_FAIL, "the right-hand side returned a value that is not finite (NaN or Inf)"};
    case Outcome::product_retry:
      return {ARK_CONV_FAILURE, "the product function of A failed with a recoverable error"};
    case Outcome::product_not_finite:
      return {ARK_LSOLVE_FAIL, "the product function of A returned a value that is not finite (NaN or Inf)"};
    case Outcome::too_stiff:
      return {ARK_CONV_FAILURE, "A is far stiffer than the Jacobian of fi, which hides the error of a step"};
    case Outcome::operator_refused:
      return {ARK_CONV_FAILURE, "the functions of A did not converge"};
    default:
      return {ARK_ERR_FAILURE, "the solution overflowed: it is no longer finite"};
  }
}

}  // namespace schurstep
