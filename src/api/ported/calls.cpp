#include "api/ported/calls.hpp"

#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include <algorithm>
#include <string_view>
#include <utility>

#include "problem/solver/user_solver.hpp"

namespace schurstep::compat {

#if SCHURSTEP_SINCE(7, 0, 0)
// SUNDIALS has no public way to call a context's error handlers. The default one writes to this logger.
void route_messages(SchurStepMem mem) {
  mem->messenger.handler_data = mem->context;
  mem->messenger.handler = [](int flag, const char* module, const char* function, char* message,
                              void* context) {
    SUNLogger logger = nullptr;
    if (SUNContext_GetLogger(static_cast<SUNContext>(context), &logger) != SUN_SUCCESS || !logger) return;
    const SUNLogLevel level = flag == ARK_WARNING ? SUN_LOGLEVEL_WARNING : SUN_LOGLEVEL_ERROR;
    SUNLogger_QueueMsg(logger, level, module, function, "%s", message);
  };
}
#else
void route_messages(SchurStepMem /*mem*/) {}
#endif

void release(void** handle, void (*their_free)(void**)) {
  if (!handle) return;
  if (is_ours(*handle)) {
    auto* mem = static_cast<SchurStepMem>(std::exchange(*handle, nullptr));
    SchurStepFree(&mem);
  } else if (their_free) {
    their_free(handle);
  }
}

void refuse_options(SchurStepMem mem, const char* prefix, const char* file, int argc, char** argv) {
  const std::string start = std::string(prefix) + ".";
  bool given = file && *file;
  for (int i = 1; argv && i < argc; ++i) given = given || std::string_view(argv[i]).rfind(start, 0) == 0;
  record_request(mem, start.c_str(), !given,
                 "schurstep does not read options from a file or the command line: call their Set functions");
}

int solver_flag(int flag) {
  if (flag == ARK_SUCCESS) return ARKLS_SUCCESS;
  return flag == ARK_MEM_FAIL ? ARKLS_MEM_FAIL : ARKLS_ILL_INPUT;
}

void record_request(SchurStepMem mem, const char* topic, bool honoured, const std::string& message) {
  if (honoured) {
    ported(mem).unmet.erase(topic);
    return;
  }
  ported(mem).unmet[topic] = message;
  throw Error(Failure::invalid_input, message);
}

int Evolve(SchurStepMem mem, double tout, N_Vector yout, double* tret, int task) {
  require_honoured(mem);
  // SUNDIALS finds tout too close to t0 only if it has to estimate the first step.
  Integrator& integrator = mem->integrator;
  if (task == ARK_NORMAL && tout == integrator.time() && integrator.trajectory.fresh() &&
      integrator.settings.given_step() != 0 && tret && integrator.state().matches(yout)) {
    integrator.deliver_state(yout);
    *tret = tout;
    return ARK_SUCCESS;
  }
  const int flag = SchurStepEvolve(mem, tout, yout, tret, task);
  // Before 6.6.1 an output at the stop time is a plain success, and the stop time stays for the next call.
  if (!SCHURSTEP_SINCE(6, 6, 1) && flag == ARK_TSTOP_RETURN && task == ARK_NORMAL &&
      std::abs(*tret - tout) <= 2 * kEpsilon * std::abs(*tret)) {
    integrator.settings.stop_time = std::exchange(*tret, tout);
    return ARK_SUCCESS;
  }
  return flag;
}

int SetLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix jacobian) {
  return solver_flag(guarded(mem, "SetLinearSolver", [&](Integrator& /*integrator*/) {
    require(solver != nullptr, "the linear solver is NULL");
    const int flag = SchurStepSetLinearSolver(mem, solver, jacobian);
    if (flag != ARK_SUCCESS) return flag;
    // A new solver starts with differences: the old functions may not suit its matrix.
    if (std::exchange(ported(mem).has_solver, true)) {
      SchurStepSetJacFn(mem, nullptr);
      SchurStepSetJacTimes(mem, nullptr, nullptr);
      SchurStepSetPreconditioner(mem, nullptr, nullptr);
    }
    return flag;
  }));
}

int SetLSNormFactor(SchurStepMem mem, double factor) {
  if (!ported(mem).has_solver) return ARKLS_LMEM_NULL;
  mem->integrator.system.edit_solver().norm_factor = factor;
  return ARKLS_SUCCESS;
}

bool is_newton(SUNNonlinearSolver solver) { return solver->ops->solve == SUNNonlinSolSolve_Newton; }

void SetNonlinearSolver(SchurStepMem mem, SUNNonlinearSolver solver) {
  if (!solver || !solver->ops || is_newton(solver) || solver->ops->solve == SUNNonlinSolSolve_FixedPoint)
    return;
  mem->integrator.system.user.notice("nonlinear", "your nonlinear solver is not called");
}

int InitBand(SchurStepMem mem, sunindextype /*size*/, sunindextype upper, sunindextype lower) {
  return SchurStepSetBandPreconditioner(mem, upper, lower);
}

int InitBlocks(SchurStepMem mem, sunindextype /*size*/, sunindextype upper_differenced,
               sunindextype lower_differenced, sunindextype upper, sunindextype lower, double increment,
               LocalRhsFn local, ExchangeFn exchange) {
  return SchurStepSetBBDPreconditioner(mem, upper_differenced, lower_differenced, upper, lower, increment,
                                       local, exchange);
}

int ReInitBlocks(SchurStepMem mem, sunindextype upper_differenced, sunindextype lower_differenced,
                 double increment) {
  const BandOptions band = mem->integrator.system.solver.band.value_or(BandOptions{});
  return SchurStepSetBBDPreconditioner(mem, upper_differenced, lower_differenced, band.kept.upper,
                                       band.kept.lower, increment, band.local, band.exchange);
}

void GetCurrentGamma(SchurStepMem mem, double* gamma) {
  if (const UserSolver* solver = mem->integrator.system.active_solver()) *gamma = solver->gamma();
}

void GetNonlinearSystemData(SchurStepMem mem, double* t, N_Vector* predicted, N_Vector* y, N_Vector* f,
                            double* gamma, N_Vector* /*stage_data*/, void** data) {
  const UserSolver* solver = mem->integrator.system.active_solver();
  require(solver != nullptr, "there is no nonlinear system, since the run does not use your linear solver");
  *t = solver->point().time();
  *predicted = *y = solver->point().state().handle();
  *f = solver->point().value().handle();
  *gamma = solver->gamma();
  GetUserData(mem, data);
}

void GetNumGfnEvals(SchurStepMem mem, long* evals) {
  *evals = mem->integrator.system.user.counts.band_differences;
}
void GetNumJTSetupEvals(SchurStepMem mem, long* setups) {
  *setups = mem->integrator.system.user.counts.solver.product_setups;
}

void GetCurrentState(SchurStepMem mem, N_Vector* state) { *state = mem->integrator.current().y->handle(); }
void GetNumLinSolvSetups(SchurStepMem mem, long* setups) {
  *setups = mem->integrator.statistics.factorizations + mem->integrator.system.user.counts.solver.setups;
}
void GetUserData(SchurStepMem mem, void** user_data) { *user_data = mem->integrator.system.user.data; }

void GetNumRhsEvals(SchurStepMem mem, long* evals) {
  *evals = mem->integrator.system.user.counts.fe + mem->integrator.system.user.counts.fi;
}

void GetStepStats(SchurStepMem mem, long* steps, double* first, double* last, double* next, double* t) {
  *steps = mem->integrator.statistics.steps;
  *first = mem->integrator.statistics.first_step;
  *last = mem->integrator.statistics.last_step;
  *next = mem->integrator.next_step();
  *t = mem->integrator.current().t;
}

/// 1, or twice the factor by which the tolerances lie below the rounding of y.
void GetTolScaleFactor(SchurStepMem mem, double* factor) {
  const double excess =
      kEpsilon * wrms_norm(mem->integrator.state(), mem->integrator.trajectory.update_weights());
  *factor = excess > 1 ? 2 * excess : 1;
}

void SetMaxGrowth(SchurStepMem mem, double growth) {
  mem->integrator.rules.options.growth = only_if(growth > 1, growth);
}
void SetMaxFirstGrowth(SchurStepMem mem, double growth) {
  mem->integrator.rules.options.first_growth = only_if(growth > 1, growth);
}

void SetMinReduction(SchurStepMem mem, double reduction) {
  mem->integrator.rules.options.reduction = only_if(reduction > 0 && reduction < 1, reduction);
}

void SetFixedStepBounds(SchurStepMem mem, double lower, double upper) {
  mem->integrator.rules.options.least_growth = only_if(lower <= 1 && upper >= 1, upper);
}

/// A lower limit is meant for Newton's method, and must not cut short the retries that schurstep makes
/// itself.
void SetMaxConvFails(SchurStepMem mem, int failures) {
  mem->integrator.settings.max_retries = std::max(failures, Settings::kDefaultMaxRetries);
}

}  // namespace schurstep::compat
