#include "form/grid/sum_modes.hpp"

#include <algorithm>

#include "form/spectral/mode_blocks.hpp"

namespace schurstep::grid {
namespace {

std::vector<double> real_sums(const std::vector<Modes>& axes, double shift) {
  std::vector<double> sums{shift};
  for (const Modes& axis : axes) {
    std::vector<double> longer;
    longer.reserve(sums.size() * axis.reals.size());
    for (const double outer : axis.reals) {
      for (const double inner : sums) longer.push_back(inner + outer);
    }
    sums = std::move(longer);
  }
  return sums;
}

/// Goes through every choice of one block from each axis.
class Products {
 public:
  Products(const std::vector<Modes>& axes, double shift) {
    Index stride = 1;
    for (const Modes& axis : axes) {
      blocks_.push_back(spectral::blocks_of(axis));
      strides_.push_back(stride);
      stride *= axis.size();
    }
    choose(length(axes) - 1, 0, shift);
  }

  ModeList list;
  Places places;

 private:
  struct Factor {
    const spectral::ModeBlock* block;
    Index stride;
  };

  /// Real blocks only move the `origin` and add to the `sum`; the others are kept as factors.
  void choose(Index axis, Index origin, double sum) {
    if (axis < 0) return emit(origin, sum);
    for (const spectral::ModeBlock& block : blocks_[axis]) {
      if (block.kind == spectral::ModeBlock::Kind::real) {
        choose(axis - 1, origin + block.at[0] * strides_[axis], sum + block.b(0, 0));
      } else {
        factors_.push_back({&block, strides_[axis]});
        choose(axis - 1, origin, sum);
        factors_.pop_back();
      }
    }
  }

  void emit(Index origin, double sum) {
    const auto is_pair = [](const Factor& factor) {
      return factor.block->kind == spectral::ModeBlock::Kind::pair;
    };
    if (factors_.empty()) {
      list.add(sum);
      places.reals.push_back(origin);
      list.link(ModeList::real, origin, 1, 1);
    } else if (std::all_of(factors_.begin(), factors_.end(), is_pair)) {
      for (int signs = 0; signs < 1 << factors_.size(); signs += 2) emit_pair(origin, sum, signs);
    } else {
      emit_cluster(origin, sum);
    }
  }

  /// Along each axis, re + i im and re - i im have conjugate eigenvalues. The bits of `signs` pick one for
  /// each axis. The combinations are orthogonal, so the way back is the transpose, scaled.
  void emit_pair(Index origin, Complex eigenvalue, int signs) {
    const int count = static_cast<int>(factors_.size());
    const auto sign = [signs](int a) { return (signs >> a & 1) != 0 ? -1.0 : 1.0; };
    for (int a = 0; a < count; ++a)
      eigenvalue += Complex(factors_[a].block->b(0, 0), sign(a) * factors_[a].block->b(1, 0));
    list.add(eigenvalue);
    Index& place = places.pairs.emplace_back(origin);
    for (int a = 0; a < count; ++a) place += factors_[a].block->at[signs >> a & 1] * factors_[a].stride;
    for (int parts = 0; parts < 1 << count; ++parts) {
      Index coordinate = origin;
      Complex weight = 1;
      for (int a = 0; a < count; ++a) {
        coordinate += factors_[a].block->at[parts >> a & 1] * factors_[a].stride;
        if ((parts >> a & 1) != 0) weight = sign(a) * Complex(-weight.imag(), weight.real());
      }
      const double dual = weight.real() + weight.imag();
      list.link(weight.imag() == 0 ? ModeList::pair_real : ModeList::pair_imaginary, coordinate, dual,
                2 * dual / (1 << count));
    }
  }

  void emit_cluster(Index origin, double sum) {
    Index order = 1;
    for (const Factor& factor : factors_) order *= factor.block->b.rows();
    DenseMatrix cluster(order, order);
    std::vector<Index> at(order, origin);
    for (Index i = 0; i < order; ++i) {
      cluster(i, i) = sum;
      Index step = 1;
      for (const Factor& factor : factors_) {
        const DenseMatrix& b = factor.block->b;
        const Index row = i / step % b.rows();
        at[i] += factor.block->at[row] * factor.stride;
        for (Index column = 0; column < b.rows(); ++column)
          cluster(i, i + (column - row) * step) += b(row, column);
        step *= b.rows();
      }
    }
    list.add(std::move(cluster), at);
  }

  std::vector<std::vector<spectral::ModeBlock>> blocks_;
  std::vector<Index> strides_;
  std::vector<Factor> factors_;
};

}  // namespace

bool all_real(const std::vector<Modes>& axes) {
  return std::all_of(axes.begin(), axes.end(),
                     [](const Modes& axis) { return length(axis.reals) == axis.size(); });
}

Spectrum sum_modes(const std::vector<Modes>& axes, double shift, Places* places) {
  if (all_real(axes)) {
    std::vector<double> sums = real_sums(axes, shift);
    for (Index k = 0; places && k < length(sums); ++k) places->reals.push_back(k);
    return {{std::move(sums), {}, {}}, nullptr};
  }
  Products products(axes, shift);
  if (places) *places = std::move(products.places);
  return std::move(products.list).finish();
}

}  // namespace schurstep::grid
