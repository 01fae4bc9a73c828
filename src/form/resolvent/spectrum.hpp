// Proves that a function of inv(M) A is as well approximated as the same function of a real number.
//
// Given a Symmetry, and that W M is positive definite, the eigenvalues are real, and for any function e,
//
//   |e(inv(M) A)| <= sqrt(cond(W M)) max |e(eigenvalue)|.
#pragma once

#include <string>

#include "form/resolvent/pencil.hpp"

namespace schurstep::resolvent {

/// Times, in units of 1 / Pencil::scale, up to which the squares of the pivots neither overflow nor vanish.
inline constexpr double kLongestScaledTime = 1e100;

struct Spectrum {
  /// Why there is no proof. If this is not empty, the rest means nothing.
  std::string objection;
  /// sqrt(cond(W M)), or a little more.
  double condition = 1;
  /// A positive bound on the eigenvalues from above. It is within a fifth of the largest one, if that is
  /// positive, and otherwise too small to matter.
  double top = 0;
  /// A bound on their magnitudes.
  double radius = 0;
};

/// `spread` is that of the pencil's Symmetry.
Spectrum find_spectrum(const Pencil& pencil, double spread);

}  // namespace schurstep::resolvent
