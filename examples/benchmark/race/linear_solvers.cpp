#include "benchmark/race/linear_solvers.hpp"

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>

#include "common/program.hpp"

#if RACE_WITH_KLU
#include <sunlinsol/sunlinsol_klu.h>
#endif

extern "C" {
void dgetrf_(const int* m, const int* n, double* a, const int* lda, int* pivots, int* info);
void dgetrs_(const char* transpose, const int* n, const int* columns, const double* a, const int* lda,
             const int* pivots, double* b, const int* ldb, int* info, std::size_t transpose_length);
}

namespace race {
namespace {

/// LAPACK's LU. Debian's SUNDIALS has only its own, which is not blocked.
SUNLinearSolver make_lapack_lu(long size, const Context& context) {
  using Pivots = std::vector<int>;
  auto content = std::make_unique<Pivots>(size);
  SUNLinearSolver solver = SUNLinSolNewEmpty(context.get());
  if (!solver) return nullptr;
  solver->content = content.release();
  solver->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
  solver->ops->setup = [](SUNLinearSolver self, SUNMatrix a) {
    Pivots& pivots = *static_cast<Pivots*>(self->content);
    const int n = static_cast<int>(pivots.size());
    int info = 0;
    dgetrf_(&n, &n, SUNDenseMatrix_Data(a), &n, pivots.data(), &info);
    return info == 0 ? 0 : SUNLS_LUFACT_FAIL;
  };
  solver->ops->solve = [](SUNLinearSolver self, SUNMatrix a, N_Vector x, N_Vector b,
                          sunrealtype /*tolerance*/) {
    const Pivots& pivots = *static_cast<Pivots*>(self->content);
    const int n = static_cast<int>(pivots.size());
    const int columns = 1;
    int info = 0;
    N_VScale(1, b, x);
    dgetrs_("N", &n, &columns, SUNDenseMatrix_Data(a), &n, pivots.data(), N_VGetArrayPointer(x), &n, &info,
            1);
    return info;
  };
  solver->ops->free = [](SUNLinearSolver self) {
    delete static_cast<Pivots*>(self->content);
    SUNLinSolFreeEmpty(self);
    return 0;
  };
  return solver;
}

SUNLinearSolver make_klu([[maybe_unused]] N_Vector y, [[maybe_unused]] SUNMatrix matrix,
                         [[maybe_unused]] const Context& context) {
#if RACE_WITH_KLU
  SUNLinearSolver solver = SUNLinSol_KLU(y, matrix, context.get());
  if (solver) SUNLinSol_KLUSetOrdering(solver, 0);  // AMD: on a grid, far less fill than the default COLAMD
  return solver;
#else
  return nullptr;
#endif
}

}  // namespace

LinearSolver make_linear_solver(const std::string& name, const Problem& problem, N_Vector y,
                                const Context& context) {
  const SUNMatrix_ID storage = SUNMatGetID(problem.matrix.get());
  LinearSolver linear;
  const auto clone = [&] {
    linear.matrix.reset(SUNMatClone(problem.matrix.get()));
    if (!linear.matrix) throw std::bad_alloc();
    return linear.matrix.get();
  };
  if (name == "band" && storage == SUNMATRIX_BAND) {
    linear.solver.reset(SUNLinSol_Band(y, clone(), context.get()));
  } else if (name == "klu" && storage == SUNMATRIX_SPARSE) {
    linear.solver.reset(make_klu(y, clone(), context));
  } else if (name == "lu" && storage == SUNMATRIX_DENSE) {
    clone();
    linear.solver.reset(make_lapack_lu(problem.size(), context));
  } else if (name == "cg") {
    linear.solver.reset(SUNLinSol_PCG(y, SUN_PREC_NONE, 100, context.get()));
  } else if (name == "gmres" || (name == "gmres-adi" && problem.diagonals.count(0))) {
    linear.preconditioned = name != "gmres";
    linear.solver.reset(
        SUNLinSol_SPGMR(y, linear.preconditioned ? SUN_PREC_LEFT : SUN_PREC_NONE, 20, context.get()));
  } else {
    throw example::UsageError("there is no linear solver '" + name + "' for " + problem.name);
  }
  if (!linear.solver) throw std::runtime_error("this SUNDIALS could not make the solver " + name);
  return linear;
}

void add_slope(SUNMatrix matrix, const Problem& problem, const Values& slope) {
  const SUNMatrix_ID storage = SUNMatGetID(matrix);
  const auto add = [&](long i, long j, double value) {
    if (storage == SUNMATRIX_DENSE) {
      SM_ELEMENT_D(matrix, i, j) += value;
    } else if (storage == SUNMATRIX_BAND) {
      SM_ELEMENT_B(matrix, i, j) += value;
    } else {
      sunindextype k = SM_INDEXPTRS_S(matrix)[j];
      while (SM_INDEXVALS_S(matrix)[k] != i) ++k;
      SM_DATA_S(matrix)[k] += value;
    }
  };
  auto value = slope.begin();
  for (long i = 0; i < problem.size(); ++i) add(i, i, *value++);
  for (const example::Entry& place : problem.couplings) add(place.row, place.column, *value++);
}

void LineSolves::factor(double gamma, const Values& slope) {
  const long n = static_cast<long>(slope.size());
  // Each axis takes the part of the diagonal that makes its rows sum to zero. The last, of stride 1, takes
  // the rest.
  Values rest = a_.at(0);
  for (long i = 0; i < n; ++i) rest[i] += slope[i];
  for (auto diagonal = a_.rbegin(); diagonal->first > 0; ++diagonal) {
    const auto& [stride, above] = *diagonal;
    const Values& below = a_.at(-stride);
    Axis& axis = axes_[stride];
    for (Values* values : {&axis.lower, &axis.upper, &axis.inverse}) values->resize(n);
    for (long i = 0; i < n; ++i) {
      const double own = stride == 1 ? rest[i] : -below[i] - above[i];
      rest[i] -= own;
      const double fill = i >= stride ? gamma * below[i] * axis.upper[i - stride] : 0;
      axis.inverse[i] = 1 / (1 - gamma * own - fill);
      axis.lower[i] = gamma * below[i] * axis.inverse[i];
      axis.upper[i] = gamma * above[i] * axis.inverse[i];
    }
  }
}

void LineSolves::solve(const double* b, double* x) const {
  for (const auto& [stride, axis] : axes_) {
    const long n = static_cast<long>(axis.inverse.size());
    if (stride == 1) {  // the recurrence stays in a register
      double last = 0;
      for (long i = 0; i < n; ++i) x[i] = last = axis.inverse[i] * b[i] + axis.lower[i] * last;
      for (long i = n - 2; i >= 0; --i) x[i] = last = x[i] + axis.upper[i] * last;
      continue;
    }
    for (long i = 0; i < stride; ++i) x[i] *= axis.inverse[i];
    for (long i = stride; i < n; ++i) x[i] = axis.inverse[i] * x[i] + axis.lower[i] * x[i - stride];
    for (long first = n - 2 * stride; first >= 0; first -= stride) {
      for (long i = first; i < first + stride; ++i) x[i] += axis.upper[i] * x[i + stride];
    }
  }
}

}  // namespace race
