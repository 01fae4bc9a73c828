// Solves with a fixed matrix, by the factorisation that suits its structure.
#pragma once

#include <memory>

#include "backend/matrix.hpp"

namespace schurstep {

class LinearSolver {
 public:
  LinearSolver() = default;
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;
  virtual ~LinearSolver() = default;

  /// x = inv(M) x, with no allocation.
  virtual void solve(double* x) = 0;
  /// An estimate from below of the largest absolute row sum of inv(M).
  double inverse_norm() const { return inverse_norm_; }

 private:
  friend std::unique_ptr<LinearSolver> make_linear_solver(const Matrix& matrix);
  double inverse_norm_ = 0;
};

/// Null if the matrix is singular to working precision, however its rows and columns are scaled.
std::unique_ptr<LinearSolver> make_linear_solver(const Matrix& matrix);

}  // namespace schurstep
