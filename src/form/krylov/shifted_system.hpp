// Solves with I - tau A, whose factors are kept while tau suits the step.
#pragma once

#include "core/statistics.hpp"
#include "form/costs.hpp"
#include "form/shifted_solver.hpp"
#include "linalg/linear_solver.hpp"
#include "linalg/vector.hpp"

namespace schurstep::rational {

/// Modelled seconds and bytes. Until a sparse layout is analysed, they are those of a factor with no fill.
struct SolverCosts {
  SolverCosts(const MatrixPair& pair, const SolverLayout& layout);

  const char* name = "";
  costs::Lu lu{};
  double bytes = 0;
};

/// With a mass matrix, A stands for inv(M) A, and M - tau A is factored.
class ShiftedSystem final : public ShiftedSolver {
 public:
  /// `mass` may be null.
  ShiftedSystem(std::shared_ptr<const Matrix> a, std::shared_ptr<const Matrix> mass,
                const SolverLayout& layout, WorkCounter counter = {});

  /// Makes tau about that share of the signed `time`. Returns false if the matrix is singular.
  bool suit(double time, double share);
  bool factor(double tau) override;
  double shift() const override { return revision_ == a_->revision() ? shift_ : 0; }
  void solve(Vector& x) override;
  /// out = inv(I - tau A) x
  void solve(const Vector& x, Vector& out);
  /// x = inv(M - tau A) x
  void divide(Vector& x);
  /// See LinearSolver::is_definite.
  bool is_definite(double alpha, double beta, double relief = 0);
  double factor_cost() const override { return costs_.lu.factor / costs_.lu.solve; }
  /// Modelled seconds of all the work so far.
  double cost() const { return cost_; }

 private:
  std::shared_ptr<const Matrix> a_;
  std::shared_ptr<const Matrix> mass_;
  SolverCosts costs_;
  std::unique_ptr<LinearSolver> solver_;
  Array copy_;
  WorkCounter counter_;
  double shift_ = 0;   // 0 if there are no factors
  long revision_ = 0;  // of A, in them
  double cost_ = 0;
};

}  // namespace schurstep::rational
