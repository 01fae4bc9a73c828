// The MRIStepInnerStepper. Its content is the integrator itself, as nothing would free anything else.
#include "api/multirate/outer_method.hpp"
#include "api/ported/ported.hpp"

using namespace schurstep;

namespace {

/// Runs `body(mem)`, and returns MRIStep's idea of the outcome.
template <class Body>
int serve(MRIStepInnerStepper stepper, const char* operation, const Body& body) {
  void* content = nullptr;
  MRIStepInnerStepper_GetContent(stepper, &content);
  auto* mem = static_cast<SchurStepMem>(content);
  const int flag = guarded(mem, operation, [&](Integrator& /*integrator*/) { body(mem); });
  // A positive value asks for a shorter slow step from 7.2. Before that it would count as success.
  const bool recoverable = flag == ARK_TOO_MUCH_WORK || flag == ARK_ERR_FAILURE || flag == ARK_CONV_FAILURE ||
                           flag == ARK_REPTD_RHSFUNC_ERR || flag == ARK_CONSTR_FAIL;
  return SCHURSTEP_SINCE(7, 2, 0) && recoverable ? 1 : flag;
}

/// MRIStep calls reset() when it changes the state. Otherwise a substep goes on from the last one: y is then
/// no input, since under 6.x it is the user's vector, which holds an interpolated output after MRIStepEvolve.
int evolve(MRIStepInnerStepper stepper, double t0, double tout, N_Vector y) {
  return serve(stepper, "MRIStepInnerStepper_Evolve", [&](SchurStepMem mem) {
    Polynomial forcing;
    MRIStepInnerStepper_GetForcingData(stepper, &forcing.shift, &forcing.scale, &forcing.terms,
                                       &forcing.count);
    const Integrator& integrator = mem->integrator;
    const bool continues = std::abs(t0 - integrator.time()) <= time_fuzz(t0, tout - t0);
    mem->integrator.jump(t0, continues ? integrator.state().handle() : y);
    mem->integrator.set_stop_time(tout);
    point_steps(mem->integrator.settings, tout - t0);
    double t = t0;
    evolve_forced(mem, forcing, tout, y, &t, ARK_NORMAL);
  });
}

int rhs(MRIStepInnerStepper stepper, double t, N_Vector y, N_Vector f, int /*mode*/) {
  return serve(stepper, "MRIStepInnerStepper_FullRhs",
               [&](SchurStepMem mem) { full_rhs(mem->integrator, t, y, f); });
}

int reset(MRIStepInnerStepper stepper, double t, N_Vector y) {
  return serve(stepper, "MRIStepInnerStepper_Reset", [&](SchurStepMem mem) { mem->integrator.jump(t, y); });
}

#if SCHURSTEP_SINCE(7, 2, 0)
int get_error(MRIStepInnerStepper stepper, double* error) {
  return serve(stepper, "MRIStepInnerStepper_GetAccumulatedError", [&](SchurStepMem mem) {
    *error = accumulated_error(mem->integrator, ported(mem).accumulation);
  });
}

int reset_error(MRIStepInnerStepper stepper) {
  return serve(stepper, "MRIStepInnerStepper_ResetAccumulatedError",
               [](SchurStepMem mem) { clear_errors(mem->integrator); });
}

int set_tolerance(MRIStepInnerStepper stepper, double relative) {
  return serve(stepper, "MRIStepInnerStepper_SetRTol",
               [&](SchurStepMem mem) { mem->integrator.tolerances.set_relative(relative); });
}
#endif

}  // namespace

int SchurStepCreateMRIStepInnerStepper(SchurStepMem mem, MRIStepInnerStepper* stepper) {
  return guarded(mem, __func__, [&](Integrator& /*integrator*/) {
    require(stepper != nullptr, "the pointer for the result is NULL");
    if (MRIStepInnerStepper_Create(mem->context, stepper) != ARK_SUCCESS) throw std::bad_alloc();
    MRIStepInnerStepper_SetContent(*stepper, mem);
    MRIStepInnerStepper_SetEvolveFn(*stepper, evolve);
    MRIStepInnerStepper_SetFullRhsFn(*stepper, rhs);
    MRIStepInnerStepper_SetResetFn(*stepper, reset);
#if SCHURSTEP_SINCE(7, 2, 0)
    MRIStepInnerStepper_SetAccumulatedErrorGetFn(*stepper, get_error);
    MRIStepInnerStepper_SetAccumulatedErrorResetFn(*stepper, reset_error);
    MRIStepInnerStepper_SetRTolFn(*stepper, set_tolerance);
#endif
  });
}
