// Runs M y' = fe + fi through the C API, with lambdas in place of callbacks.
#pragma once

#include "support/run.hpp"

namespace schurstep::test {

/// The entries of a Jacobian at (t, y).
using JacobianFunction = std::function<Entries(double t, const double* y)>;

/// f = A y, and f = A y + source(t) in every row.
inline Function affine(Entries a, Index n, std::function<double(double t)> source = nullptr) {
  return [a = std::move(a), n, source = std::move(source)](double t, const double* y, double* f) {
    std::fill_n(f, n, source ? source(t) : 0);
    for (const Entry& entry : a) f[entry.row] += entry.value * y[entry.column];
    return 0;
  };
}

/// Copies entries into a dense, band or sparse matrix that has room for them.
inline void fill(SUNMatrix matrix, Index n, const Entries& entries) {
  if (SUNMatGetID(matrix) == SUNMATRIX_SPARSE) {
    SUNMatCopy(make_sparse(n, entries, SM_SPARSETYPE_S(matrix) == CSR_MAT).get(), matrix);
    return;
  }
  const bool dense = SUNMatGetID(matrix) == SUNMATRIX_DENSE;
  for (const Entry& entry : entries) {
    (dense ? SM_ELEMENT_D(matrix, entry.row, entry.column) : SM_ELEMENT_B(matrix, entry.row, entry.column)) +=
        entry.value;
  }
}

class AdditiveSolver : public Solver {
 public:
  AdditiveSolver(Function explicit_part, Function implicit_part, const Values& y0)
      : Solver(y0), fi(std::move(implicit_part)) {
    fe = std::move(explicit_part);
    adopt(SchurStepCreateAdditive(fe ? call_fe : nullptr, fi ? call_fi : nullptr, 0, vector(), context()));
    SchurStepSetMaxNumSteps(*this, 20000);
  }

  void use_jacobian(JacobianFunction function) {
    jacobian = std::move(function);
    SchurStepSetJacFn(*this, call_jacobian);
  }
  long jacobians() const { return count(SchurStepGetNumJacEvals); }
  long plans() const { return count(SchurStepGetNumFactorizations); }

  static AdditiveSolver& of(void* data) { return static_cast<AdditiveSolver&>(*static_cast<Solver*>(data)); }
  static int call_fi(double t, N_Vector y, N_Vector f, void* self) {
    return of(self).fi(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  }

  Function fi;
  JacobianFunction jacobian;
  int jacobian_status = 0;

 private:
  static int call_jacobian(double t, N_Vector y, N_Vector /*fy*/, SUNMatrix matrix, void* self,
                           N_Vector /*tmp1*/, N_Vector /*tmp2*/, N_Vector /*tmp3*/) {
    fill(matrix, N_VGetLength(y), of(self).jacobian(t, N_VGetArrayPointer(y)));
    return of(self).jacobian_status;
  }
};

}  // namespace schurstep::test
