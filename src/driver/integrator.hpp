// The evolve loop: steps until an output time, a root or the stop time is reached.
#pragma once

#include "driver/roots.hpp"
#include "driver/step_control.hpp"

namespace schurstep {

/// Where a call ends, and why.
struct Arrival {
  enum Kind { output, stop_time, root };

  double t;
  Kind kind;
};

class Integrator : public Run {
 public:
  /// An output time this far off only gives the direction.
  static constexpr double kNever = 1e300;

  Integrator(const Equation& equation, double t0, Vector y0);

  /// Goes on to `tout`, or by one step, and writes the solution at the arrival to `yout`.
  Arrival evolve(double tout, bool one_step, N_Vector yout);
  /// Writes the last accepted state to `yout`, after a failure. The next call goes on from there.
  void deliver_state(N_Vector yout);
  /// The k-th derivative at a time in the last step.
  void derivative(double t, int k, N_Vector out);

  // If one of these throws, nothing has changed.

  /// Continues from another time and state, in either direction. The plan and the step size stay.
  void reset(double t, N_Vector y);
  /// The same for an outer method, which does not change the equation.
  void jump(double t, N_Vector y);
  /// As reset(), with new functions, and with the counters and the step size afresh.
  void reinitialize(RhsFn fe, RhsFn fi, double t, N_Vector y);
  /// As reset(), from a state of another shape, which needs a new plan. One that is `provisional`, as that of
  /// the constructor is, need not be finite until evolve(): a program may replace it before then.
  void resize(double t, N_Vector y, double step_scale, bool provisional = false);
  void set_stop_time(double t);

  double time() const { return trajectory.time(); }
  const Vector& state() const { return trajectory.state(); }
  double next_step() const;
  /// The time and state of the stage whose callbacks are running, or else those of the trajectory.
  Stages::Point current() const { return system.stages.present().value_or(Stages::Point{time(), &state()}); }
  long root_evaluations() const { return roots ? roots->evaluations : 0; }

  Trajectory trajectory;
  Propagator propagator;
  StepControl control;
  std::optional<RootFinder> roots;

 private:
  Arrival advance(double tout, bool one_step);
  std::optional<Arrival> arrival(double tout, bool one_step);
  double last_step_weight();
  std::optional<double> search(double until);
  double target(double tout) const;
  void move_to(double t, bool restarts);
  void begin_run();
  void choose_direction(double tout);
  void check_directions(double tout, bool one_step) const;
  bool reached(double t) const;

  Vector output_;
  double returned_;       // the time of the last output
  double direction_ = 0;  // +1 or -1, once known
  bool at_root_ = false;  // the last call returned one
  bool was_cut_ = false;  // in this call, a step was taken back
  bool started_ = false;  // whether a step was ever taken
};

}  // namespace schurstep
