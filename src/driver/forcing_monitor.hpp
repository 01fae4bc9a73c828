// Samples F between the nodes of a step, so that a long step cannot pass over a pulse.
#pragma once

#include "driver/time_scale.hpp"
#include "driver/trajectory.hpp"
#include "driver/zero_crossings.hpp"

namespace schurstep {

/// A step takes F to be a polynomial p(t). Where F is flat at its nodes, the error estimate is zero however
/// long the step is. So before a part of the step is used, F is evaluated along its dense output and compared
/// with p: at each output, and as often as a polynomial method would step. The same test finds an input that
/// the user has changed between two calls.
class ForcingMonitor {
 public:
  /// Two fractions of the last step, between which F leaves p.
  struct Miss {
    double good;
    double bad;
    Outcome outcome;  ///< of F at `bad`
  };

  /// Calls F again at the end of the last step, and gives the outcome. It gives nothing if F may have changed
  /// there, which a sample then settles.
  using Recheck = std::function<std::optional<Outcome>()>;

  ForcingMonitor(Run& run, Trajectory& trajectory, const Vector& model);

  /// Whether steps are checked at all. Fixed steps are the user's own choice of where F is called.
  bool active() const;
  /// The step that a polynomial method would take here. It is 0 if that is not known.
  double time_scale() const;
  /// Whether the variation of F is what limited the last step.
  bool limited_by_forcing() const;

  /// The solution goes on from the present state in a new way, and needs about `time` to change by its own
  /// size. With no `time`, it is taken to vary as fast as before.
  void restart(std::optional<double> time);
  /// The user asks for `tout`, after an output or a root at `returned`.
  void begin_call(double returned, bool at_root, double tout);
  void begin_step(Vector& scratch);
  /// Whether F is known to have a jump, or a steep front in time.
  void set_alert(bool alert) { alert_ = alert; }
  /// F is a new function.
  void reinitialize();
  /// The user has given the present state.
  void note_start() { crossings_.restart(trajectory_->state()); }
  /// Checks the last step on to the fraction `until`, but stops short after `most` samples. It takes
  /// three vectors of scratch. If the user has had control within the step, there is a `recheck` at its end.
  std::optional<Miss> check(double until, long most, Span<Vector> scratch, const Recheck& recheck);
  /// The solution at `t`, if that was the last sample; otherwise null.
  const Vector* state_at(double t) const;
  /// The fraction of the last step that has passed.
  double checked() const { return checked_; }

 private:
  double sampling_scale() const;
  double elapsed() const;
  bool has_slack() const;
  bool nodes_within(double scales) const;
  double spacing() const;
  std::optional<Miss> check_output(double theta, double gap, Span<Vector> scratch);
  std::optional<Miss> check_zero_crossings(Span<Vector> scratch);
  std::optional<Miss> check_between_nodes(double theta, double until, Span<Vector> scratch);
  bool approximate_state(double theta);
  std::optional<Miss> sample(double theta, Span<Vector> scratch);
  std::optional<Outcome> compare(double theta, const Vector& weights, Span<Vector> scratch);
  bool departs(const Vector& defect, const Vector& weights, Vector& work);
  const Vector& weights_at(const Vector& y, Vector& room);
  void record(double theta, const Vector& y, Span<Vector> scratch);

  Run* run_;
  Trajectory* trajectory_;
  TimeScale scale_;
  ZeroCrossings crossings_;
  double checked_ = 0;
  double sampled_ = 0;       // the fraction at the last sample
  double spared_until_ = 0;  // outputs before this fraction lie between two samples, and need none
  double output_spacing_ = kInfinity;
  double span_ = 0;          // from the start of the run to the next output
  long budget_ = 0;          // samples that are left to this call
  long samples_ = 0;         // in this step
  double nodes_ = 0;         // times at which F was called since the last state was recorded
  int waited_ = 0;           // states that were recorded since the time scale was estimated
  bool suspect_ = false;     // the user has had control since the last sample
  bool alert_ = false;       // F has held something that a step missed
  bool has_missed_ = false;  // that, or a changed input; each output is then sampled
  bool new_step_ = false;    // which has not been checked at all
  bool has_moved_ = false;   // y, by a tolerance in one step
  bool at_rest_ = true;      // it had not, before the last step
  bool screens_ = true;      // no approximate state has raised a false alarm
  bool has_roughness_ = false;
  Vector y_;
  Vector roughness_;  // the highest difference of p
};

}  // namespace schurstep
