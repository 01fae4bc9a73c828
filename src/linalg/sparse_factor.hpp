// The factors L D L' of a sparse symmetric matrix, laid out for many solves.
#pragma once

#include "core/simd.hpp"
#include "linalg/elimination.hpp"

namespace schurstep {

/// The small supernodes at the leaves of the tree are one list of entries, which takes no branches. It goes
/// by height in the tree, so that neighbours in it seldom wait for each other. The others are panels of four
/// columns, each held as its inverse less the identity, so that a panel is one product with no recurrence.
class SparseFactor {
 public:
  /// `tree` must outlive this object. Nothing else allocates.
  explicit SparseFactor(const EliminationTree& tree);

  /// Takes the columns of a supernode from those of a Cholesky factor, `pitch` apart, and spoils them.
  void store(Index supernode, double* columns, Index pitch);
  /// x = inv(L D L') x, by position.
  void solve(double* x, Isa isa);

 private:
  struct Link {
    int row;
    int column;
    double value;
  };

  void list_leaves(const std::vector<bool>& listed);
  template <class L>
  void forward(const Supernode& node, const double* tiles, double* x);
  template <class L>
  void backward(const Supernode& node, const double* end, double* x);

  const EliminationTree& tree_;
  std::vector<Link> links_;
  std::vector<Index> link_starts_;  // by column
  std::vector<int> panelled_;       // supernodes
  std::vector<Index> tile_starts_;  // by supernode, and one more
  Array tiles_;
  Array inverse_pivots_;
  Array gathered_;
};

}  // namespace schurstep
