// The adapted calls that start, advance and read a run.
#include <algorithm>
#include <utility>

#include "api/cvode/adapted.hpp"

namespace schurstep::cvode {
namespace {

/// CVODE's equation is that of its nonlinear solver. A program that iterates without a linear solver has said
/// that it is not stiff, so there A is zero.
std::pair<RhsFn, RhsFn> parts_of(const Ported& given) {
  const RhsFn f = given.solver_fi ? given.solver_fi : given.fi;
  if (given.fixed_point) return {f, nullptr};
  return {nullptr, f};
}

}  // namespace

int check_started(const Call& call) {
  return call.mem->ported->fi ? CV_SUCCESS : call.fail(CV_NO_MALLOC, "CVodeInit must be called first");
}

void Init(SchurStepMem mem, CVRhsFn f, double t0, N_Vector y0) {
  require(y0 != nullptr, "y0 is NULL");
  require(f != nullptr, "the right-hand side is NULL");
  Integrator& integrator = mem->integrator;
  const std::optional<double> stop_time = integrator.settings.stop_time;
  if (ported(mem).fi && integrator.state().matches(y0)) {
    integrator.reinitialize(nullptr, f, t0, y0);
  } else {
    // Constraints may come before CVodeInit.
    std::optional<Constraints> constraints;
    if (integrator.state().matches(y0)) constraints = std::move(integrator.constraints);
    integrator.resize(t0, y0, 1, true);
    integrator.system.set_functions(nullptr, f);
    integrator.constraints = std::move(constraints);
  }
  integrator.settings.stop_time = stop_time;
  integrator.system.edit_sources() = {};
  integrator.system.edit_solver() = {};
  Ported& given = ported(mem);
  given.fi = f;
  given.integrated = {nullptr, f};
  given.solver_fi = nullptr;
  given.has_solver = false;
  given.newton = true;
  given.fixed_point = false;
}

// Unlike ARKODE's, CVODE's stop time outlasts this.
int ReInit(const Call& call, double t0, N_Vector y0) {
  if (const int flag = check_started(call)) return flag;
  Integrator& integrator = call.mem->integrator;
  const std::optional<double> stop_time = integrator.settings.stop_time;
  const auto [fe, fi] = ported(call).integrated;
  integrator.reinitialize(fe, fi, t0, y0);
  integrator.settings.stop_time = stop_time;
  return CV_SUCCESS;
}

// The history is that of CVODE's formulas, so the run starts again from its newest point.
int ResizeHistory(const Call& call, const double* times, N_Vector* states, N_Vector* slopes, int state_count,
                  int /*slope_count*/) {
  if (const int flag = check_started(call)) return flag;
  require(times && states && slopes && state_count > 0 && states[0], "the history is NULL or empty");
  call.mem->integrator.resize(times[0], states[0], 1);
  return CV_SUCCESS;
}

int Evolve(const Call& call, double tout, N_Vector yout, double* tret, int task) {
  if (const int flag = check_started(call)) return flag;
  Ported& given = ported(call);
  require(given.has_tolerances, "no tolerances have been set");
  if (given.newton && !given.has_solver)
    return call.fail(CV_NLS_INIT_FAIL, "Newton's method needs a linear solver");
  if (const auto parts = parts_of(given); parts != given.integrated) {
    call.mem->integrator.system.set_functions(parts.first, parts.second);
    given.integrated = parts;
  }
  return compat::Evolve(call, tout, yout, tret, task);
}

int GetDky(const Call& call, double t, int k, N_Vector out) {
  if (const int flag = check_started(call)) return flag;
  if (out && (k < 0 || k > highest_order(ported(call).bdf))) return call.fail(CV_BAD_K, "k is out of range");
  call.mem->integrator.derivative(t, k, out);
  return CV_SUCCESS;
}

// Programs index arrays by the order, so it stays within CVODE's range.
void GetLastOrder(SchurStepMem mem, int* order) {
  const Integrator& integrator = mem->integrator;
  *order = integrator.statistics.steps > 0
               ? std::clamp(integrator.propagator.order(), 1, ported(mem).max_order)
               : 0;
}

void GetCurrentOrder(SchurStepMem mem, int* order) { GetLastOrder(mem, order); }

void GetIntegratorStats(SchurStepMem mem, long* steps, long* evals, long* setups, long* error_failures,
                        int* last_order, int* order, double* first, double* last, double* next, double* t) {
  compat::GetStepStats(mem, steps, first, last, next, t);
  GetNumRhsEvals(mem, evals);
  GetNumLinSolvSetups(mem, setups);
  *error_failures = mem->integrator.statistics.error_failures;
  GetLastOrder(mem, last_order);
  GetCurrentOrder(mem, order);
}

void GetLinSolveStats(SchurStepMem mem, long* jacobians, long* differences, long* iterations, long* failures,
                      long* preconditioners, long* preconditioner_solves, long* product_setups,
                      long* products) {
  const CallCounts& counts = mem->integrator.system.user.counts;
  *jacobians = counts.jacobians;
  *differences = counts.differences;
  *iterations = counts.solver.iterations;
  *failures = counts.solver.failures;
  *preconditioners = counts.solver.preconditioner_setups;
  *preconditioner_solves = counts.solver.preconditioner_solves;
  *product_setups = counts.solver.product_setups;
  *products = counts.products;
}

// The two values that only CVODE's own formula has are left null.
void GetNonlinearSystemData(SchurStepMem mem, double* t, N_Vector* predicted, N_Vector* y, N_Vector* f,
                            double* gamma, double* /*inverse_l1*/, N_Vector* /*scaled_slope*/, void** data) {
  compat::GetNonlinearSystemData(mem, t, predicted, y, f, gamma, nullptr, data);
}

int GetRootInfo(SchurStepMem mem, int* found) {
  return mem->integrator.roots ? SchurStepGetRootInfo(mem, found) : CV_SUCCESS;
}

}  // namespace schurstep::cvode
