#include "driver/forcing_monitor.hpp"

#include <algorithm>
#include <utility>

#include "linalg/checked.hpp"
#include "linalg/probe_vector.hpp"

namespace schurstep {
namespace {

/// Above this error estimate, F varies on the scale of the step.
constexpr double kLimitedByForcing = 1e-3;
/// The nodes of such a step may be this many time scales apart before it is sampled. The estimate of the
/// scale is no more precise, and smooth problems are spared all samples.
constexpr double kNodeSlack = 2;
/// Samples lie this share of the time scale apart, which is a little closer than CVODE's steps.
constexpr double kOfTimeScale = 0.8;
/// And this share of the outputs' spacing: the golden ratio, so that no periodic input can hide between both.
constexpr double kOfOutputs = 0.618;
/// After this many samples in a step, the outputs alone are dense enough. A solution at rest has no time
/// scale, and gets as many in the whole run.
constexpr double kDense = 128;
/// In a step that F has limited, the nodes lie about a time scale apart, so it is enough to sample this many
/// of the outputs between two of them.
constexpr double kOutputsSampled = 8;
/// Up to this many outputs in a step, though, each is worth its sample.
constexpr double kDenseOutputs = 32;
/// A pulse seldom comes alone, so once one has been found, samples lie this much closer.
constexpr double kAlertFactor = 4;
/// A call may take this many samples, or two for each step that it may take up to the second number. No
/// polynomial method could follow a faster solution, and steps are then sampled the third number of times.
constexpr long kLeastBudget = 20000;
constexpr long kMostBudget = 200000;
constexpr double kSamplesPastBudget = 8;
/// The stages of a step have errors of about the tolerance, and h dF/dy is up to about 4 where a step is
/// stable.
constexpr double kStageError = 4;
/// A sample may be tried at a state that is this many tolerances off, and this share of its size: F must be
/// called near the solution, and larger errors would mostly raise false alarms.
constexpr double kApproximateError = 30;
constexpr double kApproximateShare = 1e-3;
/// A step that has passed over a change of F at zero is repeated for this share of the way there.
constexpr double kApproach = 0.9;

}  // namespace

ForcingMonitor::ForcingMonitor(Run& run, Trajectory& trajectory, const Vector& model)
    : run_(&run),
      trajectory_(&trajectory),
      scale_(model),
      y_(model.blank_clone()),
      roughness_(model.blank_clone()) {}

bool ForcingMonitor::active() const {
  return run_->settings.adaptive() && !run_->system.unforced() && run_->settings.sample_interval < kInfinity;
}

double ForcingMonitor::time_scale() const {
  return active() && budget_ > 0 && run_->settings.sample_interval == 0 ? scale_.step() : 0;
}

bool ForcingMonitor::limited_by_forcing() const { return trajectory_->last_step().error > kLimitedByForcing; }

double ForcingMonitor::sampling_scale() const {
  if (!alert_) return scale_.step();
  return std::min(scale_.step() / kAlertFactor, elapsed() / kDense);
}

/// From the start of the run to the end of the last step.
double ForcingMonitor::elapsed() const {
  const Trajectory::LastStep& step = trajectory_->last_step();
  return std::abs(step.start.until(trajectory_->origin())) + std::abs(step.h);
}

/// Whether the calls of F in the last step may lie kNodeSlack time scales apart.
bool ForcingMonitor::has_slack() const { return limited_by_forcing() && !alert_; }

/// Whether the nodes of the last step lie at most so many time scales apart.
bool ForcingMonitor::nodes_within(double scales) const {
  const Trajectory::LastStep& step = trajectory_->last_step();
  return !(step.stepper->node_spacing() * std::abs(step.h) > scales * sampling_scale());
}

void ForcingMonitor::restart(std::optional<double> time) {
  // A tenth of a radian is the step for an oscillation at a tolerance of 1e-6.
  scale_.restart(trajectory_->clock(), trajectory_->state(), time ? 0.1 * *time : scale_.step());
}

void ForcingMonitor::reinitialize() {
  alert_ = has_moved_ = has_missed_ = false;
  screens_ = true;
}

void ForcingMonitor::begin_call(double returned, bool at_root, double tout) {
  const long steps = run_->settings.max_steps;
  budget_ = steps < 0 ? kMostBudget : std::max(2 * std::min(steps, kMostBudget / 2), kLeastBudget);
  span_ = std::abs(tout - trajectory_->origin());
  if (tout != returned) output_spacing_ = std::abs(tout - returned);
  if (!trajectory_->has_last_step() || returned == trajectory_->time()) return;
  checked_ = std::min(checked_, trajectory_->fraction(returned));
  suspect_ = true;
  if (at_root) spared_until_ = 0;  // where programs most often change an input
}

void ForcingMonitor::begin_step(Vector& scratch) {
  checked_ = sampled_ = spared_until_ = 0;
  samples_ = 0;
  suspect_ = has_roughness_ = false;
  new_step_ = true;
  nodes_ += 1 / trajectory_->last_step().stepper->node_spacing();
  // The step in which y starts to move may have met only the foot of a pulse.
  at_rest_ = !has_moved_;
  if (at_rest_ && active())
    has_moved_ =
        assign_distance(scratch, trajectory_->state(), trajectory_->step_start(), trajectory_->weights()) > 1;
}

const Vector* ForcingMonitor::state_at(double t) const {
  if (sampled_ == 0 || sampled_ < checked_ || !trajectory_->has_last_step()) return nullptr;
  if (t == trajectory_->time() || trajectory_->last_step().end < 1) return nullptr;
  return trajectory_->fraction(t) == sampled_ ? &y_ : nullptr;
}

/// The distance to the next sample, as a fraction of the step. It is infinite if the step's own nodes will
/// do.
double ForcingMonitor::spacing() const {
  const Trajectory::LastStep& step = trajectory_->last_step();
  const double h = std::abs(step.h);
  const double nodes = step.stepper->node_spacing();
  if (const double given = run_->settings.sample_interval / h; given > 0)
    return given < nodes ? given : kInfinity;
  double spacing = kInfinity;
  if (!nodes_within(limited_by_forcing() ? kNodeSlack : 1)) {
    spacing = std::max((has_slack() ? kNodeSlack : kOfTimeScale) * sampling_scale() / h,
                       budget_ > 0 ? kEpsilon : 1 / kSamplesPastBudget);
    // Such a step has few samples, and one next to its end would be wasted.
    const double rest = step.end - checked_;
    if (has_slack() && spacing < rest) spacing = rest / std::ceil(rest / spacing);
  }
  if (at_rest_ && nodes * h > kNodeSlack * span_ / kDense && budget_ > 0)
    spacing = std::min(spacing, std::max(span_, elapsed()) / kDense / h);
  const double by_outputs = kOfOutputs * output_spacing_ / h;
  const bool sparse = by_outputs < nodes && !limited_by_forcing() && samples_ < kDense;
  return sparse ? std::min(spacing, by_outputs) : spacing;
}

std::optional<ForcingMonitor::Miss> ForcingMonitor::check(double until, long most, Span<Vector> scratch,
                                                          const Recheck& recheck) {
  const double end = trajectory_->last_step().end;
  if (checked_ >= until) return std::nullopt;
  if (std::exchange(new_step_, false)) {
    if (const auto miss = check_zero_crossings(scratch)) return miss;
  }
  if (until < std::min(spared_until_, end)) {
    checked_ = until;
    return std::nullopt;
  }
  double gap = spacing();
  for (; checked_ + gap < until; gap = spacing()) {
    if (most-- == 0) return std::nullopt;
    if (const auto miss = check_between_nodes(checked_ + gap, until, scratch)) return miss;
  }
  if (until < end) return check_output(until, gap, scratch);
  if (const std::optional<Outcome> outcome = suspect_ ? recheck() : Outcome::done; !outcome) {
    if (const auto miss = sample(end, scratch)) return miss;
  } else {
    suspect_ = false;
    if (*outcome != Outcome::done) return Miss{checked_, end, *outcome};
    record(end, trajectory_->state(), scratch);
  }
  checked_ = until;
  return std::nullopt;
}

/// Dense outputs share their samples. An output cannot be taken back, so it needs a good one on either side.
std::optional<ForcingMonitor::Miss> ForcingMonitor::check_output(double theta, double gap,
                                                                 Span<Vector> scratch) {
  const Trajectory::LastStep& step = trajectory_->last_step();
  const bool dense = kDenseOutputs * output_spacing_ < std::abs(step.h);
  if (dense && !has_missed_ && run_->settings.sample_interval == 0 && limited_by_forcing()) {
    const double ahead =
        std::min(theta + std::min(gap, step.stepper->node_spacing() / kOutputsSampled), step.end);
    trajectory_->interpolate(ahead, y_);
    const std::optional<Outcome> fault = compare(ahead, trajectory_->weights(), scratch);
    if (fault && is_fatal(*fault)) return Miss{checked_, ahead, *fault};
    has_missed_ = fault.has_value();
    if (!fault) {
      record(ahead, y_, scratch);
      spared_until_ = ahead;
      checked_ = theta;
      return std::nullopt;
    }
  }
  return sample(theta, scratch);
}

std::optional<ForcingMonitor::Miss> ForcingMonitor::check_zero_crossings(Span<Vector> scratch) {
  if (!crossings_.any(*trajectory_)) return std::nullopt;
  if (const auto fault = crossings_.check_runaway(run_->system, *trajectory_, y_, scratch))
    return Miss{0, trajectory_->last_step().end / 2, *fault};
  while (const std::optional<double> theta =
             crossings_.find(*trajectory_, run_->tolerances, y_, scratch[0])) {
    // The weights there may be far tighter than the step was asked to be.
    if (const auto fault = compare(*theta, trajectory_->weights(), scratch))
      return Miss{0, kApproach * *theta, *fault};
    if (!crossings_.admit(*trajectory_)) break;
  }
  return std::nullopt;
}

/// The dense output takes functions of A, and can cost half a step. So F is first tried at an approximate
/// state, and the dense output is needed only to confirm an alarm.
std::optional<ForcingMonitor::Miss> ForcingMonitor::check_between_nodes(double theta, double until,
                                                                        Span<Vector> scratch) {
  const bool screened = approximate_state(theta);
  if (screened) {
    const std::optional<Outcome> fault = compare(theta, trajectory_->weights(), scratch);
    if (fault && is_fatal(*fault)) return Miss{checked_, theta, *fault};
    if (!fault) {
      suspect_ = false;
      checked_ = theta;
      return std::nullopt;
    }
  }
  trajectory_->expect_samples(checked_, theta, until);
  const std::optional<Miss> miss = sample(theta, scratch);
  if (screened && !miss) screens_ = false;
  return miss;
}

/// Sets y_ from the states around it, if that will do. Where A is the Jacobian, the stiff part of fi would
/// magnify the error.
bool ForcingMonitor::approximate_state(double theta) {
  if (!screens_ || !has_slack() || run_->system.increment_form()) return false;
  const Trajectory::LastStep& step = trajectory_->last_step();
  return scale_.interpolate(step.start.after(theta * step.h), trajectory_->clock(), trajectory_->state(),
                            std::min(kApproximateError, kApproximateShare * trajectory_->norm()), y_);
}

std::optional<ForcingMonitor::Miss> ForcingMonitor::sample(double theta, Span<Vector> scratch) {
  trajectory_->interpolate(theta, y_);
  const bool changed_input = std::exchange(suspect_, false);
  if (const auto fault = compare(theta, weights_at(y_, scratch[2]), scratch)) {
    alert_ = alert_ || !changed_input;
    has_missed_ = true;
    return Miss{checked_, theta, *fault};
  }
  record(theta, y_, scratch);
  sampled_ = checked_ = theta;
  return std::nullopt;
}

/// Calls F at y_, the dense output at `theta`. Gives the outcome if that fails, or if F has left p.
std::optional<Outcome> ForcingMonitor::compare(double theta, const Vector& weights, Span<Vector> scratch) {
  Vector& defect = scratch[0];
  Vector& work = scratch[1];
  const Trajectory::LastStep& step = trajectory_->last_step();
  System& system = run_->system;
  --budget_;
  ++samples_;
  sampled_ = 0;
  // Where the dense output is a polynomial, F - p is f less its slope, which spares two products.
  const bool has_slope = step.stepper->differentiate(theta, 1, work);
  const bool increments = system.increment_form() && !has_slope;
  if (increments) work.assign_sum(1, y_, -1, trajectory_->step_start());
  const double t = theta == step.end ? trajectory_->time() : step.start.after(theta * step.h).time();
  const Outcome outcome = agree(system.evaluate(t, y_, increments ? &work : nullptr, defect), y_);
  if (outcome != Outcome::done) return outcome;
  defect.assign_sum(-1, defect, has_slope ? 1 : 0, has_slope ? work : defect);
  if (!has_slope) step.stepper->add_forcing_derivative(theta, 0, defect);
  return departs(defect, weights, work) ? std::optional(outcome) : std::nullopt;
}

// F - p would change y by at most h |F - p| if it lasted. In a stiff component the effect is far less, and a
// smooth F may leave p by far more; but not by more than the last term of p, which the error estimate
// accepted.
bool ForcingMonitor::departs(const Vector& defect, const Vector& weights, Vector& work) {
  const Trajectory::LastStep& step = trajectory_->last_step();
  const double allowed = kStageError / std::abs(step.h);
  if (wrms_norm(defect, weights) <= allowed) return false;
  if (!has_roughness_) {
    const int degree = step.stepper->forcing_degree();
    roughness_.fill(0);
    if (degree > 0) step.stepper->add_forcing_derivative(0, degree, roughness_);
    roughness_.assign_sum(std::pow(step.h * step.stepper->node_spacing(), degree), roughness_, 0, roughness_);
    take_absolute(roughness_);
    has_roughness_ = true;
  }
  N_VInv(weights.handle(), work.handle());
  work.assign_sum(allowed, work, 1, roughness_);
  N_VInv(work.handle(), work.handle());
  return !(wrms_norm(defect, work) <= 1);
}

/// A long step can leave the weights of its start far behind.
const Vector& ForcingMonitor::weights_at(const Vector& y, Vector& room) {
  if (!y.has_array() || limited_by_forcing()) return trajectory_->weights();
  run_->tolerances.foresee_weights(y, trajectory_->weights(), room);
  return room;
}

/// States that lie much closer than the time scale tell little of it, but one in a few keeps it up to date.
void ForcingMonitor::record(double theta, const Vector& y, Span<Vector> scratch) {
  constexpr double kMostNodes = 4;
  const Trajectory::LastStep& step = trajectory_->last_step();
  const Clock now = step.start.after(theta * step.h);
  const double ahead = scale_.ahead(now, step.h);
  if (ahead < scale_.step() / 2 && (theta < step.end || nodes_ < kMostNodes || ahead < std::abs(step.h) / 2))
    return;
  nodes_ = 0;
  // A faster motion has to be excited by F, which would first shorten the steps that it limits. So while
  // one sample is enough for each of those, the estimate can wait for a few of them.
  const bool waits = has_slack() && nodes_within(2 * kNodeSlack) && ++waited_ < kMostNodes;
  if (waits) return scale_.push(now, y);
  waited_ = 0;
  const Vector& weights = weights_at(y, scratch[1]);
  scale_.record(now, y, weights, &weights == &scratch[1] ? wrms_norm(y, weights) : trajectory_->norm(),
                scratch[0]);
}

}  // namespace schurstep
