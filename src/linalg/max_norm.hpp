// The maximum norm of an array.
#pragma once

#include <cmath>

#include "core/memory.hpp"

namespace schurstep {

/// The largest absolute value, or infinity if there is a NaN.
double max_norm(const double* x, Index n);

inline double max_norm(Span<const double> x) { return max_norm(x.data(), x.size()); }

}  // namespace schurstep
