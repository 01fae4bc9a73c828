#include "driver/integrator.hpp"

#include <algorithm>

#include "core/error.hpp"
#include "driver/agreement.hpp"
#include "linalg/collective.hpp"

namespace schurstep {

namespace {

/// What a step counts towards the limit if only a guard asked for it: one that has missed a pulse, those that
/// follow it, or one that was held back. A program whose limit was enough without the guards keeps within it.
constexpr double kGuardedStep = 0.01;
/// When Runge-Kutta takes over from Adams, it may need this many steps to reach its own length.
constexpr double kStepsToRegrow = 4;

Error limit_reached(long limit, long taken, double tout) {
  const std::string count =
      taken > limit ? format(", after %ld steps of which some count as a fraction", taken) : "";
  return {Failure::too_much_work, format("the limit of %ld steps was reached before tout = %g%s; "
                                         "call again to go on, or raise it with SchurStepSetMaxNumSteps",
                                         limit, tout, count.c_str())};
}

}  // namespace

Integrator::Integrator(const Equation& equation, double t0, Vector y0)
    : Run(equation, y0),
      trajectory(*this, t0, std::move(y0)),
      propagator(*this, trajectory),
      control(*this, trajectory, propagator),
      output_(state().blank_clone()),
      returned_(t0) {}

Arrival Integrator::evolve(double tout, bool one_step, N_Vector yout) {
  const Arrival end = advance(tout, one_step);
  const Vector* known = control.monitor.state_at(end.t);
  if (!known) trajectory.sample(end.t, 0, output_);
  const Vector& y = known ? *known : output_;
  control.audit_output(end.t, y);
  y.copy_to(yout);
  returned_ = end.t;
  at_root_ = end.kind == Arrival::root;
  return end;
}

void Integrator::deliver_state(N_Vector yout) {
  state().copy_to(yout);
  returned_ = time();
}

Arrival Integrator::advance(double tout, bool one_step) {
  tout = std::clamp(tout, -kNever, kNever);
  if (direction_ == 0) {
    if (trajectory.index() == 0) trajectory.check_state(state());
    // A step that the user has given tells the direction where tout does not.
    const double given = settings.given_step();
    if (tout == time() && one_step && given != 0) tout = std::copysign(kNever, given);
    if (tout == time() && started_) return {tout, Arrival::output};
    choose_direction(tout);
  }
  check_directions(tout, one_step);
  control.distrust_forcing();
  system.notify(LinearPart::Event::call);
  control.monitor.begin_call(returned_, at_root_, tout);
  propagator.choice().begin_call();
  was_cut_ = false;
  const long first_index = trajectory.index();
  const long first_step = statistics.steps;
  const auto limit = static_cast<double>(settings.max_steps);
  for (double work = 0;;) {
    if (const auto end = arrival(tout, one_step)) return *end;
    if (statistics.steps > first_step) work += last_step_weight();
    const bool moved = trajectory.index() != first_index && (!was_cut_ || time() != returned_);
    if (one_step && moved) return {time(), Arrival::output};
    if (limit > 0 && std::floor(work) >= limit) {
      // Runge-Kutta could not use the solver that the program relies on.
      if (system.active_solver() || !propagator.choice().falls_back())
        throw limit_reached(settings.max_steps, statistics.steps - first_step, tout);
      work = -kStepsToRegrow;
    }
    control.step(target(tout));
    started_ = true;
    if (after_step) after_step();
  }
}

/// What the last step counts towards the limit, once it has been checked.
double Integrator::last_step_weight() {
  return was_cut_ || control.sizes.held_back() ? kGuardedStep : propagator.choice().step_weight();
}

/// Checks the last step up to `until`, which takes it back if it missed something in F, and returns the first
/// root on the way. The two take turns, since a call that ends at a root has no use for the rest of the step.
std::optional<double> Integrator::search(double until) {
  constexpr long kSamplesInTurn = 4;
  ForcingMonitor& monitor = control.monitor;
  for (bool done = false; !done;) {
    double reach = until;
    done = true;
    if (trajectory.has_last_step() && monitor.active()) {
      const Trajectory::LastStep& step = trajectory.last_step();
      const double theta = until == time() ? step.end : trajectory.fraction(until);
      if (!control.verify(theta, roots ? kSamplesInTurn : -1)) {
        was_cut_ = true;
        reach = time();
      } else if (monitor.checked() < theta) {
        done = false;
        reach = step.start.after(monitor.checked() * step.h).time();
      }
    }
    if (!roots) continue;
    const double from = trajectory.covers(returned_) ? returned_ : time();
    if (const auto root = roots->search(*this, trajectory, monitor, from, reach, direction_, output_))
      return root;
  }
  return std::nullopt;
}

/// The time that a step should plan for.
double Integrator::target(double tout) const {
  // The direction is binding in one-step mode too, where tout need not respect it.
  if (direction_ * (tout - time()) <= 0) return std::nextafter(time(), direction_ * kInfinity);
  if (std::abs(tout) < kNever) return tout;
  if (settings.stop_time) return *settings.stop_time;
  // A run with no end is planned for a multiple of its length so far, which leaves its steps room to grow.
  constexpr double kLookAhead = 64;
  const double known = std::max({std::abs(time() - trajectory.origin()), std::abs(control.sizes.next()),
                                 std::abs(settings.initial_step), kLookAhead * kEpsilon * std::abs(time())});
  const bool scaled = control.sizes.next() != 0 || settings.initial_step != 0;
  return time() + direction_ * std::min(kLookAhead * (scaled ? known : std::max(known, 1.0)), kNever);
}

double Integrator::next_step() const {
  if (current().t != time()) return statistics.last_attempt;
  const double h = control.sizes.next();
  return settings.adaptive() ? std::clamp(h, -settings.max_step, settings.max_step) : h;
}

/// Whether the call can end without another step.
std::optional<Arrival> Integrator::arrival(double tout, bool one_step) {
  const bool inside = !one_step && direction_ * (time() - tout) > 0;
  if (inside && trajectory.has_last_step()) trajectory.expect_outputs(returned_, tout);
  if (const auto root = search(inside ? tout : time())) return Arrival{*root, Arrival::root};
  std::optional<double>& stop = settings.stop_time;
  const double now = time();
  const bool stopped = stop && reached(*stop);
  if (!one_step && reached(tout)) {
    const bool stop_is_tout = stopped && direction_ * (*stop - tout) <= 2 * kEpsilon * std::abs(tout);
    if (!stop_is_tout) return Arrival{tout, Arrival::output};
  }
  if (stopped) {
    const Arrival end{*stop, Arrival::stop_time};
    stop.reset();
    return end;
  }
  // After an output inside the last step, one-step mode first returns the end of that step.
  if (one_step && direction_ * (now - returned_) > time_fuzz(now, statistics.last_step)) {
    return Arrival{now, Arrival::output};
  }
  return std::nullopt;
}

bool Integrator::reached(double t) const {
  const double ahead = direction_ * (t - time());
  return ahead <= 0 || (ahead <= 2 * kEpsilon * std::abs(t) && trajectory.covers(t));
}

void Integrator::choose_direction(double tout) {
  const double t = time();
  if (!started_ && std::abs(tout - t) <= 2 * kEpsilon * std::max(std::abs(t), std::abs(tout))) {
    throw Error(Failure::too_close, "tout is too close to t0 to start the integration");
  }
  const double direction = tout > t ? 1 : -1;
  require(!settings.adaptive() || direction * settings.initial_step >= 0,
          "the initial step points away from tout");
  require(direction * settings.fixed_step >= 0, "the fixed step points away from tout");
  require(!settings.stop_time || direction * (*settings.stop_time - t) > 0,
          "the stop time is not ahead of the initial time, in the direction of tout");
  direction_ = direction;
}

void Integrator::check_directions(double tout, bool one_step) const {
  require(direction_ * settings.fixed_step >= 0, "the fixed step points against the direction of time");
  if (!one_step && reached(tout) && !trajectory.covers(tout)) {
    throw Error(Failure::invalid_input, format("tout = %g lies behind the last step", tout));
  }
}

void Integrator::set_stop_time(double t) {
  require(std::isfinite(t), "the stop time is not finite (NaN or Inf)");
  const double now = time();
  if (direction_ * (t - now) < 0 && std::abs(t - now) > 2 * kEpsilon * std::abs(now)) {
    throw Error(Failure::invalid_input, format("the stop time %g lies behind the current time %g", t, now));
  }
  settings.stop_time = t;
}

void Integrator::reset(double t, N_Vector y) {
  trajectory.propose(t, y);
  move_to(t, true);
}

void Integrator::jump(double t, N_Vector y) {
  trajectory.propose(t, y);
  move_to(t, false);
}

void Integrator::reinitialize(RhsFn fe, RhsFn fi, double t, N_Vector y) {
  trajectory.propose(t, y);
  system.set_functions(fe, fi);
  system.mass.edit();
  move_to(t, true);
  control.sizes.reinitialize();
  propagator.reinitialize();
  control.monitor.reinitialize();
  audit.reinitialize();
  invariants = {};
  statistics = {};
  rules.stability_limited = 0;
  system.user.counts = {};
  if (roots) roots->evaluations = 0;
  started_ = false;
}

void Integrator::resize(double t, N_Vector y, double step_scale, bool provisional) {
  require(std::isfinite(step_scale), "hscale is not finite (NaN or Inf)");
  Vector copy(y);
  copy.assign(y);
  Trajectory resized(*this, t, std::move(copy));
  if (!provisional) resized.check_state(resized.state());
  Vector output = resized.state().clone();
  StepControl::Workspace workspace(output);
  ForcingMonitor monitor(*this, trajectory, output);
  system.resize(output);

  system.notify(LinearPart::Event::restart);
  propagator.clear();
  trajectory = std::move(resized);
  control.resize(std::move(workspace));
  control.monitor = std::move(monitor);
  invariants = {};
  control.sizes.resize(step_scale > 0 ? step_scale : 1);
  output_ = std::move(output);
  constraints.reset();
  if (settings.stop_time == t) settings.stop_time.reset();
  begin_run();
}

void Integrator::move_to(double t, bool restarts) {
  trajectory.move_to(t, restarts);
  if (restarts) system.notify(LinearPart::Event::restart);
  settings.stop_time.reset();
  begin_run();
}

void Integrator::begin_run() {
  control.restart();
  returned_ = time();
  direction_ = 0;
  if (roots) roots->restart();
}

void Integrator::derivative(double t, int k, N_Vector out) {
  if (on_any_rank(!output_.matches(out), output_))
    throw Error(Failure::bad_output_vector, "dky is NULL, or differs in size or type from y0");
  require_same({t, static_cast<double>(k)}, output_, "t or k");
  require(k >= 0, "the order k of the derivative is negative");
  if (!std::isfinite(t) || !trajectory.covers(t)) {
    throw Error(Failure::bad_time,
                format("t = %g is not within the last step, which ended at %g", t, time()));
  }
  trajectory.sample(t, k, output_);
  output_.copy_to(out);
}

}  // namespace schurstep
