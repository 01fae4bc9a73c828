// Where A is taken, and how the user's functions are called there.
#pragma once

#include <algorithm>
#include <cmath>

#include "driver/callback.hpp"

namespace schurstep {

/// A point of the solution.
struct Site {
  double t;
  const Vector& y;
  const Vector& weights;
  double h;  ///< the length of the step that is to follow, or 0 if that is not known
  void* user_data;
};

/// A failure that the user's function called recoverable. It has ARKODE's flag for one that persists.
class Refusal : public Error {
 public:
  explicit Refusal(const char* name)
      : Error(ARK_CONV_FAILURE, format("%s kept failing with a recoverable error", name)) {}
};

/// Runs a callback. A negative status is an Error with `flag`, and a positive one a Refusal.
template <class Call>
void consult(const char* name, int flag, const Call& call) {
  std::string fault;
  const int status = call_user(name, call, fault);
  if (status < 0) throw Error(flag, fault);
  if (status > 0) throw Refusal(name);
}

/// How often in a row a source of A may refuse: ARKODE's limit on convergence failures.
inline constexpr int kMaxRefusals = 10;
/// A step is taken back when A is this many times too stiff.
inline constexpr double kRejectExcess = 4;

/// A power of two near x, for an increment: scaling by it adds no rounding.
inline double power_of_two(double x) { return std::ldexp(1.0, std::ilogb(std::clamp(x, 0x1p-900, 0x1p900))); }

}  // namespace schurstep
