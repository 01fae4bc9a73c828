// The calls that set options.
#include <algorithm>

#include "api/handle.hpp"

using namespace schurstep;

namespace {

double finite_step(double h) {
  require(std::isfinite(h), "the step size is not finite (NaN or Inf)");
  return h;
}

void bound_steps(Settings& settings, double least, double most) {
  require(least <= most, "the minimum step size exceeds the maximum");
  settings.min_step = least;
  settings.max_step = most;
}

}  // namespace

int SchurStepSetMethod(SchurStepMem mem, const char* name) {
  return set(mem, __func__, [&](Settings& settings) {
    require(name != nullptr, "the name of the method is NULL");
    set_method(settings, name);
  });
}

int SchurStepSetOrder(SchurStepMem mem, int order) {
  return set(mem, __func__, [&](Settings& settings) {
    settings.family = order > 0 ? Family::runge_kutta : Settings::kDefaultFamily;
    settings.tableau = &tableau_of_order(order);
  });
}

int SchurStepSetMemoryLimit(SchurStepMem mem, sunrealtype bytes) {
  return set(mem, __func__, [&](Settings& settings) {
    require(bytes >= 0, "the memory limit is negative or NaN");
    settings.memory_limit = bytes > 0 ? bytes : default_memory_limit();
  });
}

int SchurStepSetUserData(SchurStepMem mem, void* user_data) {
  return guarded(mem, __func__, [&](Integrator& integrator) { integrator.system.user.data = user_data; });
}

int SchurStepSStolerances(SchurStepMem mem, sunrealtype reltol, sunrealtype abstol) {
  return guarded(mem, __func__, [&](Integrator& integrator) { integrator.tolerances.set(reltol, abstol); });
}

int SchurStepSVtolerances(SchurStepMem mem, sunrealtype reltol, N_Vector abstol) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    integrator.tolerances.set(reltol, integrator.state().copy_of(abstol, "abstol"));
  });
}

int SchurStepWFtolerances(SchurStepMem mem, ARKEwtFn weights) {
  return guarded(mem, __func__, [&](Integrator& integrator) { integrator.tolerances.set(weights); });
}

int SchurStepSetFixedStep(SchurStepMem mem, sunrealtype h) {
  return set(mem, __func__, [&](Settings& settings) { settings.fixed_step = finite_step(h); });
}

int SchurStepSetInitStep(SchurStepMem mem, sunrealtype h) {
  return set(mem, __func__, [&](Settings& settings) { settings.initial_step = finite_step(h); });
}

int SchurStepSetMinStep(SchurStepMem mem, sunrealtype hmin) {
  return set(mem, __func__, [&](Settings& settings) {
    bound_steps(settings, std::max(finite_step(hmin), 0.0), settings.max_step);
  });
}

int SchurStepSetMaxStep(SchurStepMem mem, sunrealtype hmax) {
  return set(mem, __func__, [&](Settings& settings) {
    require(!std::isnan(hmax), "the step size is NaN");
    bound_steps(settings, settings.min_step, hmax > 0 ? hmax : kInfinity);
  });
}

int SchurStepSetSampleInterval(SchurStepMem mem, sunrealtype interval) {
  return set(mem, __func__, [&](Settings& settings) {
    require(interval >= 0, "the interval is negative or NaN");
    settings.sample_interval = interval;
  });
}

int SchurStepSetMaxNumSteps(SchurStepMem mem, long int steps) {
  return set(mem, __func__, [&](Settings& settings) {
    settings.max_steps = steps != 0 ? steps : Settings::kDefaultMaxSteps;
  });
}

int SchurStepSetMaxErrTestFails(SchurStepMem mem, int failures) {
  return set(mem, __func__, [&](Settings& settings) {
    settings.max_error_failures = failures > 0 ? failures : Settings::kDefaultMaxErrorFailures;
  });
}

int SchurStepSetStopTime(SchurStepMem mem, sunrealtype tstop) {
  return guarded(mem, __func__, [&](Integrator& integrator) { integrator.set_stop_time(tstop); });
}

int SchurStepClearStopTime(SchurStepMem mem) {
  return set(mem, __func__, [](Settings& settings) { settings.stop_time.reset(); });
}
