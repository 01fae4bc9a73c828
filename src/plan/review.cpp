#include "plan/review.hpp"

#include <algorithm>
#include <utility>

#include "plan/payback.hpp"

namespace schurstep {
namespace {

/// The models are approximate, so a rival's step must look this much cheaper before a run changes form.
constexpr double kClearGain = 1.3;
/// A new plan costs a multistep method its history, and so about this many short steps.
constexpr double kRestartSteps = 12;

/// What is left of a candidate that is only compared. Its build would keep the analysis of A alive.
Candidate costs_of(Candidate candidate) {
  candidate.build = nullptr;
  return candidate;
}

}  // namespace

Review::Review(const Candidate& own, const Operator& op, std::vector<Candidate> rivals,
               const PlanRequest& request, double step)
    : own_(costs_of(own)),
      op_(&op),
      memory_limit_(request.memory_limit),
      restart_steps_(request.work.multistep ? kRestartSteps : 0),
      planned_step_(step) {
  for (Candidate& rival : rivals) {
    const double overrun = request.workload.overrun_of(rival.name);
    rivals_.push_back({costs_of(std::move(rival)), overrun});
  }
}

/// The short steps of a start favour some forms for a while only. So until the steps have settled, a rival
/// must also win at the size that was expected, and repay the set-up that is thrown away.
bool Review::has_paid(const Rival& rival, const Course& course, double own_step) const {
  const double other = rival.step_cost(course.step);
  if (!(kClearGain * other < own_step) || rival.candidate.bytes > memory_limit_) return false;
  double price = rival.candidate.setup_cost + restart_steps_ * other;
  if (!course.settled) {
    const double h = std::max(course.step, planned_step_);
    if (rival.step_cost(h) * own_.step_cost(course.step) > own_step * own_.step_cost(h)) return false;
    price += own_.setup_cost;
  }
  return switch_has_paid(rival.saving + course.to_come * own_step, course.to_come * other, price);
}

std::optional<Workload> Review::operator()(const Course& course) {
  const double steps = course.steps - std::exchange(steps_, course.steps);
  const double spent = op_->spent() - std::exchange(spent_, op_->spent());
  if (steps <= 0) return std::nullopt;
  const double model = own_.step_cost(course.step);
  const double own_step = spent > 0 ? spent / steps : model;
  const auto gain_over = [&](const Rival& rival) { return own_step - rival.step_cost(course.step); };
  for (Rival& rival : rivals_) {
    const double gain = gain_over(rival);
    rival.saving = std::max(rival.saving + steps * gain, 0.0);
    if (!has_paid(rival, course, own_step)) continue;
    if (!rival.candidate.refine)
      return Workload{2 * (course.steps + course.to_come), course.step, own_.name, own_step / model};
    // The account was kept with a lower bound, so only a share of it stands.
    rival.candidate = costs_of(rival.candidate.refine());
    rival.saving *= std::max(gain_over(rival), 0.0) / gain;
  }
  return std::nullopt;
}

}  // namespace schurstep
