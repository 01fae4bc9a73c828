// The library to preload. It defines the names of ARKODE and CVODE themselves, and gives each call to
// schurstep's entry point, or, with a handle that is not ours, to the next definition of that name.
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_bbdpre.h>
#include <arkode/arkode_erkstep.h>
#include <dlfcn.h>
#include <schurstep/schurstep.h>
#include <sundials/sundials_version.h>

#include <array>
#include <cstdio>

#include "api/ported/signature.hpp"

#if SCHURSTEP_WITH_CVODE
#include "api/cvode/cvode.hpp"
#endif

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace {

/// Whether the program has loaded the SUNDIALS that schurstep was built for. Another major version has other
/// structures, so the program is left to it.
bool serves_program() {
  int major = 0;
  int minor = 0;
  int patch = 0;
  std::array<char, 64> label{};
  SUNDIALSGetVersionNumber(&major, &minor, &patch, label.data(), label.size());
  if (major == SUNDIALS_VERSION_MAJOR) return true;
  std::fprintf(stderr, "[schurstep] not used: it was built for SUNDIALS %s, and the program has %d.%d.%d\n",
               SUNDIALS_VERSION, major, minor, patch);
  return false;
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name)
/// The next definition is there, since this library links SUNDIALS.
#define CHOOSE(is_ours, theirs, ours)                    \
  ((is_ours) ? ours : [] {                               \
    static void* const next = dlsym(RTLD_NEXT, #theirs); \
    return reinterpret_cast<decltype(&ours)>(next);      \
  }())

#define SCHURSTEP_CALL(theirs, ours, name, n, verdict)                                                \
  extern "C" decltype(theirs##name) ours##name;                                                       \
  DEFINE_LIKE(theirs##name, theirs##name, n) {                                                        \
    return CHOOSE(schurstep::is_ours(handle), theirs##name, ours##name)(handle EACH_##n(ARGUMENT, )); \
  }
#define CREATE(theirs, ours, n)                                                              \
  extern "C" decltype(theirs) ours;                                                          \
  extern "C" SCHURSTEP_EXPORT void* theirs(                                                  \
      schurstep::Signature<decltype(theirs)>::Parameter<0> a0 EACH_##n(PARAMETER, theirs)) { \
    return CHOOSE(serves_program(), theirs, ours)(a0 EACH_##n(ARGUMENT, ));                  \
  }
#define FREE(theirs, ours)                                                 \
  extern "C" decltype(theirs) ours;                                        \
  extern "C" SCHURSTEP_EXPORT void theirs(void** handle) {                 \
    if (handle) CHOOSE(schurstep::is_ours(*handle), theirs, ours)(handle); \
  }
#define SCHURSTEP_CVODES(name, verdict)           \
  extern "C" int SchurStepNo##name(void* handle); \
  extern "C" SCHURSTEP_EXPORT int name(void* handle) { return SchurStepNo##name(handle); }

#include <schurstep/arkstep_calls.h>
CREATE(ARKStepCreate, SchurStepArkCreate, 4)
CREATE(ERKStepCreate, SchurStepErkCreate, 3)
FREE(ARKStepFree, SchurStepArkFree)
FREE(ERKStepFree, SchurStepErkFree)
#if SCHURSTEP_SINCE(7, 1, 0)
FREE(ARKodeFree, SchurStepOdeFree)
#endif

// The calls that the header has the compiler refuse. They would take our handle for ARKODE's.
#define UNSUPPORTED(function, symbol)                                                      \
  extern "C" SCHURSTEP_EXPORT int function() __asm__(#symbol);                             \
  int function() {                                                                         \
    std::fputs("[schurstep] " #symbol ": schurstep does not support this call\n", stderr); \
    return ARK_ILL_INPUT;                                                                  \
  }
UNSUPPORTED(refuse_braid, ARKBraid_Create)
UNSUPPORTED(refuse_braid_step, ARKBraid_TakeStep)
UNSUPPORTED(refuse_adjoint, ARKStepCreateAdjointStepper)
UNSUPPORTED(refuse_explicit_adjoint, ERKStepCreateAdjointStepper)

#if SCHURSTEP_WITH_CVODE
#include <schurstep/cvode_calls.h>
#include <schurstep/cvodes_calls.h>
CREATE(CVodeCreate, SchurStepCvCreate, 1)
FREE(CVodeFree, SchurStepCvFree)
#endif
// NOLINTEND(bugprone-macro-parentheses, readability-inconsistent-declaration-parameter-name)
