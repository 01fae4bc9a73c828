#include "linalg/elimination.hpp"

#include <algorithm>
#include <array>
#include <new>
#include <numeric>

#include "external/blas.hpp"

#ifdef SCHURSTEP_WITH_KLU
#include <amd.h>
#endif

namespace schurstep {

LinkGraph::LinkGraph(const Matrix& a, const Matrix* mass, const std::vector<bool>& included)
    : starts(a.size() + 1) {
  const SparseRows both(a.size(), [&](const auto& visit) {
    for (const Matrix* matrix : {&a, mass}) {
      if (!matrix) continue;
      matrix->for_each([&](Index i, Index j, double /*value*/) {
        if (i == j || !(included.empty() || (included[i] && included[j]))) return;
        visit(i, j, 0);
        visit(j, i, 0);
      });
    }
  });
  // The graph is its own transpose, so going by columns sorts the rows and brings repeats together.
  std::vector<Index> ends(both.starts.begin(), both.starts.end() - 1);
  links.resize(both.columns.size());
  for (int j = 0; j < a.size(); ++j) {
    for (Index k = both.starts[j]; k < both.starts[j + 1]; ++k) {
      const Index i = both.columns[k];
      if (ends[i] == both.starts[i] || links[ends[i] - 1] != j) links[ends[i]++] = j;
    }
  }
  for (Index i = 0; i < a.size(); ++i) {
    Index end = starts[i];
    for (Index k = both.starts[i]; k < ends[i]; ++k) links[end++] = links[k];
    starts[i + 1] = blas::narrow(end);
  }
  links.resize(starts.back());
}

#ifdef SCHURSTEP_WITH_KLU
FillOrder minimum_degree(const LinkGraph& graph) {
  std::vector<int> order(graph.size());
  std::iota(order.begin(), order.end(), 0);
  std::array<double, AMD_INFO> counts{};
  if (!graph.links.empty() && amd_order(blas::narrow(graph.size()), graph.starts.data(), graph.links.data(),
                                        order.data(), nullptr, counts.data()) < AMD_OK)
    throw std::bad_alloc();
  return {std::move(order), counts[AMD_LNZ], counts[AMD_NMULTSUBS_LDL]};
}
#endif

EliminationTree::EliminationTree(const LinkGraph& graph, const std::vector<int>& order) {
  renumber(order);
  find_parents(graph);
  renumber(postorder());
  find_parents(graph);
  find_supernodes(graph);
}

void EliminationTree::renumber(std::vector<int> order) {
  unknowns = std::move(order);
  positions.resize(unknowns.size());
  for (int k = 0; k < length(unknowns); ++k) positions[unknowns[k]] = k;
}

/// Liu's algorithm (1986), with path compression.
void EliminationTree::find_parents(const LinkGraph& graph) {
  parents.assign(unknowns.size(), -1);
  std::vector<int> ancestors(unknowns.size(), -1);
  for (int k = 0; k < length(unknowns); ++k) {
    for (const int link : graph[unknowns[k]]) {
      for (int i = positions[link]; i >= 0 && i < k; i = std::exchange(ancestors[i], k)) {
        if (ancestors[i] < 0) parents[i] = k;
      }
    }
  }
}

/// Each subtree gets a range of positions that ends with its root. Children keep their order.
std::vector<int> EliminationTree::postorder() const {
  const auto n = static_cast<int>(unknowns.size());
  std::vector<int> sizes(n, 1);
  for (int k = 0; k < n; ++k) {
    if (parents[k] >= 0) sizes[parents[k]] += sizes[k];
  }
  std::vector<int> ends(n);  // of what is left of a node's range
  std::vector<int> order(n);
  for (int k = n - 1, roots_end = n; k >= 0; --k) {
    int& end = parents[k] < 0 ? roots_end : ends[parents[k]];
    order[ends[k] = end - 1] = unknowns[k];
    end -= sizes[k];
  }
  return order;
}

/// A column has the rows of its children and of its own entries. It joins the supernode of its last child if
/// that has them all.
void EliminationTree::find_supernodes(const LinkGraph& graph) {
  std::vector<int> marks(unknowns.size(), -1);  // the last supernode to have each row
  std::vector<int> waiting;                     // supernodes whose parent is still to come
  std::vector<int> fresh;
  for (int k = 0; k < length(unknowns); ++k) {
    const auto is_child = [&](int s) {
      return parents[supernodes[s].first + supernodes[s].columns - 1] == k;
    };
    const auto first_child = std::find_if_not(waiting.rbegin(), waiting.rend(), is_child).base();
    const auto children = static_cast<int>(waiting.end() - first_child);
    const auto each_row = [&](auto end_child, const auto& visit) {
      for (const int link : graph[unknowns[k]]) visit(positions[link]);
      for (auto child = first_child; child != end_child; ++child) {
        const Supernode& node = supernodes[*child];
        std::for_each(rows.begin() + node.rows + node.columns, rows.begin() + node.rows + node.height, visit);
      }
    };
    const auto count = static_cast<int>(supernodes.size());
    bool joins = children > 0;
    if (joins) each_row(waiting.end() - 1, [&](int i) { joins = joins && (i < k || marks[i] == count - 1); });
    if (joins) {
      ++supernodes.back().columns;
      supernodes.back().children += children - 1;
    } else {
      fresh.assign(1, k);
      each_row(waiting.end(), [&](int i) {
        if (i > k && std::exchange(marks[i], count) != count) fresh.push_back(i);
      });
      std::sort(fresh.begin(), fresh.end());
      supernodes.push_back({k, 1, children, static_cast<int>(fresh.size()), length(rows)});
      rows.insert(rows.end(), fresh.begin(), fresh.end());
    }
    waiting.erase(first_child, waiting.end());
    if (parents[k] >= 0) waiting.push_back(static_cast<int>(supernodes.size()) - 1);
  }
}

}  // namespace schurstep
