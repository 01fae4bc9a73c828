// Applies a transform along each axis of a grid.
#pragma once

#include "operator/grid/chain.hpp"

namespace schurstep::grid {

struct Sweep {
  Index points;  ///< on a line
  Index stride;  ///< between them
  std::unique_ptr<LineTransform> to_modal;
  std::unique_ptr<LineTransform> from_modal;
};

/// The sweeps of a grid of `size` points, in order of rising stride. Modes take the places of points.
std::unique_ptr<Change> make_sweeps(std::vector<Sweep> sweeps, Index size, Isa isa);

/// How many panels of `width` lines a sweep fills, the part-filled ones included.
Index panels_of(Index size, Index points, Index stride, Index width);

}  // namespace schurstep::grid
