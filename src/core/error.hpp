// The one exception type of the library. The C API turns it into a flag and a message.
#pragma once

#include <stdexcept>
#include <string>

namespace schurstep {

/// Formats like printf.
[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

/// What went wrong. Each C API translates these into its own flags.
enum class Failure {
  invalid_input,        ///< an argument or an option cannot be right
  out_of_memory,        ///< or past the memory limit
  too_much_work,        ///< the limit on steps was reached
  too_much_accuracy,    ///< rounding exceeds the tolerances
  too_close,            ///< the first output time is the initial time
  error_test,           ///< no step passed the error test, or the solution overflowed
  no_convergence,       ///< an iteration, or a source of A that kept asking for a retry
  constraints,          ///< no step met them
  linear_setup,         ///< A could not be read or factored
  linear_product,       ///< a product with A failed, or the user's solver
  mass_missing,         ///< a mass solver has no mass matrix
  mass_setup,           ///< M could not be read or factored
  mass_product,         ///< a product with M failed
  mass_solve,           ///< so did the user's solver for M
  rhs,                  ///< the right-hand side failed for good
  rhs_at_start,         ///< it asked for a shorter step at the initial state
  rhs_repeated,         ///< it kept asking for a shorter step
  rhs_unrecovered,      ///< it asked for a shorter step, which could not be given
  root_function,        ///< it failed
  step_function,        ///< the function that processes each step failed
  stage_function,       ///< so did the one that processes each stage
  projection,           ///< the projection function failed
  projection_repeated,  ///< it kept asking for a shorter step
  controller,           ///< the user's step controller failed
  bad_time,             ///< output was asked for outside the last step
  bad_output_vector,    ///< it is null or has another shape
  vector_operation,     ///< an operation of the user's vector failed
  unknown,              ///< a foreign exception
};

/// A failure, with a message that names its cause.
class Error : public std::runtime_error {
 public:
  Error(Failure code, const std::string& message) : std::runtime_error(message), code_(code) {}
  Failure code() const noexcept { return code_; }

 private:
  Failure code_;
};

/// Throws Failure::invalid_input with `message` unless `condition` holds.
inline void require(bool condition, const char* message) {
  if (!condition) throw Error(Failure::invalid_input, message);
}

}  // namespace schurstep
