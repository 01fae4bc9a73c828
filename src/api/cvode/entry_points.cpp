// An entry point for each row of cvode_calls.h and cvodes_calls.h, and those behind CVodeCreate and
// CVodeFree.
#include <nvector/nvector_serial.h>

#include "api/cvode/adapted.hpp"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

// The program chooses between CVODE and CVODES, so the library links neither, and refers to them weakly.
#pragma push_macro("SCHURSTEP_CALL")
#undef SCHURSTEP_CALL
#define WEAK(function) \
  extern "C" [[gnu::weak]] decltype(function) function;  // NOLINT(bugprone-macro-parentheses)
#define SCHURSTEP_CALL(theirs, ours, name, n, verdict) WEAK(theirs##name)
// NOLINTBEGIN(readability-redundant-declaration)
#include <schurstep/cvode_calls.h>
WEAK(CVodeFree)
// NOLINTEND(readability-redundant-declaration)
#pragma pop_macro("SCHURSTEP_CALL")

using namespace schurstep;

namespace {

int cvode_flag(Failure code) {
  switch (code) {
    case Failure::constraints:
      return CV_CONSTR_FAIL;
    case Failure::rhs_at_start:
      return CV_FIRST_RHSFUNC_ERR;
    case Failure::projection:
      return CV_PROJFUNC_FAIL;
    case Failure::projection_repeated:
      return CV_REPTD_PROJFUNC_ERR;
    default:
      return arkode_flag(code);  // the same number, for all else that a CVODE program can meet
  }
}

template <class Function, class... Arguments>
int pass_to_cvode(Function* function, const char* name, void* handle, Arguments... arguments) {
  return function ? function(handle, arguments...) : refuse_null_handle(name);
}

enum class Extra { REFUSED, UNMET, IGNORED };

int refuse_extra(void* handle, const char* function, Extra verdict) {
  if (verdict == Extra::IGNORED) return CV_SUCCESS;
  if (!handle) return refuse_null_handle(function);
  constexpr const char* kCause =
      "schurstep does not support the quadratures, sensitivities and adjoints of CVODES";
  if (!is_ours(handle)) return Messenger().report(CV_ILL_INPUT, function, nullptr, kCause);
  auto* mem = static_cast<SchurStepMem>(handle);
  return guarded(mem, function, [&](Integrator& /*integrator*/) {
    require(verdict == Extra::UNMET, kCause);
    compat::record_request(mem, "CVODES", false, kCause);
  });
}

}  // namespace

// The handle holds a problem with one unknown until CVodeInit, so that it can take options.
extern "C" SCHURSTEP_EXPORT void* SchurStepCvCreate(int family, SUNContext context) {
  const bool known = family == CV_ADAMS || family == CV_BDF;
  if (!known || !context) {
    Messenger().report(CV_ILL_INPUT, "CVodeCreate", nullptr,
                       known ? "the SUNContext is NULL" : "lmm must be CV_ADAMS or CV_BDF");
    return nullptr;
  }
  double zero = 0;
  const OwnedHandle y(N_VMake_Serial(1, &zero, context));
  const auto no_function = [](double /*t*/, N_Vector /*y*/, N_Vector /*f*/, void* /*data*/) { return -1; };
  SchurStepMem mem = create("CVodeCreate", 0, y.get(), context, [&](const Vector& /*y*/) {
    return Equation{no_function, nullptr, true};
  });
  if (!mem) return nullptr;
  compat::route_messages(mem);
  mem->messenger.flag_of = cvode_flag;
  const int flag = guarded(mem, "CVodeCreate", [&](Integrator& /*integrator*/) {
    ported(mem).bdf = family == CV_BDF;
    ported(mem).max_order = cvode::highest_order(family == CV_BDF);
  });
  if (flag != CV_SUCCESS) SchurStepFree(&mem);
  return mem;
}

extern "C" SCHURSTEP_EXPORT void SchurStepCvFree(void** handle) { compat::release(handle, CVodeFree); }

// NOLINTBEGIN(bugprone-macro-parentheses)
#define DIALECT cvode
#define FOREIGN(function, ...) pass_to_cvode(function, #function, __VA_ARGS__)
#define STARTED(...) (cvode::check_started(call) == CV_SUCCESS ? ACTS(__VA_ARGS__) : CV_NO_MALLOC)
#define WITHOUT_NAME(name, ...) (__VA_ARGS__)
#define SAME_AS(other) SchurStepCv##other WITHOUT_NAME
#define EVOLVE(name, ...) ADAPTED(Evolve, __VA_ARGS__)
// Their arguments are not read, so these need no header of CVODES.
#define SCHURSTEP_CVODES(name, verdict)                             \
  extern "C" SCHURSTEP_EXPORT int SchurStepNo##name(void* handle) { \
    return refuse_extra(handle, #name, Extra::verdict);             \
  }
// NOLINTEND(bugprone-macro-parentheses)

#include <schurstep/cvode_calls.h>
#include <schurstep/cvodes_calls.h>

#undef DIALECT
#undef FOREIGN
