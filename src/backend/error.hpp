// The one exception type of the library. The C API turns it into a flag and a message.
#pragma once

#include <arkode/arkode.h>

#include <stdexcept>
#include <string>

namespace schurstep {

/// Formats like printf.
[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);

/// A failure, with the ARKODE flag that reports it and a message that names its cause.
class Error : public std::runtime_error {
 public:
  Error(int flag, const std::string& message) : std::runtime_error(message), flag_(flag) {}
  int flag() const noexcept { return flag_; }

 private:
  int flag_;
};

/// Throws ARK_ILL_INPUT with `message` unless `condition` holds.
inline void require(bool condition, const char* message) {
  if (!condition) throw Error(ARK_ILL_INPUT, message);
}

}  // namespace schurstep
