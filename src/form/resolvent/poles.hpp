// Rational approximations to phi_1, ..., phi_9 that share their poles:
//
//   phi_k(z) = Re sum_p residues[k][p] / (poles[p] - z)   for real z <= kPoleReach.
//
// Each pole stands for itself and its conjugate. doc/internals/resolvent.md says how they were found.
#pragma once

#include <array>

#include "core/dense_matrix.hpp"
#include "form/schedule.hpp"

namespace schurstep::resolvent {

/// How far into the positive axis the approximations hold.
inline constexpr double kPoleReach = 0.5;

struct Poles {
  using Residues = std::array<std::vector<Complex>, SlotPolynomial::kMaxPowers + 1>;  ///< by order, from 1

  std::vector<Complex> poles;
  Residues residues;
  /// A bound on the error of each function relative to its own value, which a test holds it to.
  double error;
  /// For the first kRoughCount poles alone. They serve a correction, which is as small as the tolerance.
  Residues rough_residues{};

  static constexpr Index kRoughCount = 2;
  /// As `error`, for phi_2 and up. A correction has no phi_1.
  static constexpr double kRoughError = 4e-3;

  /// The poles were placed for phi_1 to phi_5. The later functions may be this many times worse, since they
  /// multiply only the high powers of a polynomial that changes little over the step.
  static constexpr double kLaterOrders = 300;
};

/// Each set is fitted on first use. These errors let a caller choose without that.
inline constexpr double kFourPolesError = 1.3e-7;
inline constexpr double kSixPolesError = 3e-11;

const Poles& four_poles();
const Poles& six_poles();
const Poles& eight_poles();

}  // namespace schurstep::resolvent
