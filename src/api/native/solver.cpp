// The preconditioners and tolerances of the user's linear solvers, and the counts of their work.
#include "api/handle.hpp"

using namespace schurstep;

namespace {

int set_band(SchurStepMem mem, const char* function, const BandOptions& options, bool needs_local) {
  return guarded(mem, function, [&](Integrator& integrator) {
    require(options.local || !needs_local, "the local function is NULL");
    require(std::isfinite(options.increment), "the increment is not finite (NaN or Inf)");
    SolverSources& solver = integrator.system.edit_solver();
    solver.preconditioner_setup = nullptr;
    solver.precondition = nullptr;
    solver.band = options;
  });
}

double tolerance_factor(double factor) {
  require(std::isfinite(factor), "the factor is not finite (NaN or Inf)");
  return factor > 0 ? factor : GivenSolver::kDefaultTolerance;
}

int get_count(SchurStepMem mem, const char* function, long* out, long SolverCounts::*count,
              SolverCounts CallCounts::*solver = &CallCounts::solver) {
  return get(mem, function, out,
             [&](const Integrator& integrator) { return integrator.system.user.counts.*solver.*count; });
}

}  // namespace

int SchurStepSetPreconditioner(SchurStepMem mem, ARKLsPrecSetupFn setup, ARKLsPrecSolveFn solve) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    SolverSources& solver = integrator.system.edit_solver();
    solver.preconditioner_setup = setup;
    solver.precondition = solve;
    solver.band.reset();
  });
}

int SchurStepSetBandPreconditioner(SchurStepMem mem, sunindextype upper, sunindextype lower) {
  return set_band(mem, __func__, {{upper, lower}, {upper, lower}}, false);
}

int SchurStepSetBBDPreconditioner(SchurStepMem mem, sunindextype upper_differenced,
                                  sunindextype lower_differenced, sunindextype upper, sunindextype lower,
                                  sunrealtype increment, SchurStepLocalFn local,
                                  SchurStepExchangeFn exchange) {
  return set_band(mem, __func__,
                  {{upper_differenced, lower_differenced}, {upper, lower}, increment, local, exchange}, true);
}

int SchurStepSetMassPreconditioner(SchurStepMem mem, ARKLsMassPrecSetupFn setup, ARKLsMassPrecSolveFn solve) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    MassSources& sources = integrator.system.mass.edit();
    sources.preconditioner_setup = setup;
    sources.precondition = solve;
  });
}

int SchurStepSetEpsLin(SchurStepMem mem, sunrealtype factor) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    integrator.system.edit_solver().tolerance = tolerance_factor(factor);
  });
}

int SchurStepSetMassEpsLin(SchurStepMem mem, sunrealtype factor) {
  return guarded(mem, __func__, [&](Integrator& integrator) {
    integrator.system.mass.edit().solver.tolerance = tolerance_factor(factor);
  });
}

int SchurStepGetNumLinSolves(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::solves);
}

int SchurStepGetNumLinIters(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::iterations);
}

int SchurStepGetNumLinConvFails(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::failures);
}

int SchurStepGetNumPrecEvals(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::preconditioner_setups);
}

int SchurStepGetNumPrecSolves(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::preconditioner_solves);
}

int SchurStepGetNumMassSolves(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::solves, &CallCounts::mass);
}

int SchurStepGetNumMassIters(SchurStepMem mem, long int* count) {
  return get_count(mem, __func__, count, &SolverCounts::iterations, &CallCounts::mass);
}
