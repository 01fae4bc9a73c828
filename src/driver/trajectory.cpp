#include "driver/trajectory.hpp"

#include <algorithm>

#include "backend/error.hpp"
#include "driver/derivatives.hpp"
#include "driver/first_step.hpp"

namespace schurstep {
namespace {

/// While y has never moved, the error estimate knows nothing of F. This many steps then cover the run, so
/// that a late pulse is sampled.
constexpr double kStepsAtRest = 32;
constexpr double kRetryFactor = 0.25;

Error describe_failure(Outcome outcome, bool repeated) {
  switch (outcome) {
    case Outcome::forcing_retry:
      return {repeated ? ARK_REPTD_RHSFUNC_ERR : ARK_UNREC_RHSFUNC_ERR,
              "the right-hand side failed with a recoverable error"};
    case Outcome::forcing_not_finite:
      return {ARK_RHSFUNC_FAIL, "the right-hand side returned a value that is not finite (NaN or Inf)"};
    case Outcome::operator_refused:
      return {ARK_CONV_FAILURE, "the functions of A did not converge"};
    default:
      return {ARK_ERR_FAILURE, "the solution overflowed: it is no longer finite"};
  }
}

void check_state(double t, const Vector& y, Vector& scratch) {
  require(std::isfinite(t), "the initial time t0 is not finite (NaN or Inf)");
  require(y.global_size() > 0, "the initial state y0 has length 0");
  require(all_finite(y, scratch), "the initial state y0 is not finite (NaN or Inf)");
}

}  // namespace

Trajectory::Trajectory(System equation, double t0, Vector y0)
    : system(std::move(equation)),
      clock_(t0),
      origin_(t0),
      y_(std::move(y0)),
      forcing_(y_.clone()),
      weights_(y_.clone()),
      error_(y_.clone()),
      y_new_(y_.clone()),
      forcing_new_(y_.clone()),
      scratch_(y_.clones(3)) {
  check_state(t0, y_, scratch_[0]);
}

void Trajectory::restart(double t, N_Vector y) {
  require(y_.matches(y), "the new state is NULL, or differs in size or type from y0");
  y_new_.assign(y);
  check_state(t, y_new_, scratch_[0]);
  std::swap(y_, y_new_);
  clock_ = Clock(t);
  origin_ = t;
  last_.reset();
  controller_.reset();
  system.restart();
  forcing_known_ = false;
  fresh_ = at_rest_ = true;
}

void Trajectory::step(double target) {
  begin_step(target);
  const bool adaptive = settings.adaptive();
  Failures failures;
  for (double h = adaptive ? choose_step(target) : settings.fixed_step;;) {
    Stepper& stepper = engine_.stepper();
    const Interval interval = fit_step(h);
    ++statistics.attempts;
    Outcome outcome = stepper.attempt(system, interval, weights_, y_new_);
    const double error = outcome == Outcome::done ? stepper.estimate_error(weights_, error_) : 0;
    // F may refuse the new state, and only now can a shorter step mend that.
    if (outcome == Outcome::done && error <= 1 && adaptive && !stepper.final_forcing(forcing_new_)) {
      outcome = evaluate_forcing(interval.t_end, y_new_, forcing_new_);
    }
    if (outcome == Outcome::done && error <= 1) {
      if (adaptive) {
        const bool had_failures = failures.error + failures.retry > 0;
        const double factor =
            controller_.after_success(interval.h, error, stepper.method().estimate_order, had_failures);
        // A step that the stop time cut short says nothing against the longer one.
        const bool cut = interval.t_end == settings.stop_time && factor >= 1;
        h_ = cut && std::abs(h) > std::abs(factor * interval.h) ? h : factor * interval.h;
      }
      accept(interval);
      return;
    }
    h = interval.h * (outcome == Outcome::done ? factor_after(error, interval.h, failures)
                                               : factor_after(outcome, interval.h, failures));
    h = std::copysign(std::max(std::abs(h), settings.min_step), h);
    if (refresh_operator(h, failures.error + failures.retry)) load_state(target);
  }
}

void Trajectory::begin_step(double target) {
  if (settings.adaptive() && settings.tableau->estimate_order() == 0) {
    throw Error(ARK_ILL_INPUT,
                "the method " + std::string(settings.tableau->name()) +
                    " has no error estimate, so it needs a fixed step: call SchurStepSetFixedStep");
  }
  refresh_weights();
  if (settings.adaptive() && kEpsilon * y_norm_ > 1) {
    throw Error(ARK_TOO_MUCH_ACC,
                "too much accuracy is asked for: the tolerances are below the rounding of y");
  }
  refresh_operator(fresh_ && settings.initial_step != 0 ? settings.initial_step : next_step(), 0);
  load_state(target);
}

/// Lets the system take A again. Returns whether it changed.
bool Trajectory::refresh_operator(double h, int failures) {
  const Plan& plan = engine_.current_plan();
  if (!system.refresh({time(), y_, weights_, h, !settings.adaptive(), failures, plan.op ? &plan : nullptr})) {
    return false;
  }
  last_.reset();
  engine_.discard();
  forcing_known_ = false;
  return true;
}

/// Makes the stepper ready to attempt a step from the present state.
void Trajectory::load_state(double target) {
  refresh_forcing();
  plan_for(target);
  const bool continues = last_.has_value();
  last_.reset();
  const bool refitted = engine_.fit_stepper(settings, system.from_zero(), y_);
  engine_.stepper().begin(y_, forcing_, continues && !refitted);
}

const Plan& Trajectory::plan() {
  if (!last_ && !engine_.has_form(settings.form)) {
    refresh_weights();
    refresh_operator(0, 0);
    plan_for(settings.stop_time.value_or(time() + 1));
  }
  return engine_.current_plan();
}

void Trajectory::plan_for(double target) {
  PlanRequest request;
  system.describe(request);
  request.form = settings.form;
  request.tolerance = tolerances.accuracy(y_norm_);
  request.horizon = span_to(target);
  request.fixed_step = !settings.adaptive();
  if (engine_.serves(request)) return;
  last_.reset();
  engine_.plan(request, statistics);
}

/// The signed length of the run so far as it is known. In one-step mode `target` may lie behind.
double Trajectory::span_to(double target) const {
  const double ahead = target - origin_;
  const double done = time() - origin_;
  return done == 0 || (ahead * done > 0 && std::abs(ahead) > std::abs(done)) ? ahead : done;
}

void Trajectory::refresh_weights() {
  tolerances.compute_weights(y_, weights_);
  y_norm_ = wrms_norm(y_, weights_);
}

const Vector& Trajectory::weights() {
  refresh_weights();
  return weights_;
}

Outcome Trajectory::evaluate_forcing(double t, const Vector& y, Vector& out) {
  Outcome outcome = system.evaluate(t, y, nullptr, out);
  if (!finite_here(out, scratch_[0])) outcome = std::max(outcome, Outcome::forcing_not_finite);
  return agree(outcome, scratch_[0]);
}

void Trajectory::refresh_forcing() {
  if (forcing_known_) return;
  const Outcome outcome = evaluate_forcing(time(), y_, forcing_);
  if (outcome == Outcome::forcing_failed) throw Error(ARK_RHSFUNC_FAIL, system.fault());
  if (outcome != Outcome::done) {
    const Error failure = describe_failure(outcome, false);
    throw Error(fresh_ ? ARK_RHSFUNC_FAIL : failure.flag(),
                format("%s at the start of the step, where no shorter step can help", failure.what()));
  }
  forcing_known_ = true;
}

double Trajectory::choose_step(double target) {
  const double span = span_to(target);
  double size = std::abs(h_);
  if (fresh_ && settings.initial_step != 0) {
    size = std::abs(settings.initial_step);
  } else {
    if (size == 0) {
      double reach = span;
      if (settings.stop_time && std::abs(clock_.until(*settings.stop_time)) < std::abs(span)) {
        reach = clock_.until(*settings.stop_time);
      }
      size = std::abs(estimate_first_step(system, time(), y_, forcing_, weights_, reach, scratch_));
    }
    // A step longer than the whole run gains nothing, and could overflow or leave the domain of F.
    size = std::min(size, std::abs(span) / (at_rest_ && !system.unforced() ? kStepsAtRest : 1));
  }
  return std::copysign(std::clamp(size, settings.min_step, settings.max_step), span);
}

Interval Trajectory::fit_step(double h) const {
  const bool given = !settings.adaptive() || (fresh_ && h == settings.initial_step);
  if (!given) {
    const double preferred = engine_.current_plan().op->preferred_step(h);
    // A step that reaches the stop time is off the ladder anyway.
    const bool stops = settings.stop_time && std::abs(clock_.until(*settings.stop_time)) <= std::abs(h);
    if (std::abs(preferred) >= settings.min_step && !stops) h = preferred;
  }
  if (settings.stop_time) {
    const double stop = *settings.stop_time;
    const double left = clock_.until(stop);
    // A difference of rounding in the stop time itself is not worth new weights.
    if (std::abs(left - h) <= 2 * kEpsilon * std::abs(stop) && std::abs(left - h) <= 1e-10 * std::abs(h)) {
      return {time(), h, stop};
    }
    const double slack = std::min(time_fuzz(stop, h), 0.01 * std::abs(h));
    if (std::abs(left) <= std::abs(h) + slack) return {time(), left, stop};
  }
  return {time(), h, clock_.after(h).time()};
}

bool Trajectory::can_shrink(double h) const {
  const double least = std::max(settings.min_step * (1 + 1e-6), 1e3 * std::numeric_limits<double>::min());
  return settings.adaptive() && std::abs(h) > least;
}

double Trajectory::factor_after(Outcome outcome, double h, Failures& failures) {
  if (outcome == Outcome::forcing_failed) throw Error(ARK_RHSFUNC_FAIL, system.fault());
  ++statistics.retries;
  const bool repeated = ++failures.retry >= settings.max_retries;
  if (!repeated && can_shrink(h) && time() + kRetryFactor * h != time()) return kRetryFactor;
  const Error failure = describe_failure(outcome, settings.adaptive());
  const char* limit = settings.adaptive() ? "even with the step cut to" : "with the fixed step";
  throw Error(failure.flag(), format("%s, %s h = %g", failure.what(), limit, h));
}

double Trajectory::factor_after(double error, double h, Failures& failures) {
  ++statistics.error_failures;
  if (++failures.error >= settings.max_error_failures || !can_shrink(h)) {
    throw Error(ARK_ERR_FAILURE, format("the error test failed %s, with h = %g",
                                        can_shrink(h) ? "repeatedly" : "at the minimum step size", h));
  }
  return controller_.after_failure(h, error, settings.tableau->estimate_order(), failures.error);
}

void Trajectory::accept(const Interval& step) {
  if (at_rest_) {
    // Resting is moving so slowly that the run so far would have changed y by a thousandth of the tolerance.
    scratch_[0].assign_sum(1, y_new_, -1, y_);
    at_rest_ = wrms_norm(scratch_[0], weights_) * std::abs(step.t_end - origin_) <= 1e-3 * std::abs(step.h);
  }
  last_ = {clock_, step.h};
  clock_ = step.t_end == settings.stop_time ? Clock(step.t_end) : clock_.after(step.h);
  std::swap(y_, y_new_);
  std::swap(forcing_, forcing_new_);
  forcing_known_ = settings.adaptive();
  fresh_ = false;
  if (statistics.steps++ == 0) statistics.first_step = step.h;
  statistics.last_step = step.h;
}

bool Trajectory::covers(double t) const {
  if (!last_) return std::abs(t - time()) <= kEpsilon * std::abs(t);
  const double into = std::copysign(1.0, last_->h) * last_->start.until(t);
  const double fuzz = time_fuzz(time(), last_->h);
  return into >= -fuzz && into <= std::abs(last_->h) + fuzz;
}

void Trajectory::sample(double t, int k, Vector& out) {
  if (k == 0 && (t == time() || !last_)) {
    out.assign(y_);
    return;
  }
  if (!last_) throw Error(ARK_BAD_T, "there is no last step to take a derivative in");
  // A stiff mode run backward out of the step would explode.
  const double theta = std::clamp(last_->start.until(t) / last_->h, 0.0, 1.0);
  if (k == 0) {
    engine_.stepper().interpolate(theta, out);
  } else {
    differentiate(engine_.stepper(), system, last_->h, theta, k, out, scratch_[0]);
  }
  if (!all_finite(out, scratch_[0])) {
    throw Error(ARK_ERR_FAILURE, format("the dense output at t = %g overflowed: it is not finite", t));
  }
}

}  // namespace schurstep
