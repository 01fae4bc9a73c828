#include "driver/trajectory.hpp"

#include <algorithm>

#include "driver/derivatives.hpp"
#include "linalg/collective.hpp"

namespace schurstep {
namespace {

void check_time(double t, const Vector& model) {
  require(!on_any_rank(!std::isfinite(t), model), "the initial time t0 is not finite (NaN or Inf)");
}

}  // namespace

Trajectory::Trajectory(Run& run, double t0, Vector y0)
    : run_(&run),
      clock_(t0),
      origin_(t0),
      y_(std::move(y0)),
      previous_(y_.clone()),
      weights_(y_.clone()),
      scratch_(y_.blank_clone()) {
  check_time(t0, y_);
  require(y_.global_size() > 0, "the initial state y0 has length 0");
}

void Trajectory::check_state(const Vector& y) {
  require(all_finite(y, weights_), "the initial state y0 is not finite (NaN or Inf)");
}

void Trajectory::propose(double t, N_Vector y) {
  require(!on_any_rank(!y_.matches(y), y_), "the new state is NULL, or differs in size or type from y0");
  scratch_.assign(y);
  check_time(t, y_);
  check_state(scratch_);
}

void Trajectory::move_to(double t, bool restarts) {
  std::swap(y_, scratch_);
  clock_ = Clock(t);
  origin_ = t;
  index_ += 2;
  last_.reset();
  fresh_ = fresh_ || restarts;
}

void Trajectory::extend(Stepper& stepper, const Interval& step, bool pinned, double error, Vector& y_new) {
  last_ = {&stepper, clock_, step.h, error};
  clock_ = pinned ? Clock(step.t_end) : clock_.after(step.h);
  std::swap(previous_, y_);
  std::swap(y_, y_new);
  fit_.clear();
  fresh_ = false;
  ++index_;
}

void Trajectory::cut(double theta, const Vector& y) {
  y_.assign(y);
  clock_ = last_->start.after(theta * last_->h);
  last_->end = theta;
  index_ += 2;
}

void Trajectory::skip_to(double t) {
  clock_ = Clock(t);
  last_.reset();
  index_ += 2;
}

double Trajectory::span_to(double target) const {
  const double ahead = target - origin_;
  const double done = time() - origin_;
  return done == 0 || (ahead * done > 0 && std::abs(ahead) > std::abs(done)) ? ahead : done;
}

const Vector& Trajectory::update_weights() {
  run_->tolerances.compute_weights(y_, run_->system.user, weights_, scratch_);
  norm_ = wrms_norm(y_, weights_);
  return weights_;
}

bool Trajectory::covers(double t) const {
  if (!last_) return std::abs(t - time()) <= kEpsilon * std::abs(t);
  const double into = std::copysign(1.0, last_->h) * last_->start.until(t);
  const double fuzz = time_fuzz(time(), last_->h);
  return into >= -fuzz && into <= last_->end * std::abs(last_->h) + fuzz;
}

double Trajectory::fraction(double t) const {
  // A stiff mode run backward out of the step would explode.
  return std::clamp(last_->start.until(t) / last_->h, 0.0, last_->end);
}

double Trajectory::active_spectral_radius(double t) {
  if (!last_) return 0;
  const double rate = last_->stepper->active_spectral_radius(fraction(t));
  run_->system.check_products();
  return rate;
}

void Trajectory::sample(double t, int k, Vector& out) {
  if (k == 0 && (t == time() || !last_)) {
    out.assign(y_);
    return;
  }
  if (!last_) throw Error(Failure::bad_time, "there is no last step to take a derivative in");
  if (k == 0) return interpolate(fraction(t), out);
  run_->system.notify(LinearPart::Event::output);
  differentiate(*last_->stepper, run_->system, last_->h, fraction(t), k, out, scratch_);
  check_output(t, out);
}

void Trajectory::interpolate(double theta, Vector& out) {
  fit_.covers(theta) ? fit_.evaluate(theta, out) : interpolate_exactly(theta, out);
}

void Trajectory::interpolate_exactly(double theta, Vector& out) {
  run_->system.notify(LinearPart::Event::output);
  last_->stepper->interpolate(theta, out);
  check_output(last_->start.time() + theta * last_->h, out);
  run_->invariants.restore(previous_, out);
}

void Trajectory::check_output(double t, const Vector& out) {
  run_->system.check_products();
  if (all_finite(out, scratch_)) return;
  throw Error(Failure::error_test, format("the dense output at t = %g overflowed: it is not finite", t));
}

void Trajectory::expect_outputs(double last, double next) {
  if (fit_.covers(fraction(next))) return;
  expect_samples(fraction(last), fraction(last) + (next - last) / last_->h, last_->end);
}

void Trajectory::expect_samples(double last, double next, double end) {
  if (fit_.covers(next)) return;
  const auto exact = [this](double theta, Vector& out) { interpolate_exactly(theta, out); };
  fit_.expect(last, next - last, end, {exact, weights_, norm_, last_->error});
}

}  // namespace schurstep
