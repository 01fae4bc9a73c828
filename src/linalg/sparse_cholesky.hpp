// Cholesky's factorisation of W (alpha M + beta A), for a pair that weights W make symmetric, by the
// multifrontal method (Duff and Reid, 1983).
//
// CHOLMOD does the same, but it allocates in each factorisation, and starts four threads whatever the user
// has asked for. Its solves call BLAS for each supernode, and most of those are tiny.
#pragma once

#include "linalg/sparse_factor.hpp"
#include "linalg/symmetry.hpp"

namespace schurstep {

/// Only the constructor allocates. It keeps a copy of the entries, and all of its symbolic analysis.
class SparseCholesky {
 public:
  /// `mass` may be null. `graph` has the links between the coupled unknowns.
  SparseCholesky(const Matrix& a, const Matrix* mass, const Symmetry& symmetry, const LinkGraph& graph,
                 const std::vector<int>& order, Isa isa = best_isa());
  SparseCholesky(const SparseCholesky&) = delete;
  SparseCholesky& operator=(const SparseCholesky&) = delete;

  /// Factors alpha M + beta A, less `relief` times the diagonal of M. Returns false, and leaves no factors,
  /// unless that is positive definite once its rows are weighted.
  bool factor(double alpha, double beta, double relief = 0);
  void solve(double* x);

 private:
  /// Entries of W A and W M, by position. In a front, `row` counts from its first.
  struct Term {
    int row;
    int column;
    double a;
    double mass;
  };

  void take_entries(const Matrix& a, const Matrix* mass, const Symmetry& symmetry);
  void map_fronts();
  void assemble(Index supernode, double relief);

  Isa isa_;
  EliminationTree tree_;
  SparseFactor factor_;
  std::vector<double> weights_;  // by position
  std::vector<Term> terms_;      // on and below the diagonal, by column, and the diagonal first
  std::vector<Index> term_starts_;
  std::vector<Term> drives_;  // from the rows that have nothing off the diagonal
  std::vector<int> places_;   // for each of EliminationTree::rows below a supernode: in its parent's front
  std::vector<int> waiting_;  // supernodes whose updates are on the stack
  Array stack_;
  Index top_ = 0;
  Array front_;
  Array ordered_;
  double alpha_ = 0;
  double beta_ = 0;
};

}  // namespace schurstep
