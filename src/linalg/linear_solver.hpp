// Solves with a fixed matrix, by the factorisation that suits its structure.
#pragma once

#include <memory>

#include "linalg/elimination.hpp"
#include "linalg/symmetry.hpp"

namespace schurstep {

class LinearSolver {
 public:
  LinearSolver() = default;
  LinearSolver(const LinearSolver&) = delete;
  LinearSolver& operator=(const LinearSolver&) = delete;
  virtual ~LinearSolver() = default;

  /// Factors alpha M + beta A, in place of the last factors. Returns false if a pivot is exactly zero.
  /// Only KLU allocates.
  virtual bool factor(double alpha, double beta) = 0;
  /// Divides x by the factored matrix, with no allocation.
  virtual void solve(double* x) = 0;
  /// Whether alpha M + beta A, less `relief` times the diagonal of M, is shown to be positive definite under
  /// the weights of SolverLayout::symmetry. It spoils the factors.
  virtual bool is_definite(double /*alpha*/, double /*beta*/, double /*relief*/) { return false; }
  /// An estimate from below of the largest absolute row sum of the inverse, from make_linear_solver().
  double inverse_norm() const { return inverse_norm_; }

 private:
  friend std::unique_ptr<LinearSolver> make_linear_solver(const Matrix& matrix);
  double inverse_norm_ = 0;
};

/// The matrices alpha M + beta A. A null `mass` is the identity.
struct MatrixPair {
  const Matrix& a;
  const Matrix* mass;

  /// Calls visit(row, column, value) with terms that add up to the entries.
  template <class Visit>
  void for_each(double alpha, double beta, const Visit& visit) const {
    a.for_each([&](Index i, Index j, double value) { visit(i, j, beta * value); });
    if (mass) return mass->for_each([&](Index i, Index j, double value) { visit(i, j, alpha * value); });
    for (Index i = 0; i < a.size(); ++i) visit(i, i, alpha);
  }
};

/// How a pair of matrices would be factored.
struct SolverLayout {
  enum Kind { dense, band, sparse };

  explicit SolverLayout(const MatrixPair& pair);

  Kind kind = dense;
  Index lower = 0;  ///< the bandwidths
  Index upper = 0;
  /// Where a band puts each unknown. Empty if it keeps their order.
  std::vector<Index> positions;
  /// A sparse pair that has one is factored by Cholesky's method, as long as it is definite.
  std::optional<Symmetry> symmetry;

  /// Orders a sparse pair and counts its fill, which takes as long as a few dozen solves.
  void analyse(const MatrixPair& pair);

  std::optional<LinkGraph> graph;
  FillOrder order;
};

/// A solver that has factored nothing yet, for a layout that has been analysed. The matrices must outlive its
/// calls of factor().
std::unique_ptr<LinearSolver> make_pair_solver(const MatrixPair& pair, const SolverLayout& layout);

/// Factors one matrix. Null if it is singular to working precision, however its rows and columns are scaled.
std::unique_ptr<LinearSolver> make_linear_solver(const Matrix& matrix);

}  // namespace schurstep
