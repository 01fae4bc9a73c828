#include "method/stepper.hpp"

#include <algorithm>
#include <cmath>

#include "backend/together.hpp"

namespace schurstep {

Stepper::Stepper(Method method, Operator& op, const Vector& model)
    : method_(std::move(method)),
      op_(op),
      kept_rows_(method_.schedule.rows.size()),
      kept_differences_(method_.schedule.rows.size()) {
  together(model, "making room for the stages", [&] { allocate(model); });
  together(model, "making room for the operator", [&] { op_.prepare(method_.schedule, model); });
}

void Stepper::allocate(const Vector& model) {
  origin_ = model.clones(2);
  stage_ = model.clone();
  scratch_ = model.clone();
  const Schedule& schedule = method_.schedule;
  int widest = 0;
  for (const Level& level : schedule.levels) {
    widest = std::max(widest, level.rows);
    for (int r = level.first_row; r < level.first_row + level.stages; ++r) {
      const bool needed = r == schedule.state_row || uses_stage(schedule.rows[schedule.state_row], r);
      if (needed) kept_differences_[r] = model.clone();
    }
  }
  rows_ = model.clones(widest);
  differences_ = model.clones(widest);
  kept_rows_[schedule.state_row] = model.clone();
  for (const Estimate& estimate : method_.estimates) {
    for (const int r : {estimate.row, estimate.other_row}) kept_rows_[r] = model.clone();
  }
}

void Stepper::begin(const Vector& y, const Vector& f0, bool continues) {
  origin_[Schedule::kStateSlot].assign(y);
  origin_[Schedule::kForcingSlot].assign(f0);
  const bool from_zero = method_.schedule.from_zero;
  if (continues && !from_zero) op_.advance();
  const int first = continues || from_zero ? Schedule::kForcingSlot : Schedule::kStateSlot;
  op_.load(first, {&origin_[first], length(origin_) - first});
}

Outcome Stepper::attempt(Forcing& forcing, const Interval& step, const Vector& weights, Vector& y_new) {
  h_ = step.h;
  op_.set_step(h_, weights);
  const Outcome outcome = run_levels(forcing, step, y_new);
  return agree(std::max(outcome, forcing.collect_products()), scratch_);
}

// F may communicate, so a rank that has failed keeps in step with the others until they compare notes.
Outcome Stepper::run_levels(Forcing& forcing, const Interval& step, Vector& y_new) {
  const Schedule& schedule = method_.schedule;
  const bool stops_early = !y_new.distributed();
  Outcome outcome = Outcome::done;
  bool refused = false;
  for (int l = 0; l < length(schedule.levels); ++l) {
    const Level& level = schedule.levels[l];
    refused = refused || !op_.evaluate(l, {rows_.data(), level.rows});
    if (refused) outcome = std::max(outcome, Outcome::operator_refused);
    if (refused && stops_early) return outcome;
    for (int i = 0; i < level.stages; ++i) {
      const double node = schedule.rows[level.first_row + i].node;
      const double t = node == 1 ? step.t_end : step.t + node * h_;
      if (refused || !finite_here(rows_[i], scratch_)) {
        if (!refused) outcome = std::max(outcome, Outcome::overflow);
        if (stops_early) return outcome;
        rows_[i].assign_sum(schedule.from_zero ? 0 : 1, start(), 0, start());  // a state that F can take
      }
      outcome = std::max(outcome, evaluate_stage(forcing, t, rows_[i], differences_[i]));
      if (outcome != Outcome::done && stops_early) return outcome;
    }
    if (level.stages > 0 && !refused)
      op_.load(Schedule::slot_of_row(level.first_row), {differences_.data(), level.stages});
    keep(level);
  }
  y_new.assign_sum(1, *kept_rows_[schedule.state_row], schedule.from_zero ? 1 : 0, start());
  return finite_here(y_new, scratch_) || refused ? outcome : std::max(outcome, Outcome::overflow);
}

Outcome Stepper::evaluate_stage(Forcing& forcing, double t, const Vector& row, Vector& difference) {
  const bool from_zero = method_.schedule.from_zero;
  if (from_zero) stage_.assign_sum(1, start(), 1, row);
  Outcome outcome = forcing.evaluate(t, from_zero ? stage_ : row, from_zero ? &row : nullptr, difference);
  if (outcome == Outcome::done) {
    difference.assign_sum(1, difference, -1, f0());
  } else {
    difference.fill(0);
  }
  if (finite_here(difference, scratch_)) return outcome;
  difference.fill(0);
  return std::max(outcome, Outcome::forcing_not_finite);
}

void Stepper::keep(const Level& level) {
  for (int i = 0; i < level.rows; ++i) {
    if (auto& row = kept_rows_[level.first_row + i]) std::swap(*row, rows_[i]);
    if (auto& difference = kept_differences_[level.first_row + i]) std::swap(*difference, differences_[i]);
  }
}

double Stepper::estimate_error(const Vector& weights, Vector& error) {
  double largest = 0;
  for (const Estimate& estimate : method_.estimates) {
    Vector& difference = estimate.row == method_.schedule.state_row ? error : scratch_;
    difference.assign_sum(1, *kept_rows_[estimate.row], -1, *kept_rows_[estimate.other_row]);
    const double norm = wrms_norm(difference, weights);
    largest = std::isnan(norm) ? kInfinity : std::max(largest, norm);
  }
  return largest;
}

bool Stepper::final_forcing(Vector& out) const {
  const auto& difference = kept_differences_[method_.schedule.state_row];
  // From zero, F has a term A (y - y_n) that changes with the next y_n.
  if (!difference || method_.schedule.from_zero) return false;
  out.assign_sum(1, f0(), 1, *difference);
  return true;
}

void Stepper::interpolate(double theta, Vector& out) {
  op_.interpolate(theta, out);
  if (method_.schedule.from_zero) out.assign_sum(1, out, 1, start());
}

void Stepper::add_forcing_derivative(double theta, int derivative, Vector& sum) const {
  if (derivative == 0) sum.assign_sum(1, sum, 1, f0());
  const Row& state = method_.schedule.rows[method_.schedule.state_row];
  for (int r = 0; r < length(kept_differences_); ++r) {
    if (!uses_stage(state, r)) continue;
    // The term theta^k phi_k(theta h A) is the response to the forcing theta^(k-1) / (k-1)!.
    double factor = 0;
    for (const PhiTerm& term : state.weights[Schedule::slot_of_row(r)]) {
      const int power = term.order - 1 - derivative;
      if (power >= 0) factor += term.coefficient * std::pow(theta, power) / std::tgamma(power + 1);
    }
    if (factor != 0) sum.assign_sum(1, sum, factor / std::pow(h_, derivative), *kept_differences_[r]);
  }
}

}  // namespace schurstep
