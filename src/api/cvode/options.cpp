// The adapted calls that set options.
#include "api/cvode/adapted.hpp"

namespace schurstep::cvode {
namespace {

template <class Set>
int set_tolerances(const Call& call, const Set& set) {
  int flag = check_started(call);
  if (flag == CV_SUCCESS) flag = set();
  if (flag == CV_SUCCESS) ported(call).has_tolerances = true;
  return flag;
}

template <class Body>
int with_projection(const Call& call, const Body& body) {
  Integrator& integrator = call.mem->integrator;
  if (!integrator.projection.function)
    return call.fail(CV_PROJ_MEM_NULL, "CVodeSetProjFn must be called first");
  body(integrator.projection);
  return CV_SUCCESS;
}

}  // namespace

int SStolerances(const Call& call, double relative, double absolute) {
  return set_tolerances(call, [&] { return SchurStepSStolerances(call, relative, absolute); });
}

int SVtolerances(const Call& call, double relative, N_Vector absolute) {
  return set_tolerances(call, [&] { return SchurStepSVtolerances(call, relative, absolute); });
}

int WFtolerances(const Call& call, CVEwtFn weights) {
  return set_tolerances(call, [&] { return SchurStepWFtolerances(call, weights); });
}

int SetConstraints(SchurStepMem mem, N_Vector constraints) {
  // Before CVodeInit, this is the first that is known of the vectors.
  if (constraints && !ported(mem).fi) {
    Settings& settings = mem->integrator.settings;
    const std::optional<double> stop_time = settings.stop_time;
    mem->integrator.resize(0, constraints, 1);
    settings.stop_time = stop_time;
  }
  return SchurStepSetConstraints(mem, constraints);
}

void SetMaxOrd(SchurStepMem mem, int order) {
  require(order > 0 && order <= highest_order(ported(mem).bdf), "the maximum order is out of range");
  ported(mem).max_order = order;
}

int SetMaxStep(SchurStepMem mem, double h) {
  require(!(h < 0), "the maximum step size is negative");
  return SchurStepSetMaxStep(mem, h);
}

int SetMinStep(SchurStepMem mem, double h) {
  require(!(h < 0), "the minimum step size is negative");
  return SchurStepSetMinStep(mem, h);
}

void SetMonitorFn(SchurStepMem mem, CVMonitorFn monitor) {
  ported(mem).monitor = monitor;
  mem->integrator.after_step = [mem] {
    const Ported& given = *mem->ported;
    if (!given.monitor || given.monitor_interval == 0) return;
    if (mem->integrator.statistics.steps % given.monitor_interval != 0) return;
    // CVODE does not look at its status either.
    mem->integrator.system.user.call("the monitor function",
                                     [&](void* data) { return given.monitor(mem, data); });
  };
}

void SetMonitorFrequency(SchurStepMem mem, long steps) {
  require(steps >= 0, "the number of steps is negative");
  ported(mem).monitor_interval = steps;
}

void SetOptions(SchurStepMem mem, const char* prefix, const char* file, int argc, char** argv) {
  compat::refuse_options(mem, prefix && *prefix ? prefix : "cvode", file, argc, argv);
}

int Diag(const Call& call) {
  if (check_started(call) != CV_SUCCESS) return CVDIAG_ILL_INPUT;
  call.mem->integrator.system.edit_sources() = {};
  call.mem->integrator.system.edit_solver() = {};
  ported(call).has_solver = true;
  return CVDIAG_SUCCESS;
}

int SetLinearSolver(const Call& call, SUNLinearSolver solver, SUNMatrix jacobian) {
  return check_started(call) == CV_SUCCESS ? compat::SetLinearSolver(call, solver, jacobian) : CVLS_ILL_INPUT;
}

int SetLinSysFn(const Call& call, CVLsLinSysFn system) {
  return compat::with_solver(call, &Ported::has_solver, CVLS_LMEM_NULL, [&] {
    LinearSystemFn& source = call.mem->integrator.system.edit_sources().system;
    source = nullptr;
    if (!system) return CV_SUCCESS;
    source = [system](double t, N_Vector y, N_Vector f, SUNMatrix out, SUNMatrix /*mass*/, auto... rest) {
      return system(t, y, f, out, rest...);
    };
    return CV_SUCCESS;
  });
}

void SetNlsRhsFn(SchurStepMem mem, CVRhsFn f) { ported(mem).solver_fi = f; }

void SetNonlinearSolver(SchurStepMem mem, SUNNonlinearSolver solver) {
  require(solver && solver->ops && solver->ops->gettype && solver->ops->solve,
          "the nonlinear solver is NULL, or lacks a required operation");
  Ported& given = ported(mem);
  require(given.fi != nullptr, "CVodeInit must be called first");
  given.solver_fi = nullptr;
  given.fixed_point = solver->ops->gettype(solver) == SUNNONLINEARSOLVER_FIXEDPOINT;
  given.newton = compat::is_newton(solver);
  compat::SetNonlinearSolver(mem, solver);
}

void SetProjFn(SchurStepMem mem, CVProjFn project) {
  require(project != nullptr, "the projection function is NULL");
  require(ported(mem).bdf, "projection needs CV_BDF");
  mem->integrator.projection.function = project;
}

int SetEpsProj(const Call& call, double tolerance) {
  return with_projection(call, [&](ProjectionOptions& options) {
    options.tolerance = tolerance > 0 ? tolerance : ProjectionOptions::kDefaultTolerance;
  });
}

int SetMaxNumProjFails(const Call& call, int failures) {
  return with_projection(call, [&](ProjectionOptions& options) {
    options.max_failures = failures > 0 ? failures : ProjectionOptions::kDefaultMaxFailures;
  });
}

int SetProjErrEst(const Call& call, int on) {
  return with_projection(call, [&](ProjectionOptions& options) { options.projects_error = on != 0; });
}

int SetProjFailEta(const Call& call, double factor) {
  return with_projection(call, [&](ProjectionOptions& options) {
    options.retry_factor = factor > 0 && factor <= 1 ? factor : ProjectionOptions::kDefaultRetryFactor;
  });
}

int SetProjFrequency(const Call& call, long steps) {
  return with_projection(call, [&](ProjectionOptions& options) { options.interval = steps < 0 ? 1 : steps; });
}

int GetNumProjEvals(const Call& call, long* projections) {
  return with_projection(call, [&](ProjectionOptions& /*options*/) {
    *projections = call.mem->integrator.statistics.projections;
  });
}

int GetNumProjFails(const Call& call, long* failures) {
  return with_projection(call, [&](ProjectionOptions& /*options*/) {
    *failures = call.mem->integrator.statistics.projection_failures;
  });
}

}  // namespace schurstep::cvode
