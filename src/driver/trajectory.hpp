// The solution so far: its present time and state, and the dense output of its last step.
#pragma once

#include "driver/clock.hpp"
#include "driver/output_fit.hpp"
#include "driver/run.hpp"

namespace schurstep {

/// It is in one of three states:
///
///   fresh()           at a state that the user gave, with no step since
///   has_last_step()   at the end of a step whose dense output the stepper still holds
///   neither           at the end of a step, after the stepper or A has moved on
class Trajectory {
 public:
  struct LastStep {
    Stepper* stepper;
    Clock start;
    double h;
    double error;    ///< its estimate, in tolerances
    double end = 1;  ///< the fraction of it at which the trajectory stands
  };

  /// Throws unless the time is finite. `run` must outlive this object.
  Trajectory(Run& run, double t0, Vector y0);

  const Clock& clock() const { return clock_; }
  double time() const { return clock_.time(); }
  const Vector& state() const { return y_; }
  /// The time of the last start or jump.
  double origin() const { return origin_; }
  /// The signed length of the run so far as it is known. In one-step mode `target` may lie behind.
  double span_to(double target) const;
  /// See Progress::index.
  long index() const { return index_; }
  bool fresh() const { return fresh_; }
  bool has_last_step() const { return last_.has_value(); }

  /// The error weights of the state, its WRMS norm and the relative accuracy asked for, as of
  /// update_weights().
  const Vector& update_weights();
  const Vector& weights() const { return weights_; }
  double norm() const { return norm_; }
  double accuracy() const { return run_->tolerances.accuracy(norm_); }

  /// Whether there is output at `t`: it lies in the last step, or is the present time.
  bool covers(double t) const;
  /// The k-th derivative of the solution at a time that is covered.
  void sample(double t, int k, Vector& out);
  /// How fast the solution can vary from `t` to the end of the last step. See Operator.
  double active_spectral_radius(double t);

  // These need a last step.
  const LastStep& last_step() const { return *last_; }
  const Vector& step_start() const { return previous_; }
  double fraction(double t) const;
  /// The dense output at a fraction of the step, without any change that was made to its end.
  void interpolate(double theta, Vector& out);
  /// Says that outputs come as far apart as these two times, so that they can be made cheaper.
  void expect_outputs(double last, double next);
  /// The same for fractions of the step, which go on so up to `end`.
  void expect_samples(double last, double next, double end);
  /// Takes back the step beyond the fraction `theta`, where the state is `y`.
  void cut(double theta, const Vector& y);

  /// Moves to the end of the step that `stepper` has just taken. `y_new` gets a vector that is no longer
  /// needed. The time is `step.t_end` exactly if `pinned`, and otherwise the sum of the steps.
  void extend(Stepper& stepper, const Interval& step, bool pinned, double error, Vector& y_new);
  /// Moves on by a time that is lost in rounding.
  void skip_to(double t);
  /// The stepper is about to lose the dense output.
  void forget_last_step() { last_.reset(); }
  /// Throws unless `y` is finite. It overwrites the weights.
  void check_state(const Vector& y);
  /// Checks a state for move_to(), and holds it. Throws if it is unfit.
  void propose(double t, N_Vector y);
  /// Moves to the proposed state. Unless it `restarts`, this does not make the trajectory fresh.
  void move_to(double t, bool restarts);

 private:
  void check_output(double t, const Vector& out);
  void interpolate_exactly(double theta, Vector& out);

  Run* run_;
  Clock clock_;
  double origin_;
  Vector y_;
  Vector previous_;  // at the start of the last step
  Vector weights_;
  Vector scratch_;
  OutputFit fit_;
  long index_ = 0;
  double norm_ = 0;
  bool fresh_ = true;
  std::optional<LastStep> last_;
};

}  // namespace schurstep
