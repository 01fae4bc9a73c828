// Finds the transport terms in the Jacobian of a reaction-diffusion equation.
#pragma once

#include <optional>

#include "problem/probing/denoising.hpp"

namespace schurstep {

/// A share of y that is still near the solution, and changes a nonlinear entry by far more than its errors.
constexpr double kNearby = 0x1p-11;

/// The part of a sparse Jacobian that does not depend on y, if it is far stiffer than the rest. `nearby` is
/// the Jacobian at a state that is that close, and `errors` bound those of both. A stencil comes out with its
/// exact boundary rows, so that a structured form can serve it.
std::optional<Matrix> constant_stiff_part(const Matrix& jacobian, const Matrix& nearby,
                                          const EntryErrors& errors);

}  // namespace schurstep
