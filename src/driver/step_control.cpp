#include "driver/step_control.hpp"

#include <algorithm>

#include "driver/twin_runs.hpp"
#include "linalg/checked.hpp"
#include "problem/failures.hpp"

namespace schurstep {
namespace {

/// The error estimate may be this large in the weights of the step's end, where a component may be crossing
/// zero.
constexpr double kLaterError = 30;
/// That test takes two passes, which a long vector is spared unless reltol |y| makes up most of its
/// tolerances.
constexpr Index kAlwaysReweighed = 500;
constexpr double kMostlyRelative = 0.9;

/// An edit of the new state below this share of the tolerance need not reach the stepper's own copy.
constexpr double kSmallEdit = 1e-2;
/// The most tolerances by which a step may break the constraints and be clipped, about as in CVODE.
constexpr double kLargestClip = 0.1;
/// A smooth F seldom fails the error test by more than this, so a jump is worth looking for at once.
constexpr double kSuddenError = 10;

bool can_audit(const Vector& y) { return y.has_array() && !y.distributed(); }

}  // namespace

StepControl::Workspace::Workspace(const Vector& model)
    : forcing(model.clone()),
      error(model.clone()),
      y_new(model.clone()),
      forcing_new(model.clone()),
      scratch(model.clones(3)) {}

StepControl::StepControl(Run& run, Trajectory& trajectory, Propagator& propagator)
    : sizes(run, trajectory),
      monitor(run, trajectory, trajectory.state()),
      run_(run),
      trajectory_(trajectory),
      propagator_(propagator),
      work_(trajectory.state()) {
  restart();
}

void StepControl::restart() {
  const bool new_course = new_course_ || trajectory_.fresh();
  forget_history();
  new_course_ = new_course;  // an outer method's run goes on
  run_.rules.restart();
  run_.audit.restart();
  run_.system.signs.restart(trajectory_.state());
  monitor.note_start();
}

void StepControl::forget_history() {
  sizes.jump.reset();
  run_.controller.reset();
  start_ = Start::fresh;
  new_course_ = true;
  forcing_known_ = false;
}

void StepControl::step(double target) {
  begin_step(target);
  Failures failures;
  const double longest = propagator_.stepper().longest_step(trajectory_.weights());
  for (double h = sizes.choose(target, longest, work_.forcing, work_.scratch);;) {
    const Interval interval = sizes.fit(h, *propagator_.plan().op);
    const Verdict verdict = attempt(interval, failures);
    if (verdict.accepted && needs_entrywise_plan()) {
      propagator_.discard_plans();
      load_state(target);
    } else if (verdict.accepted) {
      sizes.accept(h, interval, verdict.factor, verdict.error, work_.y_new, work_.scratch[0]);
      run_.rules.record({interval.h, h, verdict.error, propagator_.estimate_order(), failures.total() > 0});
      propagator_.accept(interval.h, failures.any());
      return accept(interval, verdict);
    } else if (finds_jump(interval, verdict, failures)) {
      h = interval.h;
      if (cross_jump()) begin_step(target);
    } else {
      h = std::copysign(std::max(std::abs(verdict.factor * interval.h), run_.settings.min_step), h);
      if (update_operator(h, failures.total())) load_state(target);
    }
  }
}

StepControl::Verdict StepControl::attempt(const Interval& step, Failures& failures) {
  Stepper& stepper = propagator_.stepper();
  ++run_.statistics.attempts;
  run_.statistics.last_attempt = step.h;
  Outcome outcome = stepper.attempt(run_.system, step, trajectory_.weights(), work_.y_new);
  diverged_ = outcome == Outcome::overflow || outcome == Outcome::forcing_not_finite;
  if (outcome != Outcome::done) return {false, factor_after(outcome, step.h, failures)};
  const double error = stepper.estimate_error(trajectory_.weights(), work_.error);
  if (error > 1) return {false, factor_after(error, step.h, failures), error};
  if (outruns_weights(step.h)) {
    failures.decayed = true;
    return {false, StepSize::kRetryFactor};
  }

  bool edited = run_.settings.postprocess != nullptr;
  std::optional<double> retry_factor;  // should a clip turn out to hide a true violation
  if (run_.constraints && !run_.constraints->hold(work_.y_new)) {
    // Before the clip, which moves y_new.
    const double factor = run_.constraints->step_factor(trajectory_.state(), work_.y_new);
    const std::optional<double> clipped = run_.constraints->clip(
        work_.y_new, trajectory_.weights(), run_.settings.adaptive() ? kLargestClip : negligible_clip(step));
    if (!clipped) return {false, factor_after_violation(factor, step.h, failures)};
    if (*clipped > negligible_clip(step)) retry_factor = factor;
    edited = true;
  }
  if (run_.projection.is_due(run_.statistics.steps)) {
    if (!project(step, failures)) return {false, run_.projection.retry_factor};
    edited = true;
  }
  if (run_.settings.postprocess) postprocess(step.t_end);
  // The last correction of an invariant does not belong to this step.
  run_.invariants.forget_step();
  if (!run_.settings.adaptive() && !run_.system.unforced()) return {true, 1, 0, edited};

  // F may refuse the new state, and only now can a shorter step mend that.
  if (edited || !stepper.final_forcing(work_.forcing_new))
    outcome = checked(run_.system.evaluate_end(step, work_.y_new, work_.forcing_new), work_.forcing_new);
  if (outcome != Outcome::done) return {false, factor_after(outcome, step.h, failures)};
  if (retry_factor && leaves_bounds(step))
    return {false, factor_after_violation(*retry_factor, step.h, failures)};
  if (!edited) {
    const double drift = run_.invariants.conserve(trajectory_.state(), work_.forcing, work_.forcing_new,
                                                  step.h, trajectory_.weights(), work_.y_new);
    // The rounding of an increment shrinks with the step, and a drift that is let pass stays for good.
    if (drift > 1 && run_.system.increment_form() && sizes.can_retry(step.h)) {
      failures.decayed = true;
      return {false, StepSize::kRetryFactor};
    }
    edited = drift > kSmallEdit && drift <= 1;
  }
  if (!run_.settings.adaptive()) return {true, 1, 0, edited};
  return {true, stepper.after_success(run_.controller, error, failures.any()), error, edited};
}

/// Clipping at this rate throughout the run would add up to a hundredth of the tolerance. A basis leaves such
/// errors of either sign in entries that should be 0, and no step is short enough to mend them.
double StepControl::negligible_clip(const Interval& step) const { return 0.01 * sizes.share_of_run(step); }

/// Whether y' at the end of a clipped step points out of bounds. If it does not, the true solution stays
/// within them, and the clip has only removed some of the step's error.
bool StepControl::leaves_bounds(const Interval& step) {
  Vector& change = work_.scratch[0];
  if (!run_.system.slope_from(work_.y_new, work_.forcing_new, change)) return true;
  change.assign_sum(step.h, change, 0, change);
  return !(run_.constraints->outward_part(change, trajectory_.weights()) <= negligible_clip(step));
}

/// The weights are those of the start of the step. This asks whether y has left them far behind.
bool StepControl::outruns_weights(double h) {
  const Plan& plan = propagator_.plan();
  const double tolerance = trajectory_.accuracy();
  const bool keeps_old_error = run_.system.increment_form() || plan.op->iterates();
  const bool may_tighten =
      trajectory_.state().size() <= kAlwaysReweighed || tolerance * trajectory_.norm() > kMostlyRelative;
  if (!can_audit(trajectory_.state()) || !(keeps_old_error || may_tighten)) return false;
  Vector& later = work_.scratch[1];
  run_.tolerances.foresee_weights(work_.y_new, trajectory_.weights(), later);
  const bool outruns =
      (keeps_old_error && run_.audit.asks_for_shorter_step(plan, tolerance, !run_.settings.adaptive(),
                                                           trajectory_.weights(), later)) ||
      (run_.settings.adaptive() && wrms_norm(work_.error, later) > kLaterError);
  return outruns && sizes.can_retry(h);
}

/// Audits a step that has passed its error test.
bool StepControl::needs_entrywise_plan() {
  if (!run_.audit.is_due() || !can_audit(trajectory_.state())) return false;
  Vector& computed = work_.scratch[0];
  computed.assign_sum(1, work_.y_new, run_.system.increment_form() ? -1 : 0, trajectory_.state());
  run_.tolerances.foresee_weights(work_.y_new, trajectory_.weights(), work_.scratch[1]);
  return run_.audit.asks_for_entrywise_plan(propagator_.plan(), run_.settings.form, computed,
                                            work_.scratch[1], work_.scratch[2]);
}

void StepControl::audit_output(double t, const Vector& y) {
  // More steps than these add little to the rounding of a linear problem.
  constexpr long kMostSteps = 256;
  const Audit::Doubt* doubt = trajectory_.has_last_step() ? run_.audit.due_at(t) : nullptr;
  if (!doubt) return;
  const Trajectory::LastStep& step = trajectory_.last_step();
  const Vector zero = y.clone();
  Vector f = y.clone();
  step.stepper->add_forcing_derivative(0, 0, f);
  const Tableau& method = tableau_of_order(0);
  // In increment form a plan computes only the change within a step.
  const LinearRun linear =
      run_.system.increment_form()
          ? LinearRun{method, zero, f, step.h, 1}
          : LinearRun{method, *doubt->start, f, t - doubt->since, std::min(doubt->steps, kMostSteps)};
  run_.audit.settle(propagator_.plan(), measure_rounding(propagator_.request_for(t), linear, run_.tolerances,
                                                         y, trajectory_.weights()));
}

/// Returns false if the function asks for a shorter step. The step has passed its test with the whole error,
/// of which the projected one is a part.
bool StepControl::project(const Interval& step, Failures& failures) {
  const ProjectionOptions& options = run_.projection;
  const Stages::Visit visit(run_.system.stages, step.t_end, work_.y_new);
  Vector& correction = work_.scratch[0];
  correction.fill(0);
  ++run_.statistics.projections;
  User& user = run_.system.user;
  const int status = user.call("the projection function", [&](void* data) {
    return options.function(step.t_end, work_.y_new.handle(), correction.handle(), options.tolerance,
                            options.projects_error ? work_.error.handle() : nullptr, data);
  });
  Outcome outcome = agree(forcing_outcome(status), correction);
  if (outcome == Outcome::done && !all_finite(correction, work_.scratch[1])) outcome = Outcome::forcing_retry;
  if (outcome == Outcome::done) {
    work_.y_new.assign_sum(1, work_.y_new, 1, correction);
    return true;
  }
  ++run_.statistics.projection_failures;
  if (is_fatal(outcome))
    throw Error(Failure::projection,
                status < 0 ? user.fault : "the projection function failed on another rank");
  if (++failures.projection < options.max_failures && sizes.can_retry(step.h)) return false;
  throw Error(Failure::projection_repeated,
              format("the projection function kept failing, even with h = %g", step.h));
}

void StepControl::postprocess(double t) {
  const Stages::Visit visit(run_.system.stages, t, work_.y_new);
  const auto call = [&](void* data) { return run_.settings.postprocess(t, work_.y_new.handle(), data); };
  run_.system.user.call_collectively("the function that processes each step", Failure::step_function,
                                     work_.y_new, call);
  if (!all_finite(work_.y_new, work_.scratch[0])) {
    throw Error(Failure::step_function,
                "the function that processes each step left y not finite (NaN or Inf)");
  }
}

void StepControl::begin_step(double target) {
  diverged_ = false;
  cross_jump();
  check_method(run_.settings);
  require(!trajectory_.fresh() || !run_.constraints || run_.constraints->hold(trajectory_.state()),
          "the initial state breaks the constraints");
  trajectory_.update_weights();
  if (run_.settings.adaptive() && kEpsilon * trajectory_.norm() > 1) {
    throw Error(Failure::too_much_accuracy,
                "too much accuracy is asked for: the tolerances are below the rounding of y");
  }
  update_operator(
      trajectory_.fresh() && run_.settings.initial_step != 0 ? run_.settings.initial_step : sizes.next(), 0);
  load_state(target);
  if (!monitor.active()) {
    new_course_ = true;
  } else if (start_ == Start::fresh || new_course_) {
    monitor.restart(new_course_ ? sizes.time_to_change(work_.forcing, work_.scratch[0]) : std::nullopt);
    new_course_ = false;
  }
}

/// The outcome on all ranks of a call that gave `forcing`.
Outcome StepControl::checked(Outcome outcome, const Vector& forcing) {
  if (!finite_here(forcing, work_.scratch[0]) && outcome <= Outcome::too_stiff)
    outcome = Outcome::forcing_not_finite;
  return agree(outcome, work_.scratch[0]);
}

/// Looks for a jump of F in an attempt that has failed.
bool StepControl::finds_jump(const Interval& step, const Verdict& verdict, const Failures& failures) {
  const bool sudden = propagator_.stepper().jacobian_fitness() == Fitness::poor ||
                      verdict.error > (failures.error > 1 ? 1 : kSuddenError);
  if (!sudden || run_.system.unforced() || run_.settings.min_step > 0) return false;
  const JumpSearch found = find_jump(run_.system, step, trajectory_.state(), work_.forcing,
                                     trajectory_.weights(), work_.scratch, work_.forcing_new);
  if (found.steep) monitor.set_alert(true);
  if (found.jump) sizes.jump = found.jump;
  return found.jump.has_value();
}

/// Moves to the far side of a jump that the trajectory has reached. Returns whether it did.
bool StepControl::cross_jump() {
  if (!sizes.jump || sizes.jump->before != trajectory_.time()) return false;
  trajectory_.skip_to(sizes.jump->after);
  forget_history();
  return true;
}

/// See ForcingMonitor::Recheck. The next step needs this value anyway.
std::optional<Outcome> StepControl::recheck_forcing() {
  if (start_ == Start::fresh) return std::nullopt;  // the step was cut short of the state that F is known at
  Vector& now = work_.forcing_new;
  const Outcome outcome =
      checked(run_.system.evaluate(trajectory_.time(), trajectory_.state(), nullptr, now), now);
  if (outcome != Outcome::done) return outcome;
  const double change = assign_distance(work_.scratch[0], now, work_.forcing, trajectory_.weights());
  std::swap(work_.forcing, now);
  forcing_known_ = true;
  // Over the whole step, such a change moves y by less than the tolerance.
  return std::abs(trajectory_.last_step().h) * change <= 1 ? std::optional(outcome) : std::nullopt;
}

bool StepControl::verify(double until, long most) {
  const std::optional<ForcingMonitor::Miss> miss =
      monitor.check(until, most, work_.scratch, [this] { return recheck_forcing(); });
  if (!miss) return true;
  const std::string fault = run_.system.user.fault;
  const double h = trajectory_.last_step().h;
  Vector& y = work_.y_new;
  miss->good == 0 ? y.assign(trajectory_.step_start()) : trajectory_.interpolate(miss->good, y);
  // Constraints are tested at the ends of steps only, but the dense output is within the tolerance of them.
  if (run_.constraints && !run_.constraints->hold(y)) run_.constraints->clip(y, trajectory_.weights(), 1);
  trajectory_.cut(miss->good, y);
  if (miss->good > 0) run_.statistics.last_step = miss->good * h;
  sizes.shorten((miss->bad - miss->good) * h);
  forget_history();
  run_.system.user.fault = fault;
  run_.system.throw_if_fatal(miss->outcome);
  return false;
}

/// Returns whether A changed.
bool StepControl::update_operator(double h, int failures) {
  const Change change = propagator_.update_operator(h, failures);
  if (change == Change::plan) forcing_known_ = false;
  return change != Change::none;
}

void StepControl::load_state(double target) {
  do {
    load_forcing();
    forcing_known_ = propagator_.begin_step(target, work_.forcing, start_);
  } while (!forcing_known_);
}

void StepControl::load_forcing() {
  const Outcome outcome =
      forcing_known_
          ? Outcome::done
          : checked(run_.system.evaluate(trajectory_.time(), trajectory_.state(), nullptr, work_.forcing),
                    work_.forcing);
  run_.system.throw_if_fatal(outcome);
  if (outcome != Outcome::done) {
    const Error failure = describe_failure(outcome, false);
    const Failure first = outcome == Outcome::forcing_retry ? Failure::rhs_at_start : Failure::rhs;
    throw Error(trajectory_.fresh() ? first : failure.code(),
                format("%s at the start of the step, where no shorter step can help", failure.what()));
  }
  forcing_known_ = true;
  if (can_audit(trajectory_.state()))
    run_.invariants.update(run_.system.entries(), run_.system.mass.matrix(), !run_.system.increment_form());
}

double StepControl::factor_after(Outcome outcome, double h, Failures& failures) {
  run_.system.throw_if_fatal(outcome);
  ++run_.statistics.retries;
  if (outcome == Outcome::forcing_not_finite || outcome == Outcome::forcing_retry) run_.system.signs.widen();
  const bool repeated = ++failures.retry >= run_.settings.max_retries;
  if (!repeated && sizes.can_retry(h)) return StepSize::kRetryFactor;
  const Error failure = describe_failure(outcome, run_.settings.adaptive());
  const char* limit = run_.settings.adaptive() ? "even with the step cut to" : "with the fixed step";
  throw Error(failure.code(), format("%s, %s h = %g", failure.what(), limit, h));
}

double StepControl::factor_after(double error, double h, Failures& failures) {
  ++run_.statistics.error_failures;
  if (++failures.error >= run_.settings.max_error_failures || !sizes.can_shrink(h)) {
    throw Error(Failure::error_test,
                format("the error test failed %s, with h = %g",
                       sizes.can_shrink(h) ? "repeatedly" : "at the minimum step size", h));
  }
  return propagator_.stepper().after_failure(run_.controller, error, failures.error);
}

double StepControl::factor_after_violation(double factor, double h, Failures& failures) {
  ++run_.statistics.constraint_failures;
  if (++failures.constraint >= run_.settings.max_constraint_failures || !sizes.can_retry(h)) {
    throw Error(Failure::constraints, format("the solution breaks the constraints, even with h = %g", h));
  }
  return factor;
}

void StepControl::accept(const Interval& step, const Verdict& verdict) {
  run_.audit.note_step(step.t, trajectory_.state());
  trajectory_.extend(propagator_.stepper(), step, sizes.pinned(step), verdict.error, work_.y_new);
  monitor.begin_step(work_.scratch[0]);
  std::swap(work_.forcing, work_.forcing_new);
  forcing_known_ = run_.settings.adaptive();
  start_ = verdict.edited ? Start::edited : Start::continues;

  Statistics& statistics = run_.statistics;
  if (statistics.steps++ == 0) statistics.first_step = step.h;
  statistics.last_step = step.h;
  statistics.errors.largest = std::max(statistics.errors.largest, verdict.error);
  statistics.errors.sum += verdict.error;
  statistics.errors.integral += std::abs(step.h) * verdict.error;
}

}  // namespace schurstep
