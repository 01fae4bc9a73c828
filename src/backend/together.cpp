#include "backend/together.hpp"

#include "backend/error.hpp"

namespace schurstep {
namespace {

Error as_error(const std::exception_ptr& failure) {
  try {
    std::rethrow_exception(failure);
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return {ARK_MEM_FAIL, "out of memory"};
  } catch (const std::exception& other) {
    return {ARK_UNRECOGNIZED_ERROR, other.what()};
  }
}

}  // namespace

void share_failure(const Vector& model, const char* task, const std::exception_ptr& failure) {
  // One number carries the flag and the rank.
  const long count = model.ranks()->count();
  const long own = failure ? -as_error(failure).flag() * count + model.ranks()->own() : 0;
  const auto worst = static_cast<long>(max_over_ranks(static_cast<double>(own), model));
  if (worst == 0) return;
  const auto flag = static_cast<int>(-(worst / count));
  if (failure) throw Error(flag, as_error(failure).what());
  throw Error(flag, format("%s failed on rank %ld, whose message names the cause", task, worst % count));
}

}  // namespace schurstep
