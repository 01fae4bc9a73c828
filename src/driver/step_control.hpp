// One accepted step: its attempts, the tests that they must pass, and what follows their failures.
#pragma once

#include "driver/forcing_monitor.hpp"
#include "driver/propagator.hpp"
#include "driver/step_size.hpp"

namespace schurstep {

class StepControl {
 public:
  /// The vectors that a step needs. They are made apart, so that a resize can fail without harm.
  struct Workspace {
    explicit Workspace(const Vector& model);

    Vector forcing;  ///< F at the present state
    Vector error;
    Vector y_new;
    Vector forcing_new;
    std::vector<Vector> scratch;
  };

  StepControl(Run& run, Trajectory& trajectory, Propagator& propagator);

  /// Takes one accepted step towards `target`, which also tells how long the run is.
  /// If it throws, the trajectory's time and state are as they were.
  void step(double target);
  /// Has the monitor check the last step, as in ForcingMonitor::check. If F holds something that the step
  /// missed, the step is taken back to just before it, and this returns false.
  bool verify(double until, long most);
  /// Measures the rounding in the output `y` at `t`, if the audit has doubts about it.
  void audit_output(double t, const Vector& y);
  /// The trajectory has moved to a state that no step led to.
  void restart();
  void resize(Workspace workspace) { work_ = std::move(workspace); }
  /// Has F evaluated again before the next step, because the user may have changed it.
  void distrust_forcing() { forcing_known_ = false; }

  const Vector& local_error() const { return work_.error; }
  /// Whether the last attempt met values that were not finite.
  bool diverged() const { return diverged_; }

  StepSize sizes;
  ForcingMonitor monitor;

 private:
  /// Failures within one step.
  struct Failures {
    int error = 0;
    int retry = 0;
    int constraint = 0;
    int projection = 0;
    bool decayed =
        false;  ///< an attempt was cut for its decay or its rounding, which say nothing against A or F

    int total() const { return error + retry + constraint + projection; }
    /// Whether an attempt was repeated, for any cause.
    bool any() const { return total() > 0 || decayed; }
  };
  struct Verdict {
    bool accepted;
    double factor;  ///< from the size of this attempt to that of the next
    double error = 0;
    bool edited = false;  ///< y_new is not quite what the stepper computed
  };

  void begin_step(double target);
  bool update_operator(double h, int failures);
  void load_state(double target);
  void load_forcing();
  Outcome checked(Outcome outcome, const Vector& forcing);
  bool finds_jump(const Interval& step, const Verdict& verdict, const Failures& failures);
  bool cross_jump();
  std::optional<Outcome> recheck_forcing();
  void forget_history();
  Verdict attempt(const Interval& step, Failures& failures);
  double negligible_clip(const Interval& step) const;
  bool leaves_bounds(const Interval& step);
  bool outruns_weights(double h);
  bool needs_entrywise_plan();
  bool project(const Interval& step, Failures& failures);
  void postprocess(double t);
  double factor_after(Outcome outcome, double h, Failures& failures);
  double factor_after(double error, double h, Failures& failures);
  double factor_after_violation(double factor, double h, Failures& failures);
  void accept(const Interval& step, const Verdict& verdict);

  Run& run_;
  Trajectory& trajectory_;
  Propagator& propagator_;
  Workspace work_;
  Start start_ = Start::fresh;
  bool new_course_ = true;  // the solution may vary on another time scale than before
  bool forcing_known_ = false;
  bool diverged_ = false;
};

}  // namespace schurstep
