// Calls into the user's code.
#pragma once

#include <exception>
#include <string>

#include "backend/error.hpp"
#include "backend/vector.hpp"

namespace schurstep {

/// Runs a user's callback. A C++ exception counts as the status -1, so that it can neither cross the C API
/// nor leave one rank of a parallel run. After a negative status, `fault` says what happened.
template <class Call>
int call_user(const char* name, const Call& call, std::string& fault) {
  try {
    const int status = call();
    if (status < 0) fault = format("%s failed, returning %d", name, status);
    return status;
  } catch (const std::exception& thrown) {
    fault = format("%s failed, throwing \"%s\"", name, thrown.what());
  } catch (...) {
    fault = format("%s failed, throwing an exception", name);
  }
  return -1;
}

/// Runs a callback for which any status but 0 is fatal, and reports that on every rank as an Error.
template <class Call>
void insist(const char* name, int flag, const Call& call, Vector& scratch) {
  std::string fault;
  const int status = call_user(name, call, fault);
  if (max_over_ranks(status != 0 ? 1 : 0, scratch) == 0) return;
  if (status > 0) fault = format("%s failed, returning %d", name, status);
  throw Error(flag, status != 0 ? fault : format("%s failed on another rank", name));
}

}  // namespace schurstep
