#include "plan/plan_cache.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace schurstep {
namespace {

/// A step size has settled when so many steps have not doubled it.
constexpr double kSettlingSteps = 8;
/// It is then trusted to last this many times as long again, but not beyond the next output.
constexpr double kTrustedSpan = 8;
/// With no F, a step can reach each output. A run is taken to have this many, as far apart as the first.
constexpr double kUnforcedSteps = 10;

}  // namespace

bool PlanCache::serves(const PlanRequest& request, const Statistics& statistics) {
  count_steps(statistics);
  return covers(request) && !outgrown(request);
}

bool PlanCache::covers(const PlanRequest& request) const {
  if (!has_form(request.form)) return false;
  const double limit = request.memory_limit;
  if (limit > memory_limit_ || (limit < memory_limit_ && limit < plan_.bytes)) return false;
  const bool turned = (request.horizon < 0) != (horizon_ < 0) && request.horizon != 0;
  if (turned && plan_.one_way) return false;
  // A plan is the best there was for its own request, even if it promises less. The margins keep a slowly
  // tightening request from costing a factorisation per step.
  const bool lasts = std::abs(request.horizon) <= std::max(plan_.valid_for, 2 * std::abs(horizon_));
  const bool accurate = request.tolerance >= std::min(plan_.accuracy, tolerance_ / 2);
  return lasts && accurate && !(request.horizon < 0 && plan_.forward_only);
}

/// The user may reset the statistics while the plan lives on.
void PlanCache::count_steps(const Statistics& statistics) {
  const auto fresh = static_cast<double>(std::max(statistics.attempts - attempts_seen_, 0L));
  attempts_seen_ = statistics.attempts;
  if (fresh == 0) return;
  steps_ += fresh;
  last_step_ = std::abs(statistics.last_step);
  covered_ += fresh * last_step_;
  steady_steps_ = last_step_ > 2 * steady_step_ ? 0 : steady_steps_ + fresh;
  if (steady_steps_ == 0 || last_step_ < steady_step_ / 2) steady_step_ = last_step_;
}

/// Steps mostly grow, so the last tells more than the mean, unless a stop time cut it short.
double PlanCache::typical_step() const { return std::max(last_step_, covered_ / steps_); }

bool PlanCache::settled() const { return steady_steps_ >= kSettlingSteps; }

/// Reviews come at geometric intervals, so they cost nothing to speak of.
bool PlanCache::outgrown(const PlanRequest& request) {
  if (!plan_.review || steps_ < next_review_ || covered_ == 0) return false;
  next_review_ = 1.2 * steps_;
  Course course{steps_, typical_step(), 0, settled()};
  if (course.settled) course.to_come = std::min(request.ahead / course.step, kTrustedSpan * steady_steps_);
  const std::optional<Workload> workload = plan_.review(course);
  if (workload) workload_ = *workload;
  return workload.has_value();
}

void PlanCache::plan(PlanRequest request, Statistics& statistics) {
  count_steps(statistics);
  const bool reviewed = !workload_.seen.empty();
  if (!reviewed && covered_ > 0) {
    // A plan for a new A is likely to last as long as the one before it. One for the same A has been
    // outlasted, so the run may well go on as long again.
    workload_.steps = plan_.op ? std::max(workload_.steps, 2 * steps_) : steps_;
    // The steps of a start say little of those that the same A will see.
    if (!plan_.op || settled()) workload_.step = typical_step();
  }
  request.workload = workload_;
  if (request.unforced && !request.fixed_step && workload_.step == 0)
    request.workload = {kUnforcedSteps, std::abs(request.horizon)};
  workload_.seen.clear();
  // A form chosen on review gets as long as its forerunner had, so that two cannot take turns quickly.
  next_review_ = reviewed ? steps_ : 1;
  steps_ = covered_ = 0;
  discard();
  const auto start = std::chrono::steady_clock::now();
  plan_ = make_plan(request);
  statistics.setup_seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  ++statistics.factorizations;
  form_ = request.form;
  tolerance_ = request.tolerance;
  horizon_ = request.horizon;
  memory_limit_ = request.memory_limit;
}

void PlanCache::discard() { plan_ = {}; }

}  // namespace schurstep
