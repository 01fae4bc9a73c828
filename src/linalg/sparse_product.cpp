#include "linalg/sparse_product.hpp"

#include <algorithm>
#include <array>

#include "linalg/panel_kernel.hpp"

namespace schurstep {
namespace {

/// With this many entries, a stretch is faster than they would be one by one, and at most thrice their size.
constexpr int kWellFilled = 8;

}  // namespace

SparseProduct::SparseProduct(const SparseRows& rows, bool values_change) : size_(length(rows.starts) - 1) {
  std::vector<int> marks(2 * size_);
  stretch_values_.reserve(rows.values.size() + rows.values.size() / 8);
  for (Index first = 0; first < size_; first += kTile) {
    const Index first_stretch = length(stretches_);
    add_tile(rows, first, marks);
    if (!values_change) share_values(first_stretch);
  }
}

void SparseProduct::refresh(const SparseRows& rows) {
  auto rest = values_.begin();
  for (Index i = 0; i < size_; ++i) {
    const auto first = stretches_.begin() + tile_starts_[i / kTile].stretch;
    const auto end = stretches_.begin() + tile_starts_[i / kTile + 1].stretch;
    for (Index k = rows.starts[i]; k < rows.starts[i + 1]; ++k) {
      const Index column = rows.columns[k] - i % kTile;
      const auto own = std::find_if(first, end, [column](const Stretch& s) { return s.column == column; });
      (own == end ? *rest++ : stretch_values_[own->values + i % kTile]) = rows.values[k];
    }
  }
}

/// `marks` is zero before and after. Between, it holds for each diagonal its count of entries, or once it is
/// a stretch, -1 less its place in the tile.
void SparseProduct::add_tile(const SparseRows& rows, Index first, std::vector<int>& marks) {
  const Index last = std::min(first + kTile, size_);
  const auto each_entry = [&](const auto& visit) {
    for (Index i = first; i < last; ++i) {
      for (Index k = rows.starts[i]; k < rows.starts[i + 1]; ++k)
        visit(i, k, marks[size_ + rows.columns[k] - i]);
    }
  };
  const Index first_stretch = length(stretches_);
  each_entry([&](Index i, Index k, int& mark) {
    const Index column = rows.columns[k] - (i - first);
    if (mark < 0 || ++mark < kWellFilled || column < 0 || std::max(column, first) + kTile > size_) return;
    mark = -1 - static_cast<int>(length(stretches_) - first_stretch);
    stretches_.push_back({column, length(stretch_values_)});
    stretch_values_.resize(stretch_values_.size() + kTile);
  });
  each_entry([&](Index i, Index k, const int& mark) {
    if (mark < 0) {
      stretch_values_[stretches_[first_stretch - 1 - mark].values + i - first] = rows.values[k];
      return;
    }
    if (rests_.empty() || rests_.back().row != i) rests_.push_back({static_cast<std::int32_t>(i), 0});
    ++rests_.back().count;
    columns_.push_back(rows.columns[k]);
    values_.push_back(rows.values[k]);
  });
  each_entry([&](Index i, Index k, int& mark) {
    mark = 0;
    reach_ = std::max(reach_, std::abs(rows.columns[k] - i));
  });
  tile_starts_.push_back({length(stretches_), length(rests_), length(columns_)});
}

/// Where coefficients are constant, a tile repeats values that were just stored, and need not stream its own.
void SparseProduct::share_values(Index first_stretch) {
  constexpr Index kLookBack = 16;  // in tiles: about the diagonals of a stencil
  if (first_stretch == length(stretches_)) return;
  double* values = stretch_values_.data();
  Index end = stretches_[first_stretch].values;
  for (Index s = first_stretch; s < length(stretches_); ++s) {
    const double* own = values + stretches_[s].values;
    Index at = std::max<Index>(end - kLookBack * kTile, 0);
    while (at < end && !std::equal(own, own + kTile, values + at)) at += kTile;
    stretches_[s].values = at;
    if (at < end) continue;
    if (own != values + at) std::copy_n(own, kTile, values + at);
    end += kTile;
  }
  stretch_values_.resize(end);
}

double SparseProduct::bytes() const {
  return static_cast<double>(sizeof(double) * (stretch_values_.size() + values_.size()) +
                             sizeof(Stretch) * stretches_.size() + sizeof(Rest) * rests_.size() +
                             sizeof(std::int32_t) * columns_.size());
}

template <class L>
void SparseProduct::multiply_tile(Index tile, const double* x, double* out) const {
  constexpr Index kPacks = kTile / L::kWidth;
  std::array<typename L::Pack, kPacks> sums;
  unrolled<kPacks>([&](int p) { sums[p] = typename L::Pack{}; });
  for (Index s = tile_starts_[tile].stretch; s < tile_starts_[tile + 1].stretch; ++s) {
    const double* values = &stretch_values_[stretches_[s].values];
    const double* from = x + stretches_[s].column;
    unrolled<kPacks>(
        [&](Index p) { sums[p] += L::load(values + p * L::kWidth) * L::load(from + p * L::kWidth); });
  }
  unrolled<kPacks>([&](Index p) { L::store(out + p * L::kWidth, sums[p]); });
}

void SparseProduct::multiply(const double* x, Index first, Index end, double* out, Isa isa) const {
  const Index whole = std::max(end / kTile * kTile, first);
  vectorised(isa, [&](auto lanes) {
    for (Index row = first; row < whole; row += kTile)
      multiply_tile<decltype(lanes)>(row / kTile, x, out + (row - first));
  });
  std::fill(out + (whole - first), out + (end - first), 0.0);
  Index k = tile_starts_[first / kTile].entry;
  const Index last = tile_starts_[(end + kTile - 1) / kTile].rest;
  for (Index r = tile_starts_[first / kTile].rest; r < last; ++r) {
    double sum = 0;
    for (const Index stop = k + rests_[r].count; k < stop; ++k) sum += values_[k] * x[columns_[k]];
    out[rests_[r].row - first] += sum;
  }
}

}  // namespace schurstep
