// The sources of A and of the mass matrix.
#include "api/handle.hpp"
#include "linalg/collective.hpp"
#include "linalg/sun_matrix.hpp"
#include "problem/given_matrix.hpp"
#include "problem/given_part.hpp"
#include "problem/user_matrix.hpp"

using namespace schurstep;

namespace {

template <class Change>
int change_system(SchurStepMem mem, const char* function, const Change& change) {
  return guarded(mem, function, [&](Integrator& integrator) { change(integrator.system); });
}

/// Replaces A by `copy(model)`.
template <class Copy>
int set_matrix(SchurStepMem mem, const char* function, const Copy& copy) {
  return change_system(mem, function, [&](System& system) {
    system.set_linear_part(make_matrix_part(copy(system.model()), system.model()));
  });
}

int get_count(SchurStepMem mem, const char* function, long* out, long CallCounts::*count) {
  return get(mem, function, out,
             [&](const Integrator& integrator) { return integrator.system.user.counts.*count; });
}

void check_storage(SUNMatrix matrix, const System& system, const char* name) {
  collectively(system.model(), "the check of a matrix", [&] {
    if (matrix) check_shape(matrix, system.model().size(), name);
  });
}

}  // namespace

int SchurStepSetMatrix(SchurStepMem mem, SUNMatrix A) {
  return set_matrix(mem, __func__, [&](const Vector& model) { return copy_block(A, model, "the matrix A"); });
}

int SchurStepSetDiagonal(SchurStepMem mem, N_Vector diagonal) {
  return set_matrix(mem, __func__, [&](const Vector& model) { return copy_diagonal(diagonal, model); });
}

int SchurStepSetComplexDiagonal(SchurStepMem mem, N_Vector diagonal) {
  return set_matrix(mem, __func__,
                    [&](const Vector& model) { return copy_complex_diagonal(diagonal, model); });
}

int SchurStepSetComplexMatrix(SchurStepMem mem, SUNMatrix real, SUNMatrix imaginary) {
  return set_matrix(mem, __func__,
                    [&](const Vector& model) { return copy_complex_block(real, imaginary, model, "A"); });
}

int SchurStepSetMatrixTimes(SchurStepMem mem, SchurStepTimesFn times) {
  return change_system(mem, __func__, [&](System& system) {
    require(!on_any_rank(!times, system.model()), "the product function of A is NULL");
    system.set_linear_part(make_product_part(times, system.user, system.model()));
  });
}

int SchurStepSetLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix J) {
  return change_system(mem, __func__, [&](System& system) {
    const GivenSolver given(solver, J);
    SUNMatrix storage = given.custom_matrix ? nullptr : J;
    check_storage(storage, system, "the Jacobian matrix");
    system.edit_sources().storage = storage;
    static_cast<GivenSolver&>(system.edit_solver()) = given;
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
  return change_system(mem, __func__, [&](System& system) {
    JacobianSources& sources = system.edit_sources();
    sources.affine = true;
    sources.constant = time_dependent == 0;
  });
}

int SchurStepSetNonlinear(SchurStepMem mem) {
  return change_system(mem, __func__, [](System& system) {
    JacobianSources& sources = system.edit_sources();
    sources.affine = sources.constant = false;
  });
}

int SchurStepRelinearize(SchurStepMem mem) {
  return change_system(mem, __func__, [](System& system) { system.edit_sources(); });
}

int SchurStepSetAutoRelinearize(SchurStepMem mem, sunbooleantype on) {
  return change_system(mem, __func__, [&](System& system) { system.auto_relinearize = on != SUNFALSE; });
}

int SchurStepSetMassMatrix(SchurStepMem mem, SUNMatrix M) {
  return change_system(mem, __func__, [&](System& system) {
    const std::shared_ptr<const Matrix> matrix = copy_block(M, system.model(), "the mass matrix");
    // Only a linear system function needs M as a SUNMatrix.
    system.mass.set(matrix, system.additive() ? clone_storage(M) : nullptr, system.model());
  });
}

int SchurStepSetComplexMassMatrix(SchurStepMem mem, SUNMatrix real, SUNMatrix imaginary) {
  return change_system(mem, __func__, [&](System& system) {
    system.mass.set(copy_complex_block(real, imaginary, system.model(), "the mass matrix"), nullptr,
                    system.model());
  });
}

int SchurStepSetMassLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix M,
                                 sunbooleantype time_dependent) {
  return change_system(mem, __func__, [&](System& system) {
    const GivenSolver given(solver, M);
    check_storage(given.custom_matrix ? nullptr : M, system, "the mass matrix");
    MassSources& sources = system.mass.edit();
    sources.storage = M;
    sources.solver = given;
    sources.inherited = std::exchange(sources.expected, true);
    sources.direct = solver && solver->ops && !solver->ops->setatimes;
    sources.time_dependent = time_dependent != SUNFALSE;
  });
}

int SchurStepSetMassFn(SchurStepMem mem, ARKLsMassFn mass) {
  return change_system(mem, __func__, [&](System& system) {
    require(mass != nullptr, "the mass function is NULL");
    system.mass.edit_functions().entries = mass;
  });
}

int SchurStepSetMassTimes(SchurStepMem mem, ARKLsMassTimesSetupFn setup, ARKLsMassTimesVecFn times,
                          void* data) {
  return change_system(mem, __func__, [&](System& system) {
    require(times != nullptr, "the mass-times-vector function is NULL");
    MassSources& sources = system.mass.edit_functions();
    sources.times_setup = setup;
    sources.times = times;
    sources.times_data = data;
  });
}

int SchurStepGetNumJacEvals(SchurStepMem mem, long int* evaluations) {
  return get_count(mem, __func__, evaluations, &CallCounts::jacobians);
}

int SchurStepGetNumJtimesEvals(SchurStepMem mem, long int* evaluations) {
  return get_count(mem, __func__, evaluations, &CallCounts::products);
}

int SchurStepGetNumLinRhsEvals(SchurStepMem mem, long int* evaluations) {
  return get_count(mem, __func__, evaluations, &CallCounts::differences);
}
