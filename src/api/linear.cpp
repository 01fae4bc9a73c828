// The sources of A and of the mass matrix.
#include "api/handle.hpp"
#include "backend/sun_matrix.hpp"

using namespace schurstep;

namespace {

template <class Change>
int change_system(SchurStepMem mem, const char* function, const Change& change) {
  return guarded(mem, function, [&](Integrator& integrator) { change(integrator.trajectory.system); });
}

template <class Read>
int get_count(SchurStepMem mem, const char* function, long* out, const Read& read) {
  return get(mem, function, out, [&](const Trajectory& trajectory) {
    const Jacobian* jacobian = trajectory.system.jacobian();
    return jacobian ? read(*jacobian) : 0;
  });
}

std::shared_ptr<const Matrix> copy_of(SUNMatrix matrix, const System& system, const char* name) {
  return matrix ? std::make_shared<Matrix>(read_matrix(matrix, system.size(), name)) : nullptr;
}

}  // namespace

int SchurStepSetMatrix(SchurStepMem mem, SUNMatrix A) {
  return change_system(mem, __func__,
                       [&](System& system) { system.set_matrix(copy_of(A, system, "the matrix A")); });
}

int SchurStepSetLinearSolver(SchurStepMem mem, SUNLinearSolver /*solver*/, SUNMatrix J) {
  return change_system(mem, __func__, [&](System& system) {
    if (J) check_shape(J, system.size(), "the Jacobian matrix");
    system.edit_sources().storage = J;
  });
}

int SchurStepSetJacFn(SchurStepMem mem, ARKLsJacFn jacobian) {
  return change_system(mem, __func__, [&](System& system) {
    JacobianSources& sources = system.edit_sources();
    sources.entries = jacobian;
    sources.system = nullptr;  // as in ARKODE
  });
}

int SchurStepSetLinSysFn(SchurStepMem mem, ARKLsLinSysFn system) {
  return change_system(mem, __func__, [&](System& equation) { equation.edit_sources().system = system; });
}

int SchurStepSetJacTimes(SchurStepMem mem, ARKLsJacTimesSetupFn setup, ARKLsJacTimesVecFn times) {
  return change_system(mem, __func__, [&](System& system) {
    JacobianSources& sources = system.edit_sources();
    sources.times_setup = setup;
    sources.times = times;
  });
}

int SchurStepSetLinear(SchurStepMem mem, int time_dependent) {
  return change_system(mem, __func__,
                       [&](System& system) { system.edit_sources().constant = time_dependent == 0; });
}

int SchurStepSetNonlinear(SchurStepMem mem) {
  return change_system(mem, __func__, [](System& system) { system.edit_sources().constant = false; });
}

int SchurStepRelinearize(SchurStepMem mem) {
  return change_system(mem, __func__, [](System& system) { system.edit_sources(); });
}

int SchurStepSetAutoRelinearize(SchurStepMem mem, sunbooleantype on) {
  return change_system(mem, __func__, [&](System& system) { system.auto_relinearize = on != SUNFALSE; });
}

int SchurStepSetMassMatrix(SchurStepMem mem, SUNMatrix M) {
  return change_system(mem, __func__,
                       [&](System& system) { system.mass.set(copy_of(M, system, "the mass matrix")); });
}

int SchurStepSetMassLinearSolver(SchurStepMem mem, SUNLinearSolver /*solver*/, SUNMatrix M,
                                 sunbooleantype time_dependent) {
  return change_system(mem, __func__, [&](System& system) {
    require(!time_dependent, "a time-dependent mass matrix is not supported");
    if (M) check_shape(M, system.size(), "the mass matrix");
    MassSources& sources = system.mass.edit();
    sources.storage = M;
    sources.expected = true;
  });
}

int SchurStepSetMassFn(SchurStepMem mem, ARKLsMassFn mass) {
  return change_system(mem, __func__, [&](System& system) {
    require(mass != nullptr, "the mass function is NULL");
    MassSources& sources = system.mass.edit();
    sources.matrix = nullptr;
    sources.entries = mass;
  });
}

int SchurStepSetMassTimes(SchurStepMem mem, ARKLsMassTimesSetupFn setup, ARKLsMassTimesVecFn times,
                          void* data) {
  return change_system(mem, __func__, [&](System& system) {
    require(times != nullptr, "the mass-times-vector function is NULL");
    MassSources& sources = system.mass.edit();
    sources.matrix = nullptr;
    sources.times_setup = setup;
    sources.times = times;
    sources.times_data = data;
  });
}

int SchurStepGetNumJacEvals(SchurStepMem mem, long int* evaluations) {
  return get_count(mem, __func__, evaluations, [](const Jacobian& jacobian) { return jacobian.evaluations; });
}

int SchurStepGetNumJtimesEvals(SchurStepMem mem, long int* evaluations) {
  return get_count(mem, __func__, evaluations, [](const Jacobian& jacobian) { return jacobian.products; });
}

int SchurStepGetNumLinRhsEvals(SchurStepMem mem, long int* evaluations) {
  return get_count(mem, __func__, evaluations,
                   [](const Jacobian& jacobian) { return jacobian.differences.evaluations; });
}
