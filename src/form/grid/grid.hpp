// The structure of a matrix that acts on a grid, as found from its entries. doc/internals/grids.md describes
// it.
#pragma once

#include "form/grid/axis.hpp"
#include "form/grid/boundary.hpp"
#include "form/grid/species.hpp"
#include "form/grid/stencil.hpp"

namespace schurstep::grid {

/// Each part describes what the one before it leaves.
struct Grid {
  std::optional<Boundary> boundary;
  std::optional<Species> species;
  std::optional<Stencil> stencil;  ///< in place of `species`, and of the eigenvalues of the axes
  std::vector<Axis> axes;          ///< by rising stride
  double deviation = 0;            ///< the infinity norm of the matrix less this structure

  Index points() const;
  Index species_count() const { return stencil ? stencil->species : species ? species->count() : 1; }
  bool interleaved() const { return stencil ? stencil->interleaved : species && species->interleaved; }
  /// The unknowns apart from the boundary.
  Index interior_size() const { return points() * species_count(); }
  /// The multiple of the identity that the axes leave between them.
  double shift() const;
  /// Of the scalings that make the axes symmetric.
  double condition() const;
};

/// No axis is scaled to a worse condition than `limit`. Takes time about linear in the nonzeros, and mostly
/// far less when there is no grid.
std::optional<Grid> find_grid(const Matrix& a, double limit);

}  // namespace schurstep::grid
