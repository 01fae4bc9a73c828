#include "driver/tolerances.hpp"

#include <algorithm>
#include <cmath>

#include "core/passes.hpp"
#include "problem/callback.hpp"

namespace schurstep {
namespace {

void check(double tolerance, const char* name) {
  if (std::isfinite(tolerance) && tolerance >= 0) return;
  throw Error(Failure::invalid_input,
              format("the tolerance %s is %g; it must be finite and not negative", name, tolerance));
}

}  // namespace

void Tolerances::set(double relative, double absolute) {
  check(relative, "reltol");
  check(absolute, "abstol");
  *this = {};
  relative_ = relative;
  absolute_ = absolute;
}

void Tolerances::set(double relative, Vector absolute) {
  Vector scratch = absolute.clone();
  require(all_finite(absolute, scratch), "the tolerance abstol has an entry that is not finite (NaN or Inf)");
  set(relative, N_VMin(absolute.handle()));
  absolute_by_entry_ = std::move(absolute);
}

void Tolerances::set(WeightFn function) {
  require(function != nullptr, "the error weight function is NULL");
  set(0, 0.0);
  function_ = function;
}

void Tolerances::set_relative(double relative) {
  check(relative, "reltol");
  relative_ = relative;
}

void Tolerances::compute_weights(const Vector& y, User& user, Vector& weights, Vector& scratch) const {
  if (function_) {
    const auto call = [&](void* data) { return function_(y.handle(), weights.handle(), data); };
    user.call_collectively("the error weight function", Failure::invalid_input, y, call);
    require(all_finite(weights, scratch) && N_VMin(weights.handle()) > 0,
            "the error weight function gave a weight that is not finite and positive");
    return;
  }
  const bool safe = absolute_ >= std::numeric_limits<double>::min();
  if (y.has_array() && !absolute_by_entry_ && safe) {
    assign_over(y.size(), weights.data(),
                [in = y.data(), relative = relative_, absolute = absolute_](auto lanes, Index i) {
                  const auto entries = lanes.load(in + i);
                  return 1 / (relative * (entries < 0 ? -entries : entries) + absolute);
                });
    return;
  }
  N_Vector w = weights.handle();
  N_VAbs(y.handle(), w);
  if (absolute_by_entry_) {
    require(absolute_by_entry_->matches(w),
            "the vector abstol has the old size: set the tolerances again after a resize");
    weights.assign_sum(relative_, weights, 1, *absolute_by_entry_);
  } else {
    N_VScale(relative_, w, w);
    N_VAddConst(w, absolute_, w);
  }
  require(safe || N_VMin(w) >= std::numeric_limits<double>::min(),
          "an error weight is infinite: a component of y is zero, and so is its absolute tolerance");
  N_VInv(w, w);
}

void Tolerances::foresee_weights(const Vector& y, const Vector& present, Vector& weights) const {
  if (function_) return weights.assign(present);
  const double* const by_entry = absolute_by_entry_ ? absolute_by_entry_->data() : nullptr;
  assign_over(y.size(), weights.data(),
              [in = y.data(), by_entry, relative = relative_, absolute = absolute_](auto lanes, Index i) {
                constexpr double kLeast = std::numeric_limits<double>::min();
                const auto entries = lanes.load(in + i);
                const auto size = relative * (entries < 0 ? -entries : entries);
                const auto sum = by_entry ? size + lanes.load(by_entry + i) : size + absolute;
                return 1 / (sum < kLeast ? kLeast : sum);
              });
}

double Tolerances::accuracy(double norm) const {
  // With no relative tolerance, the size of y against the absolute one has to do.
  return relative_ > 0 ? relative_ : 1 / std::max(norm, 1e4);
}

}  // namespace schurstep
