#include "linalg/sparse_cholesky.hpp"

#include <algorithm>
#include <cmath>

#include "core/denormals.hpp"
#include "external/blas.hpp"
#include "linalg/rows.hpp"

namespace schurstep {
namespace {

/// The columns that are eliminated before the rest of a front is brought up to date.
constexpr Index kFrontBlock = 32;
/// From this many rows on, BLAS does that, in strips of as many columns.
constexpr Index kFrontStrip = 128;

/// Columns start on a whole register. What lies above the diagonal is computed along, and never read.
Index pitch_of(Index height) { return (height + 7) / 8 * 8; }
Index triangle(Index order) { return order * (order + 1) / 2; }

/// Takes from column j of a front what the columns [first, end) of its factor contribute.
template <class L>
inline void update_column(double* front, Index pitch, Index j, Index first, Index end) {
  double* const column = front + j * pitch;
  Index i = j / L::kWidth * L::kWidth;
  for (; i + 2 * L::kWidth <= pitch; i += 2 * L::kWidth) {
    auto upper = L::load(column + i);
    auto lower = L::load(column + i + L::kWidth);
    for (const double* from = front + first * pitch; from != front + end * pitch; from += pitch) {
      upper -= from[j] * L::load(from + i);
      lower -= from[j] * L::load(from + i + L::kWidth);
    }
    L::store(column + i, upper);
    L::store(column + i + L::kWidth, lower);
  }
  if (i == pitch) return;
  auto last = L::load(column + i);
  for (Index k = first; k < end; ++k) last -= front[k * pitch + j] * L::load(front + k * pitch + i);
  L::store(column + i, last);
}

/// Leaves the columns of the Cholesky factor, and after them their Schur complement.
bool eliminate(Isa isa, const Supernode& node, double* front) {
  const Index pitch = pitch_of(node.height);
  for (Index first = 0; first < node.columns; first += kFrontBlock) {
    const Index end = std::min<Index>(first + kFrontBlock, node.columns);
    const bool by_blas = node.height - end >= kFrontStrip;
    const bool definite = vectorised(isa, [&](auto lanes) {
      const FlushDenormals flush;
      for (Index j = first; j < (by_blas ? end : node.height); ++j) {
        update_column<decltype(lanes)>(front, pitch, j, first, std::min(j, end));
        if (j >= end) continue;
        double* const column = front + j * pitch;
        if (!(column[j] > 0 && column[j] < kInfinity)) return false;
        const double inverse = 1 / std::sqrt(column[j]);
        for (Index i = j / lanes.kWidth * lanes.kWidth; i < pitch; i += lanes.kWidth)
          lanes.store(column + i, inverse * lanes.load(column + i));
      }
      return true;
    });
    if (!definite) return false;
    for (Index j = end; by_blas && j < node.height; j += kFrontStrip) {
      const double* const rows = front + first * pitch + j;
      blas::gemm(blas::Op::plain, blas::Op::transposed, node.height - j,
                 std::min(kFrontStrip, node.height - j), end - first, -1, rows, pitch, rows, pitch, 1,
                 front + j * pitch + j, pitch);
    }
  }
  return true;
}

}  // namespace

SparseCholesky::SparseCholesky(const Matrix& a, const Matrix* mass, const Symmetry& symmetry,
                               const LinkGraph& graph, const std::vector<int>& order, Isa isa)
    : isa_(isa), tree_(graph, order), factor_(tree_), places_(tree_.rows.size()), ordered_(a.size()) {
  take_entries(a, mass, symmetry);
  map_fronts();
}

void SparseCholesky::take_entries(const Matrix& a, const Matrix* mass, const Symmetry& symmetry) {
  std::vector<Index> latest(a.size(), -1);  // by row: its last term
  terms_.reserve((a.nonzeros() + a.size()) / 2);
  for (int k = 0; k < a.size(); ++k) {
    const int i = tree_.unknowns[k];
    const double weight = weights_.emplace_back(symmetry.masses[i] / (mass ? (*mass)(i, i) : 1));
    const Index start = term_starts_.emplace_back(length(terms_));
    const auto take = [&](Index j, double entry, double mass_entry) {
      const int row = tree_.positions[j];
      if (j != i && !symmetry.coupled[j]) {
        drives_.push_back({k, row, weight * entry, weight * mass_entry});
      } else if (row >= k) {
        if (latest[row] < start) latest[row] = length(terms_), terms_.push_back({row, k, 0, 0});
        terms_[latest[row]].a += weight * entry;
        terms_[latest[row]].mass += weight * mass_entry;
      }
    };
    take(i, 0, mass ? 0 : 1);  // so that the diagonal comes first
    each_in_row(a, i, [&](Index j, double value) { take(j, value, 0); });
    if (mass) each_in_row(*mass, i, [&](Index j, double value) { take(j, 0, value); });
  }
  term_starts_.push_back(length(terms_));
}

/// Goes through the motions of a factorisation, to see where each number goes and what room that takes.
void SparseCholesky::map_fronts() {
  std::vector<int> place(tree_.unknowns.size());
  Index stacked = 0;
  Index most_stacked = 0;
  Index tallest = 0;
  for (int s = 0; s < length(tree_.supernodes); ++s) {
    const Supernode& node = tree_.supernodes[s];
    for (int i = 0; i < node.height; ++i) place[tree_.rows[node.rows + i]] = i;
    for (Index t = term_starts_[node.first]; t < term_starts_[node.first + node.columns]; ++t)
      terms_[t].row = place[terms_[t].row];
    for (int left = node.children; left > 0; --left, waiting_.pop_back()) {
      const Supernode& child = tree_.supernodes[waiting_.back()];
      for (Index i = child.rows + child.columns; i < child.rows + child.height; ++i)
        places_[i] = place[tree_.rows[i]];
      stacked -= triangle(child.height - child.columns);
    }
    if (node.height > node.columns) waiting_.push_back(s);
    most_stacked = std::max(most_stacked, stacked += triangle(node.height - node.columns));
    tallest = std::max<Index>(tallest, node.height);
  }
  stack_.resize(most_stacked);
  front_.resize(pitch_of(tallest) * tallest);
}

void SparseCholesky::assemble(Index supernode, double relief) {
  const Supernode& node = tree_.supernodes[supernode];
  const Index pitch = pitch_of(node.height);
  std::fill_n(front_.data(), pitch * node.height, 0.0);
  for (Index t = term_starts_[node.first]; t < term_starts_[node.first + node.columns]; ++t) {
    const Term& term = terms_[t];
    const Index column = term.column - node.first;
    front_[column * pitch + term.row] =
        (term.row == column ? alpha_ - relief : alpha_) * term.mass + beta_ * term.a;
  }
  for (int left = node.children; left > 0; --left, waiting_.pop_back()) {
    const Supernode& child = tree_.supernodes[waiting_.back()];
    const Index order = child.height - child.columns;
    const int* const places = &places_[child.rows + child.columns];
    const double* update = &stack_[top_ -= triangle(order)];
    for (Index j = 0; j < order; ++j) {
      double* const column = &front_[places[j] * pitch];
      for (Index i = j; i < order; ++i) column[places[i]] += *update++;
    }
  }
}

bool SparseCholesky::factor(double alpha, double beta, double relief) {
  alpha_ = alpha;
  beta_ = beta;
  waiting_.clear();
  top_ = 0;
  for (int s = 0; s < length(tree_.supernodes); ++s) {
    const Supernode& node = tree_.supernodes[s];
    const Index pitch = pitch_of(node.height);
    assemble(s, relief);
    if (!eliminate(isa_, node, front_.data())) return false;
    factor_.store(s, front_.data(), pitch);
    for (Index j = node.columns; j < node.height; top_ += node.height - j, ++j)
      std::copy_n(&front_[j * pitch + j], node.height - j, &stack_[top_]);
    if (node.height > node.columns) waiting_.push_back(s);
  }
  return true;
}

void SparseCholesky::solve(double* x) {
  const FlushDenormals flush;
  for (Index k = 0; k < length(ordered_); ++k) ordered_[k] = weights_[k] * x[tree_.unknowns[k]];
  const auto value = [this](const Term& term) { return alpha_ * term.mass + beta_ * term.a; };
  for (const Term& drive : drives_)
    ordered_[drive.row] -= value(drive) / value(terms_[term_starts_[drive.column]]) * ordered_[drive.column];
  factor_.solve(ordered_.data(), isa_);
  for (Index i = 0; i < length(ordered_); ++i) x[i] = ordered_[tree_.positions[i]];
}

}  // namespace schurstep
