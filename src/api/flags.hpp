// ARKODE's flags for the library's own codes.
#pragma once

#include <schurstep/schurstep.h>

#include "core/error.hpp"

namespace schurstep {

inline int arkode_flag(Failure code) {
  switch (code) {
    case Failure::invalid_input:
      return ARK_ILL_INPUT;
    case Failure::out_of_memory:
      return ARK_MEM_FAIL;
    case Failure::too_much_work:
      return ARK_TOO_MUCH_WORK;
    case Failure::too_much_accuracy:
      return ARK_TOO_MUCH_ACC;
    case Failure::too_close:
      return ARK_TOO_CLOSE;
    case Failure::error_test:
      return ARK_ERR_FAILURE;
    case Failure::no_convergence:
      return ARK_CONV_FAILURE;
    case Failure::constraints:
      return ARK_CONSTR_FAIL;
    case Failure::linear_setup:
      return ARK_LSETUP_FAIL;
    case Failure::linear_product:
      return ARK_LSOLVE_FAIL;
    case Failure::mass_missing:
      return ARK_MASSINIT_FAIL;
    case Failure::mass_setup:
      return ARK_MASSSETUP_FAIL;
    case Failure::mass_product:
      return ARK_MASSMULT_FAIL;
    case Failure::mass_solve:
      return ARK_MASSSOLVE_FAIL;
    case Failure::rhs:
    case Failure::rhs_at_start:
      return ARK_RHSFUNC_FAIL;
    case Failure::rhs_repeated:
      return ARK_REPTD_RHSFUNC_ERR;
    case Failure::rhs_unrecovered:
      return ARK_UNREC_RHSFUNC_ERR;
    case Failure::root_function:
      return ARK_RTFUNC_FAIL;
    case Failure::step_function:
      return ARK_POSTPROCESS_STEP_FAIL;
    case Failure::stage_function:
      return ARK_POSTPROCESS_STAGE_FAIL;
#if SCHURSTEP_SINCE(6, 7, 0)
    case Failure::controller:
      return ARK_CONTROLLER_ERR;
#endif
    case Failure::bad_time:
      return ARK_BAD_T;
    case Failure::bad_output_vector:
      return ARK_BAD_DKY;
    case Failure::vector_operation:
      return ARK_VECTOROP_ERR;
    default:
      return ARK_UNRECOGNIZED_ERROR;
  }
}

}  // namespace schurstep
