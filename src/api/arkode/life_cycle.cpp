// The entry points behind ARKStepCreate, ERKStepCreate and the Free functions.
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>

#include "api/ported/calls.hpp"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

using namespace schurstep;

extern "C" {

SCHURSTEP_EXPORT void* SchurStepArkCreate(ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0,
                                          SUNContext context) {
  if (!fe && !fi) {
    Messenger().report(ARK_ILL_INPUT, "ARKStepCreate", nullptr, "there is no right-hand side");
    return nullptr;
  }
  SchurStepMem mem = create(
      "ARKStepCreate", t0, y0, context,
      [&](const Vector& /*y*/) {
        return Equation{fe, fi, true};
      },
      true);
  if (!mem) return nullptr;
  compat::route_messages(mem);
  const int flag = guarded(mem, "ARKStepCreate", [&](Integrator& /*integrator*/) {
    ported(mem).fe = fe;
    ported(mem).fi = fi;
    ported(mem).integrated = {fe, fi};
  });
  if (flag != ARK_SUCCESS) SchurStepFree(&mem);
  return mem;
}

SCHURSTEP_EXPORT void* SchurStepErkCreate(ARKRhsFn f, double t0, N_Vector y0, SUNContext context) {
  return SchurStepArkCreate(f, nullptr, t0, y0, context);
}

SCHURSTEP_EXPORT void SchurStepArkFree(void** handle) { compat::release(handle, ARKStepFree); }
SCHURSTEP_EXPORT void SchurStepErkFree(void** handle) { compat::release(handle, ERKStepFree); }
#if SCHURSTEP_SINCE(7, 1, 0)
SCHURSTEP_EXPORT void SchurStepOdeFree(void** handle) { compat::release(handle, ARKodeFree); }
#endif
}
