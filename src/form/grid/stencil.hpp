// A constant stencil on a box, of any shape and for one or several species, and its symbol.
//
// Each axis is periodic, or has a mirror at each end about which the stencil is even. What the stencil
// reaches beyond a mirror is the image of a point inside. That makes it a function of the axes' second
// differences, as every polynomial in the Laplacian is, and their bases diagonalise it.
#pragma once

#include "form/grid/axis.hpp"

namespace schurstep::grid {

struct Stencil {
  /// Only their bases, and which of their modes are pairs, mean anything.
  std::vector<Axis> axes;
  Index species = 1;
  bool interleaved = false;
  Index terms = 0;
  /// Entry s + t * species is what species t gives to s, for the wave at each coordinate of the axes' bases.
  /// Of the two coordinates of a pair, the first stands for exp(i t j) and the second for exp(-i t j).
  std::vector<std::vector<Complex>> symbols;
  double deviation = 0;  ///< the infinity norm of the matrix less this structure
  double frequency = 0;  ///< a bound on the imaginary parts of the eigenvalues
};

/// Tries every box of up to three axes, and checks each entry of `a` against the one that it finds.
std::optional<Stencil> find_stencil(const Matrix& a);

}  // namespace schurstep::grid
