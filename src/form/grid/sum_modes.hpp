// The modes of a Kronecker sum, from those of its axes.
#pragma once

#include "form/grid/mode_list.hpp"

namespace schurstep::grid {

bool all_real(const std::vector<Modes>& axes);

/// For each mode, the coordinate that says which eigenvalue of each axis it has: that of a pair's real part
/// for the pair's own, and that of its imaginary part for the conjugate.
struct Places {
  std::vector<Index> reals;
  std::vector<Index> pairs;
};

/// The axes come by rising stride, and `shift` is added to every eigenvalue. `places` may be null.
Spectrum sum_modes(const std::vector<Modes>& axes, double shift, Places* places = nullptr);

}  // namespace schurstep::grid
