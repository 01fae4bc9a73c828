#include "linalg/sparse_factor.hpp"

#include <algorithm>
#include <array>
#include <numeric>

#include "linalg/panel_kernel.hpp"

namespace schurstep {
namespace {

/// The columns of a panel, and the rows of a tile. A tile holds one column after another.
constexpr Index kTileOrder = 4;
/// Up to this many entries, a supernode costs less in the list than its loops would in mispredicted branches.
constexpr int kMostListed = 24;

Index whole_tiles(Index rows) { return (rows + kTileOrder - 1) / kTileOrder * kTileOrder; }

/// x += tile factors
template <class L, std::size_t Columns>
inline void add_tile_product(const double* tile, const std::array<double, Columns>& factors, double* x) {
  unrolled<kTileOrder / L::kWidth>([&](Index p) {
    auto sum = L::load(x + p * L::kWidth);
    unrolled<Columns>([&](Index c) { sum += factors[c] * L::load(tile + c * kTileOrder + p * L::kWidth); });
    L::store(x + p * L::kWidth, sum);
  });
}

}  // namespace

SparseFactor::SparseFactor(const EliminationTree& tree)
    : tree_(tree),
      link_starts_(tree.unknowns.size()),
      tile_starts_{0},
      inverse_pivots_(tree.unknowns.size()) {
  std::vector<bool> listed(tree.unknowns.size(), true);  // by column
  Index tallest = 0;
  for (const Supernode& node : tree.supernodes) {
    const auto first = listed.begin() + node.first;
    const bool small = Index{node.columns} * (node.height - 1 - node.columns / 2) <= kMostListed;
    Index entries = 0;
    if (!small || std::find(first, first + node.columns, false) != first + node.columns) {
      std::fill_n(first, node.columns, false);
      if (const int parent = tree.parents[node.first + node.columns - 1]; parent >= 0) listed[parent] = false;
      panelled_.push_back(static_cast<int>(tile_starts_.size()) - 1);
      for (Index c = 0; c < node.columns; c += kTileOrder)
        entries += std::min(kTileOrder, node.columns - c) * whole_tiles(node.height - c);
      tallest = std::max(tallest, whole_tiles(node.height));
    }
    tile_starts_.push_back(tile_starts_.back() + entries);
  }
  tiles_.resize(tile_starts_.back());
  gathered_.resize(tallest);
  list_leaves(listed);
}

void SparseFactor::list_leaves(const std::vector<bool>& listed) {
  std::vector<int> levels(listed.size());
  std::vector<Index> level_starts(listed.size() + 1);
  const auto each_column = [&](const auto& visit) {
    for (const Supernode& node : tree_.supernodes) {
      for (int c = 0; c < node.columns && listed[node.first]; ++c)
        visit(node.first + c, Span<const int>(tree_.rows.data() + node.rows + c + 1, node.height - c - 1));
    }
  };
  each_column([&](int k, Span<const int> rows) {
    level_starts[levels[k] + 1] += rows.size();
    if (!rows.empty()) levels[rows[0]] = std::max(levels[rows[0]], levels[k] + 1);
  });
  std::partial_sum(level_starts.begin(), level_starts.end(), level_starts.begin());
  links_.resize(level_starts.back());
  each_column([&](int k, Span<const int> rows) {
    link_starts_[k] = level_starts[levels[k]];
    for (const int row : rows) links_[level_starts[levels[k]]++] = {row, k, 0};
  });
}

void SparseFactor::store(Index supernode, double* columns, Index pitch) {
  const Supernode& node = tree_.supernodes[supernode];
  const bool listed = tile_starts_[supernode] == tile_starts_[supernode + 1];
  for (Index c = node.columns - 1; c >= 0; --c) {
    double* const column = columns + c * pitch;
    const double inverse = 1 / column[c];
    inverse_pivots_[node.first + c] = inverse * inverse;
    for (Index i = c + 1; i < node.height; ++i) column[i] *= -inverse;
    if (listed) {
      for (Index i = c + 1; i < node.height; ++i)
        links_[link_starts_[node.first + c] + i - c - 1].value = column[i];
      continue;
    }
    // The later columns of the panel have been inverted. The last goes first, while its factor is unchanged.
    const Index top = c / kTileOrder * kTileOrder;
    const Index width = std::min(kTileOrder, node.columns - top);
    for (Index later = top + width - 1; later > c; --later) {
      const double factor = column[later];
      for (Index i = later + 1; i < node.height; ++i) column[i] += factor * columns[later * pitch + i];
    }
    const Index earlier = top * whole_tiles(node.height) - top * (top - kTileOrder) / 2;
    double* const tiles = tiles_.data() + tile_starts_[supernode] + earlier + (c - top) * kTileOrder;
    for (Index i = c + 1 - top; i < node.height - top; ++i)
      tiles[i / kTileOrder * kTileOrder * width + i % kTileOrder] = column[top + i];
  }
}

template <class L>
inline void SparseFactor::forward(const Supernode& node, const double* tiles, double* x) {
  const int* const rows = &tree_.rows[node.rows];
  double* const t = gathered_.data();
  const Index height = whole_tiles(node.height);
  for (Index i = 0; i < node.height; ++i) t[i] = x[rows[i]];
  for (Index top = 0; top < node.columns; top += kTileOrder) {
    with_constant<kTileOrder>(node.columns - top, [&](auto width) {
      std::array<double, width> factors;
      unrolled<width>([&](Index c) { factors[c] = t[top + c]; });
      for (Index i = top; i < height; i += kTileOrder, tiles += width * kTileOrder)
        add_tile_product<L>(tiles, factors, t + i);
    });
  }
  for (Index i = 0; i < node.height; ++i) x[rows[i]] = t[i];
}

/// `end` is that of the supernode's tiles, which are read downwards, as the prefetcher expects by then.
template <class L>
inline void SparseFactor::backward(const Supernode& node, const double* end, double* x) {
  const int* const rows = &tree_.rows[node.rows];
  double* const t = gathered_.data();
  const Index height = whole_tiles(node.height);
  L::store(t + height - L::kWidth, typename L::Pack{});
  L::store(t + height - kTileOrder, typename L::Pack{});
  for (Index i = node.height - 1; i >= 0; --i) t[i] = x[rows[i]];
  for (Index top = whole_tiles(node.columns) - kTileOrder; top >= 0; top -= kTileOrder) {
    with_constant<kTileOrder>(node.columns - top, [&](auto width) {
      std::array<typename L::Pack, width> sums;
      unrolled<width>([&](Index c) { sums[c] = typename L::Pack{}; });
      for (Index i = height - kTileOrder; i >= top; i -= kTileOrder) {
        end -= width * kTileOrder;
        for (Index p = 0; p < kTileOrder; p += L::kWidth)
          unrolled<width>(
              [&](Index c) { sums[c] += L::load(end + c * kTileOrder + p) * L::load(t + i + p); });
      }
      unrolled<width>([&](Index c) { x[node.first + top + c] = t[top + c] += L::sum(sums[c]); });
    });
  }
}

void SparseFactor::solve(double* x, Isa isa) {
  for (const Link& link : links_) x[link.row] += link.value * x[link.column];
  vectorised(std::min(isa, Isa::avx2), [&](auto lanes) {
    using L = Lanes<std::min<int>(decltype(lanes)::kWidth, kTileOrder)>;
    for (const int s : panelled_) forward<L>(tree_.supernodes[s], tiles_.data() + tile_starts_[s], x);
    std::transform(inverse_pivots_.begin(), inverse_pivots_.end(), x, x, std::multiplies<>());
    for (auto s = panelled_.rbegin(); s != panelled_.rend(); ++s)
      backward<L>(tree_.supernodes[*s], tiles_.data() + tile_starts_[*s + 1], x);
  });
  for (auto link = links_.rbegin(); link != links_.rend(); ++link)
    x[link->column] += link->value * x[link->row];
}

}  // namespace schurstep
