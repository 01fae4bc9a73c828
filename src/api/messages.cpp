// Messages and flag names.
#include <cstring>

#include "api/handle.hpp"

namespace schurstep {

int Messenger::report(int flag, const char* function, const double* t, const char* cause) noexcept {
  if (t) {
    std::snprintf(text_.data(), text_.size(), "at t = %.10g: %s", *t, cause);
  } else {
    std::snprintf(text_.data(), text_.size(), "%s", cause);
  }
  if (handler) {
    try {
      handler(flag, "schurstep", function, text_.data(), handler_data);
    } catch (...) {
      return flag;  // it still reports the failure
    }
  } else if (file) {
    std::fprintf(file, "[schurstep] %s: %s\n", function, text_.data());
    std::fflush(file);
  }
  return flag;
}

void Messenger::warn(const char* function, const char* text) const noexcept {
  Messenger(*this).report(ARK_WARNING, function, nullptr, text);
}

int Messenger::report_exception(const char* function, const double* t) noexcept {
  try {
    throw;
  } catch (const Error& error) {
    return report(flag_of(error.code()), function, t, error.what());
  } catch (const std::bad_alloc&) {
    return report(ARK_MEM_FAIL, function, t, "out of memory");
  } catch (const std::length_error&) {
    return report(ARK_MEM_FAIL, function, t, "out of memory: the problem is too large");
  } catch (const std::exception& error) {
    return report(ARK_UNRECOGNIZED_ERROR, function, t, error.what());
  } catch (...) {
    return report(ARK_UNRECOGNIZED_ERROR, function, t, "an unknown exception was thrown");
  }
}

int refuse_null_handle(const char* function) noexcept {
  return Messenger().report(ARK_MEM_NULL, function, nullptr, "the handle is NULL");
}

}  // namespace schurstep

using namespace schurstep;

int SchurStepSetErrHandlerFn(SchurStepMem mem, SchurStepErrHandlerFn handler, void* data) {
  return guarded(mem, __func__, [&](Integrator& /*integrator*/) {
    mem->messenger.handler = handler;
    mem->messenger.handler_data = data;
  });
}

int SchurStepSetErrFile(SchurStepMem mem, FILE* file) {
  return guarded(mem, __func__, [&](Integrator& /*integrator*/) { mem->messenger.file = file; });
}

const char* SchurStepGetLastError(SchurStepMem mem) {
  return mem ? mem->messenger.last() : "the handle is NULL";
}

char* SchurStepGetReturnFlagName(long int flag) {
  // Indexed by 2 - flag. ARKODE's own table is reached by another name in each version.
  static constexpr std::array kNames{
      "ARK_ROOT_RETURN",       "ARK_TSTOP_RETURN",      "ARK_SUCCESS",        "ARK_TOO_MUCH_WORK",
      "ARK_TOO_MUCH_ACC",      "ARK_ERR_FAILURE",       "ARK_CONV_FAILURE",   "ARK_LINIT_FAIL",
      "ARK_LSETUP_FAIL",       "ARK_LSOLVE_FAIL",       "ARK_RHSFUNC_FAIL",   "ARK_FIRST_RHSFUNC_ERR",
      "ARK_REPTD_RHSFUNC_ERR", "ARK_UNREC_RHSFUNC_ERR", "ARK_RTFUNC_FAIL",    "ARK_LFREE_FAIL",
      "ARK_MASSINIT_FAIL",     "ARK_MASSSETUP_FAIL",    "ARK_MASSSOLVE_FAIL", "ARK_MASSFREE_FAIL",
      "ARK_MASSMULT_FAIL",     "ARK_CONSTR_FAIL",       "ARK_MEM_FAIL",       "ARK_MEM_NULL",
      "ARK_ILL_INPUT",         "ARK_NO_MALLOC",         "ARK_BAD_K",          "ARK_BAD_T",
      "ARK_BAD_DKY",           "ARK_TOO_CLOSE",         "ARK_VECTOROP_ERR"};
  static_assert(kNames.size() == ARK_ROOT_RETURN - ARK_VECTOROP_ERR + 1);
  if (flag <= ARK_ROOT_RETURN && flag >= ARK_VECTOROP_ERR) return strdup(kNames[ARK_ROOT_RETURN - flag]);
  switch (flag) {
    case ARK_WARNING:
      return strdup("ARK_WARNING");
    case ARK_INNERSTEP_FAIL:
      return strdup("ARK_INNERSTEP_FAIL");
    case ARK_POSTPROCESS_STEP_FAIL:
      return strdup("ARK_POSTPROCESS_STEP_FAIL");
    case ARK_UNRECOGNIZED_ERROR:
      return strdup("ARK_UNRECOGNIZED_ERROR");
    default:
      return strdup("NONE");
  }
}
