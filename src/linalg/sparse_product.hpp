// A sparse matrix laid out for many products.
#pragma once

#include <cstdint>

#include "core/simd.hpp"
#include "linalg/matrix.hpp"

namespace schurstep {

/// Rows go in tiles. A stretch of a diagonal that is well filled within a tile needs no column numbers and
/// suits SIMD, which covers stencils of any shape and boundary. The other entries are kept by rows, with
/// 32-bit columns. Matrix::multiply is the plain twin.
class SparseProduct {
 public:
  static constexpr Index kTile = 32;  ///< rows: four sums in the widest registers

  /// If the values will change, no two entries share their storage.
  explicit SparseProduct(const SparseRows& rows, bool values_change = false);
  /// Takes such new values, for the same pattern, with no allocation.
  void refresh(const SparseRows& rows);

  /// Writes the rows [first, end) of A x to `out`. Both are multiples of kTile, or the order of A.
  void multiply(const double* x, Index first, Index end, double* out, Isa isa = best_isa()) const;
  /// The farthest that an entry lies from the diagonal.
  Index reach() const { return reach_; }
  /// The entries that are on no stretch, and the bytes that a product reads.
  Index scattered() const { return length(columns_); }
  double bytes() const;

 private:
  struct Stretch {
    Index column;  ///< of the tile's first row
    Index values;  ///< where its kTile values start
  };

  void add_tile(const SparseRows& rows, Index first, std::vector<int>& marks);
  void share_values(Index first_stretch);
  template <class L>
  void multiply_tile(Index tile, const double* x, double* out) const;

  Index size_;
  Index reach_ = 0;
  struct TileStart {
    Index stretch;
    Index rest;
    Index entry;
  };
  std::vector<TileStart> tile_starts_{{0, 0, 0}};
  std::vector<Stretch> stretches_;
  Array stretch_values_;

  struct Rest {
    std::int32_t row;
    std::int32_t count;
  };
  std::vector<Rest> rests_;
  std::vector<std::int32_t> columns_;
  std::vector<double> values_;
};

}  // namespace schurstep
