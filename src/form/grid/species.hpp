// Several fields on one grid, coupled by constant matrices.
#pragma once

#include <optional>

#include "form/grid/mode_list.hpp"
#include "linalg/matrix.hpp"

namespace schurstep::grid {

/// Species that do not come apart make clusters of their number, whose cost for each unknown is its square.
inline constexpr Index kMostSpecies = 8;
/// Any small matrix is some sum of products; there is nothing to gain from seeing that.
inline constexpr Index kFewestPoints = 5;

/// With the unknowns by species, the matrix is reaction (x) I + diffusion (x) grid.
struct Species {
  bool interleaved;  ///< or else in blocks
  DenseMatrix reaction;
  DenseMatrix diffusion;
  Matrix grid;
  double deviation;  ///< the infinity norm of the matrix less that sum

  Index count() const { return reaction.rows(); }
  /// Whether `diffusion` is the identity, so that `reaction` is just one more axis.
  bool alike() const;
};

/// Checks each entry of `a` against that form.
std::optional<Species> find_species(const Matrix& a, Index count, bool interleaved);

/// From interleaved unknowns to blocks.
std::unique_ptr<Change> make_deinterleave(Index count, Index points, Isa isa);

/// The modes of all species, from those of the grid: each block B gives reaction (x) I + diffusion (x) B.
/// Those of order two are diagonalised where that magnifies rounding by less than `growth_bound`.
Spectrum species_modes(const Species& species, const Modes& grid, double growth_bound);

/// The same where what species t gives to s has the modes symbols[s + t * count], in one basis and with no
/// clusters.
Spectrum coupled_modes(Index count, const std::vector<Modes>& symbols, double growth_bound);

}  // namespace schurstep::grid
