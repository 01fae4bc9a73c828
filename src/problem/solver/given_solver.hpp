// What the user has given for the linear systems.
#pragma once

#include <sundials/sundials_linearsolver.h>

#include <optional>

#include "problem/callback.hpp"

namespace schurstep {

using PreconditionerSetupFn = int (*)(double t, N_Vector y, N_Vector f, sunbooleantype reuse,
                                      sunbooleantype* current, double gamma, void* data);
using PreconditionerFn = int (*)(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                                 double tolerance, int side, void* data);
using MassPreconditionerFn = int (*)(double t, N_Vector r, N_Vector z, double tolerance, int side,
                                     void* data);
using LocalRhsFn = int (*)(sunindextype size, double t, N_Vector y, N_Vector f, void* data);
using ExchangeFn = int (*)(sunindextype size, double t, N_Vector y, void* data);

/// A SUNLinearSolver. What describes it is read at once, so a solver that is never used is not touched again.
struct GivenSolver {
  /// As in ARKODE and CVODE.
  static constexpr double kDefaultTolerance = 0.05;

  GivenSolver() = default;
  /// `solver` may be null, and is dropped if it cannot solve.
  GivenSolver(SUNLinearSolver solver, SUNMatrix storage);

  bool uses_matrix() const {
    return type == SUNLINEARSOLVER_DIRECT || type == SUNLINEARSOLVER_MATRIX_ITERATIVE;
  }

  SUNLinearSolver handle = nullptr;
  SUNMatrix matrix = nullptr;
  SUNLinearSolver_Type type = SUNLINEARSOLVER_DIRECT;
  bool custom = false;         ///< it is none of SUNDIALS' own dense, band, KLU and Krylov solvers
  bool custom_matrix = false;  ///< the entries of the matrix cannot be read
  bool takes_preconditioner = false;
  double tolerance = kDefaultTolerance;  ///< the factor of SetEpsLin
  double norm_factor = 0;                ///< as for SetLSNormFactor
};

/// A band of the Jacobian's block on each rank, by differences, as a preconditioner.
struct BandOptions {
  struct Widths {
    Index upper;
    Index lower;
  };

  Widths differenced;
  Widths kept;
  double increment = 0;           ///< relative to y; 0 for the root of the unit roundoff
  LocalRhsFn local = nullptr;     ///< stands for fi, with no communication. If it is null, fi serves.
  ExchangeFn exchange = nullptr;  ///< does the communication for it
};

/// The solver for M - gamma J, and its preconditioner.
struct SolverSources : GivenSolver {
  bool has_preconditioner() const { return precondition || band; }
  /// Whether the program has put work into its solver that schurstep's own forms might not match.
  bool is_tuned() const { return has_preconditioner() || custom; }

  PreconditionerSetupFn preconditioner_setup = nullptr;
  PreconditionerFn precondition = nullptr;
  std::optional<BandOptions> band;  ///< in place of those two
};

}  // namespace schurstep
