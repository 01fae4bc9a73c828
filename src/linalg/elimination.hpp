// The symbolic side of a sparse factorisation: an order that keeps the fill low, and the pattern of the
// factor.
#pragma once

#include "linalg/matrix.hpp"

namespace schurstep {

/// The links between unknowns, each in both directions, and none from an unknown to itself.
struct LinkGraph {
  /// Those of A and M, apart from the links of unknowns that are not `included`, unless that is empty.
  LinkGraph(const Matrix& a, const Matrix* mass, const std::vector<bool>& included = {});

  Index size() const { return length(starts) - 1; }
  Span<const int> operator[](Index i) const { return {links.data() + starts[i], starts[i + 1] - starts[i]}; }

  std::vector<int> starts;
  std::vector<int> links;
};

struct FillOrder {
  std::vector<int> unknowns;  ///< by position
  double fill = 0;            ///< the entries below the diagonal of the Cholesky factor
  double products = 0;        ///< the multiplications that it takes
};

#ifdef SCHURSTEP_WITH_KLU
/// By SuiteSparse's approximate minimum degree, which counts as it goes.
FillOrder minimum_degree(const LinkGraph& graph);
#endif

/// Columns of the factor that lie side by side and have one pattern below themselves.
struct Supernode {
  int first = 0;  ///< its first column
  int columns = 0;
  int children = 0;
  int height = 0;  ///< its own columns, and the rows below them
  Index rows = 0;  ///< where those start in EliminationTree::rows
};

struct EliminationTree {
  /// `order` is changed only so far that each subtree is consecutive, which leaves the fill as it is.
  EliminationTree(const LinkGraph& graph, const std::vector<int>& order);

  std::vector<int> unknowns;   ///< by position
  std::vector<int> positions;  ///< by unknown
  std::vector<int> parents;    ///< by position; -1 for a root
  std::vector<Supernode> supernodes;
  std::vector<int> rows;  ///< rising positions, for each supernode

 private:
  void renumber(std::vector<int> order);
  void find_parents(const LinkGraph& graph);
  std::vector<int> postorder() const;
  void find_supernodes(const LinkGraph& graph);
};

}  // namespace schurstep
