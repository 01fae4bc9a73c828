// The verdicts that the tables of ARKODE's and CVODE's calls share. The two agree on the flags that are used
// here.
#pragma once

#include <string_view>

#include "api/ported/calls.hpp"
#include "api/ported/signature.hpp"

namespace schurstep::compat {

/// Clears an argument if it is an output, which is to say a pointer to a number or to a pointer.
template <class T>
bool clear_output(T argument) {
  if constexpr (std::is_pointer_v<T> && std::is_scalar_v<std::remove_pointer_t<T>>) {
    if (!argument) return false;
    *argument = {};
  }
  return true;
}

/// A call with a handle of schurstep. It stands for that handle as an argument.
struct Call {
  SchurStepMem mem;
  const char* function;
  const char* suffix;

  operator SchurStepMem() const { return mem; }  // NOLINT(google-explicit-constructor)
  int fail(int flag, const char* cause) const {
    return mem->messenger.report(flag, function, nullptr, cause);
  }
};

template <class... Arguments>
int zero(const Call& call, Arguments... arguments) {
  return (clear_output(arguments) && ...) ? ARK_SUCCESS
                                          : call.fail(ARK_ILL_INPUT, "the pointer for a result is NULL");
}

template <class... Arguments>
int refused(const Call& call, Arguments... arguments) {
  (clear_output(arguments), ...);
  return call.fail(ARK_ILL_INPUT,
                   "schurstep has no Butcher table, Newton iteration or saved Jacobian to show");
}

template <class... Arguments>
int off_only(const Call& call, Arguments... arguments) {
  return guarded(call, call.function, [&](Integrator& /*integrator*/) {
    record_request(call, call.suffix, (!arguments && ...),
                   format("schurstep does not support %s", call.function));
  });
}

/// For a call that only saves time in SUNDIALS.
template <class... Arguments>
int noticed(const Call& call, Arguments... arguments) {
  return guarded(call, call.function, [&](Integrator& integrator) {
    if ((arguments || ...))
      integrator.system.user.notice(call.suffix, format("%s has no effect", call.function));
  });
}

/// Runs `body`, which may throw and may return a flag. A getter's outputs are checked and cleared first.
template <bool Getter, class Body, class... Arguments>
int adapted(const Body& body, const Call& call, [[maybe_unused]] Arguments... arguments) {
  if constexpr (Getter) {
    if (zero(call, arguments...) != ARK_SUCCESS) return ARK_ILL_INPUT;
  }
  return guarded(call, call.function, [&](Integrator& /*integrator*/) { return body(); });
}

/// Whether a call writes one value through each of its pointers.
constexpr bool is_getter(std::string_view suffix) {
  return suffix.substr(0, 3) == "Get" && suffix != "GetRootInfo";
}

template <class Body>
int with_solver(const Call& call, bool Ported::*attached, int flag_if_missing, const Body& body) {
  if (call.mem->ported && (*call.mem->ported).*attached) return solver_flag(body());
  return call.fail(flag_if_missing, "the linear solver must be attached first");
}

}  // namespace schurstep::compat

// NOLINTBEGIN(bugprone-macro-parentheses)
#define ACTS(name, ...) SchurStep##name(__VA_ARGS__)
#define JACOBIAN(...) \
  compat::with_solver(call, &Ported::has_solver, ARKLS_LMEM_NULL, [&] { return ACTS(__VA_ARGS__); })
/// DIALECT is the namespace of the adapted calls.
#define ADAPTED(name, ...) \
  compat::adapted<compat::is_getter(#name)>([&] { return DIALECT::name(__VA_ARGS__); }, __VA_ARGS__)
#define IGNORED(name, ...) ARK_SUCCESS
#define NOTICED(name, ...) compat::noticed(__VA_ARGS__)
#define BAND_EVALS(name, ...) ADAPTED(GetNumGfnEvals, __VA_ARGS__)
#define BAND_INIT(name, ...) PRECONDITIONER(InitBand, __VA_ARGS__)
#define BBD_INIT(name, ...) PRECONDITIONER(InitBlocks, __VA_ARGS__)
#define BBD_REINIT(name, ...) PRECONDITIONER(ReInitBlocks, __VA_ARGS__)
#define PRECONDITIONER(function, ...)                             \
  compat::with_solver(call, &Ported::has_solver, ARKLS_LMEM_NULL, \
                      [&] { return compat::function(__VA_ARGS__); })
#define ZERO(name, ...) compat::zero(__VA_ARGS__)
#define OFF_ONLY(name, ...) compat::off_only(__VA_ARGS__)
#define REFUSED(name, ...) compat::refused(__VA_ARGS__)

/// The entry point for a row. FOREIGN(function, arguments) takes a handle that is not ours.
#define SCHURSTEP_CALL(theirs, ours, name, n, verdict)                                                 \
  DEFINE_LIKE(theirs##name, ours##name, n) {                                                           \
    if (!is_ours(handle)) return FOREIGN(theirs##name, handle EACH_##n(ARGUMENT, ));                   \
    [[maybe_unused]] const compat::Call call{static_cast<SchurStepMem>(handle), #theirs #name, #name}; \
    return Signature<decltype(theirs##name)>::Result(verdict(name, call EACH_##n(ARGUMENT, )));        \
  }
// NOLINTEND(bugprone-macro-parentheses)
