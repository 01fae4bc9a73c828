// What it takes to define a function with the signature that SUNDIALS declares for another.
#pragma once

#include <cstring>
#include <tuple>

namespace schurstep {

template <class Function>
struct Signature;
template <class R, class... Parameters>
struct Signature<R(Parameters...)> {
  using Result = R;
  template <int I>
  using Parameter = std::tuple_element_t<I, std::tuple<Parameters...>>;
};

/// Whether a handle is schurstep's. Ours starts with its own address, and each of ARKODE's and CVODE's with
/// its SUNContext.
inline bool is_ours(const void* handle) {
  if (!handle) return false;
  const void* first = nullptr;
  std::memcpy(static_cast<void*>(&first), handle, sizeof first);
  return first == handle;
}

}  // namespace schurstep

// NOLINTBEGIN(bugprone-macro-parentheses)
// EACH_n(M, f) is M(f, 1) ... M(f, n).
#define EACH_0(M, f)
#define EACH_1(M, f) M(f, 1)
#define EACH_2(M, f) EACH_1(M, f) M(f, 2)
#define EACH_3(M, f) EACH_2(M, f) M(f, 3)
#define EACH_4(M, f) EACH_3(M, f) M(f, 4)
#define EACH_5(M, f) EACH_4(M, f) M(f, 5)
#define EACH_6(M, f) EACH_5(M, f) M(f, 6)
#define EACH_7(M, f) EACH_6(M, f) M(f, 7)
#define EACH_8(M, f) EACH_7(M, f) M(f, 8)
#define EACH_9(M, f) EACH_8(M, f) M(f, 9)
#define EACH_10(M, f) EACH_9(M, f) M(f, 10)
#define PARAMETER(f, i) , schurstep::Signature<decltype(f)>::Parameter<i> a##i
#define ARGUMENT(f, i) , a##i
/// The head of a function `ours` like `theirs`, which has a handle and n more parameters.
#define DEFINE_LIKE(theirs, ours, n)                                              \
  extern "C" SCHURSTEP_EXPORT auto ours(void* handle EACH_##n(PARAMETER, theirs)) \
      ->schurstep::Signature<decltype(theirs)>::Result
// NOLINTEND(bugprone-macro-parentheses)
