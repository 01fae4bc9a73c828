// The solution so far, and how it grows by one accepted step.
#pragma once

#include "driver/clock.hpp"
#include "driver/controller.hpp"
#include "driver/engine.hpp"
#include "driver/system.hpp"
#include "driver/tolerances.hpp"

namespace schurstep {

class Trajectory {
 public:
  Trajectory(System equation, double t0, Vector y0);

  /// Takes one accepted step towards `target`, which also tells how long the run is.
  /// If it throws, time() and state() are as they were.
  void step(double target);
  /// The plan for A. Before the first step, it is made for a run to the stop time or of unit length.
  const Plan& plan();
  /// Continues from another time and state. The plan and the step size stay.
  void restart(double t, N_Vector y);
  /// Has F evaluated again before the next step, because the user may have changed it.
  void distrust_forcing() { forcing_known_ = false; }

  double time() const { return clock_.time(); }
  const Vector& state() const { return y_; }
  const Vector& weights();
  const Vector& local_error() const { return error_; }
  double next_step() const { return settings.adaptive() ? h_ : settings.fixed_step; }

  /// Whether there is output at `t`: it lies in the last step, or is the present time.
  bool covers(double t) const;
  /// The k-th derivative of the solution at a time that is covered.
  void sample(double t, int k, Vector& out);

  System system;
  Settings settings;
  Tolerances tolerances;
  Statistics statistics;

 private:
  /// Failures within one step.
  struct Failures {
    int error = 0;
    int retry = 0;
  };
  /// The last step, while the stepper holds its dense output.
  struct LastStep {
    Clock start;
    double h;
  };

  void plan_for(double target);
  void refresh_weights();
  void refresh_forcing();
  void begin_step(double target);
  bool refresh_operator(double h, int failures);
  void load_state(double target);
  double choose_step(double target);
  Interval fit_step(double h) const;
  Outcome evaluate_forcing(double t, const Vector& y, Vector& out);
  double factor_after(Outcome outcome, double h, Failures& failures);
  double factor_after(double error, double h, Failures& failures);
  bool can_shrink(double h) const;
  void accept(const Interval& step);
  double span_to(double target) const;

  Engine engine_;
  Controller controller_;
  Clock clock_;
  double origin_;  // the time of the last start or restart
  double h_ = 0;   // the adaptive step to try next; 0 before the first
  Vector y_;
  Vector forcing_;  // F(t, y), if forcing_known_
  Vector weights_;
  Vector error_;
  Vector y_new_;
  Vector forcing_new_;
  std::vector<Vector> scratch_;
  double y_norm_ = 0;
  bool forcing_known_ = false;
  bool fresh_ = true;    // no step since the last start or restart
  bool at_rest_ = true;  // y has not moved since then
  std::optional<LastStep> last_;
};

}  // namespace schurstep
