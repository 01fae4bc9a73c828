#include "form/grid/species.hpp"

#include "form/grid/matching.hpp"
#include "form/grid/transpose.hpp"
#include "form/spectral/mode_blocks.hpp"

namespace schurstep::grid {
namespace {

/// A matrix seen as blocks, one for each two species.
struct Layout {
  const Matrix& a;
  Index count;
  bool interleaved;
  Index points = a.size() / count;

  Index index(Index species, Index point) const {
    return interleaved ? point * count + species : species * points + point;
  }
  Index species_of(Index i) const { return interleaved ? i % count : i / points; }
  Index point_of(Index i) const { return interleaved ? i / count : i % points; }
  double operator()(Index s, Index t, Index i, Index j) const { return a(index(s, i), index(t, j)); }
};

/// The largest entry that ties the first point to another. Its block stands for the grid.
struct Pivot {
  Index s = 0;
  Index t = 0;
  Index neighbour = 0;
  double value = 0;
};

Pivot pivot_of(const Layout& block) {
  Pivot pivot;
  for (Index s = 0; s < block.count; ++s) {
    each_in_row(block.a, block.index(s, 0), [&](Index j, double value) {
      // The margin keeps rounding from choosing among equals.
      if (block.point_of(j) != 0 && std::abs(value) > 1.5 * std::abs(pivot.value))
        pivot = {s, block.species_of(j), block.point_of(j), value};
    });
  }
  return pivot;
}

/// Checks the rows of one point.
bool point_matches(const Layout& block, const Pivot& pivot, const DenseMatrix& reaction,
                   const DenseMatrix& diffusion, Index i, Match& match) {
  Index neighbours = 0;
  each_in_row(block.a, block.index(pivot.s, i), [&](Index j, double) {
    neighbours += block.species_of(j) == pivot.t && block.point_of(j) != i ? 1 : 0;
  });
  const double centre = block(pivot.s, pivot.t, i, i);
  for (Index s = 0; s < block.count; ++s) {
    Index missing = 0;
    for (Index t = 0; t < block.count; ++t) {
      const Wide spread = Wide{diffusion(s, t)} * centre;
      const double scale =
          std::abs(block(s, t, 0, 0)) + std::abs(reaction(s, t)) + std::abs(diffusion(s, t) * centre);
      if (!match(block(s, t, i, i), reaction(s, t) + spread, scale)) return false;
      if (diffusion(s, t) != 0) missing += neighbours;
    }
    const bool agrees = all_in_row(block.a, block.index(s, i), [&](Index column, double value) {
      const Index j = block.point_of(column);
      if (j == i) return true;
      --missing;
      return match(value, Wide{diffusion(s, block.species_of(column))} * block(pivot.s, pivot.t, i, j));
    });
    if (!agrees || missing != 0) return false;
    match.end_row();
  }
  return true;
}

class Deinterleave final : public Change {
 public:
  Deinterleave(Index count, Index points, Isa isa) : count_(count), points_(points), isa_(isa) {}

  Index size() const override { return count_ * points_; }
  void apply(Direction direction, const double* in, double* out) override {
    const Index rows = direction == Direction::to_modal ? points_ : count_;
    const Index columns = size() / rows;
    transpose(isa_, {in, columns}, rows, columns, {out, rows});
  }

 private:
  Index count_;
  Index points_;
  Isa isa_;
};

/// Adds the modes of [[a, b], [c, d]] in closed form, unless its eigenvectors are too nearly parallel.
bool add_diagonalised(ModeList& list, const DenseMatrix& m, const std::vector<Index>& at, double bound) {
  const double b = m(0, 1);
  const double c = m(1, 0);
  const double half = (m(0, 0) - m(1, 1)) / 2;
  const double discriminant = half * half + b * c;
  const double root = std::sqrt(std::abs(discriminant));
  if (discriminant < 0) {
    // The eigenvector (1, (i root - half) / b), whose second entry has only to be in range: it sets a unit.
    if (!(std::abs(half) < bound * root && std::abs(std::log(std::abs(root / b))) < 2 * std::log(bound)))
      return false;
    list.add(Complex((m(0, 0) + m(1, 1)) / 2, root));
    list.link(ModeList::pair_real, at[0], 1, 1);
    list.link(ModeList::pair_real, at[1], 0, -half / b);
    list.link(ModeList::pair_imaginary, at[0], -half / root, 0);
    list.link(ModeList::pair_imaginary, at[1], -b / root, -root / b);
    return true;
  }
  // The eigenvectors (1, lower) and (upper, 1), with a root that does not cancel.
  const double gap = half + std::copysign(root, half);
  const double lower = c / gap;
  const double upper = -b / gap;
  const double determinant = 1 - lower * upper;
  if (!(1 + std::abs(lower) + std::abs(upper) < bound * std::min(determinant, 1.0))) return false;
  list.add(m(0, 0) + b * lower);
  list.link(ModeList::real, at[0], 1 / determinant, 1);
  list.link(ModeList::real, at[1], -upper / determinant, lower);
  list.add(m(1, 1) - b * lower);
  list.link(ModeList::real, at[0], -lower / determinant, upper);
  list.link(ModeList::real, at[1], 1 / determinant, 1);
  return true;
}

void add_block(ModeList& list, const DenseMatrix& m, const std::vector<Index>& at, double bound) {
  bool diagonal = true;
  for (Index k = 0; k < m.size(); ++k) diagonal = diagonal && (m.data()[k] == 0 || k % (m.rows() + 1) == 0);
  for (Index i = 0; diagonal && i < m.rows(); ++i) {
    list.add(m(i, i));
    list.link(ModeList::real, at[i], 1, 1);
  }
  if (!diagonal && (m.rows() != 2 || !add_diagonalised(list, m, at, bound))) list.add(m, at);
}

}  // namespace

bool Species::alike() const {
  const DenseMatrix identity = DenseMatrix::identity(count());
  return std::equal(identity.data(), identity.data() + identity.size(), diffusion.data());
}

std::optional<Species> find_species(const Matrix& a, Index count, bool interleaved) {
  if (a.size() % count != 0) return {};
  const Layout block{a, count, interleaved};
  const Pivot pivot = pivot_of(block);
  if (pivot.value == 0) return {};
  DenseMatrix reaction(count, count);
  DenseMatrix diffusion(count, count);
  for (Index t = 0; t < count; ++t) {
    for (Index s = 0; s < count; ++s) {
      const double ratio = block(s, t, 0, pivot.neighbour) / pivot.value;
      diffusion(s, t) = std::abs(ratio - 1) <= 16 * kEpsilon ? 1 : ratio;  // equal but for rounding
      reaction(s, t) =
          static_cast<double>(block(s, t, 0, 0) - Wide{diffusion(s, t)} * block(pivot.s, pivot.t, 0, 0));
    }
  }
  // Backward, because a plain grid that is cut into blocks first fails to match where a block ends.
  Match match;
  for (Index i = block.points - 1; i >= 0; --i) {
    if (!point_matches(block, pivot, reaction, diffusion, i, match)) return {};
  }
  std::vector<Entry> entries;
  for (Index i = 0; i < block.points; ++i) {
    each_in_row(a, block.index(pivot.s, i), [&](Index j, double value) {
      if (block.species_of(j) == pivot.t) entries.push_back({i, block.point_of(j), value});
    });
  }
  return Species{
      interleaved, std::move(reaction), std::move(diffusion), {block.points, entries}, match.deviation()};
}

std::unique_ptr<Change> make_deinterleave(Index count, Index points, Isa isa) {
  return std::make_unique<Deinterleave>(count, points, isa);
}

Spectrum species_modes(const Species& species, const Modes& grid, double growth_bound) {
  const Index count = species.count();
  ModeList list;
  DenseMatrix m;
  std::vector<Index> at;
  const auto add = [&](const double* b, Span<const Index> modes) {
    const Index order = modes.size();
    if (m.rows() != count * order) m = DenseMatrix(count * order, count * order);
    at.resize(m.rows());
    for (Index j = 0; j < m.rows(); ++j) {
      at[j] = j / order * species.grid.size() + modes[j % order];
      for (Index i = 0; i < m.rows(); ++i) {
        m(i, j) = (i % order == j % order ? species.reaction(i / order, j / order) : 0) +
                  species.diffusion(i / order, j / order) * b[i % order + j % order * order];
      }
    }
    add_block(list, m, at, growth_bound);
  };
  const Index reals = length(grid.reals);
  for (Index k = 0; k < reals; ++k) add(&grid.reals[k], {&k, 1});
  for (spectral::ModeBlock& block : spectral::blocks_of({{}, grid.pairs, grid.clusters})) {
    for (Index& mode : block.at) mode += reals;
    add(block.b.data(), block.at);
  }
  return std::move(list).finish();
}

Spectrum coupled_modes(Index count, const std::vector<Modes>& symbols, double growth_bound) {
  const Index reals = length(symbols[0].reals);
  const Index pairs = length(symbols[0].pairs);
  ModeList list;
  DenseMatrix m(count, count);
  std::vector<Index> at(count);
  for (Index k = 0; k < reals; ++k) {
    for (Index s = 0; s < count; ++s) at[s] = s * symbols[0].size() + k;
    for (Index e = 0; e < count * count; ++e) m.data()[e] = symbols[e].reals[k];
    add_block(list, m, at, growth_bound);
  }
  m = DenseMatrix(2 * count, 2 * count);
  at.resize(2 * count);
  for (Index k = 0; k < pairs; ++k) {
    for (Index j = 0; j < 2 * count; ++j) at[j] = j / 2 * symbols[0].size() + reals + j % 2 * pairs + k;
    for (Index e = 0; e < count * count; ++e) {
      const Index i = 2 * (e % count);
      const Index j = 2 * (e / count);
      m(i, j) = m(i + 1, j + 1) = symbols[e].pairs[k].real();
      m(i, j + 1) = -(m(i + 1, j) = symbols[e].pairs[k].imag());
    }
    add_block(list, m, at, growth_bound);
  }
  return std::move(list).finish();
}

}  // namespace schurstep::grid
