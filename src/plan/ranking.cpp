#include "plan/ranking.hpp"

#include <algorithm>
#include <cmath>

#include "form/certificate.hpp"
#include "plan/review.hpp"

namespace schurstep {
namespace {

/// With nothing else to go by, this many steps are taken to cover the horizon, which is often only the first
/// of several outputs.
constexpr double kStepsInHorizon = 20;
/// A form that may miss the tolerance is chosen only if all that meet it are out of practical reach.
constexpr double kInaccurateHandicap = 1000;
/// One that meets the tolerance, but not the finer aim of a run with fixed steps.
constexpr double kCoarseHandicap = 10;

double typical_step(const PlanRequest& request) {
  return request.workload.step > 0 ? request.workload.step : std::abs(request.horizon) / kStepsInHorizon;
}

double handicap(const Candidate& candidate, const PlanRequest& request) {
  if (candidate.accuracy <= accuracy_target(request)) return 1;
  return candidate.accuracy <= request.tolerance ? kCoarseHandicap : kInaccurateHandicap;
}

/// Builds a candidate, and records its modelled costs in the plan.
std::optional<Plan> build(const Candidate& candidate, const PlanRequest& request) {
  std::optional<Plan> plan = candidate.build();
  if (!plan) return plan;
  plan->setup_cost = candidate.setup_cost;
  plan->step_cost = candidate.step_cost(typical_step(request));
  plan->error = std::max(plan->error, candidate.accuracy);
  plan->bytes = std::max(plan->bytes, candidate.bytes);
  return plan;
}

}  // namespace

void Ranking::add(const std::string& name, Offer offer) {
  const auto refuse = [&](Failure code, const std::string& why) { refusals_.push_back({name, code, why}); };
  if (!offer.candidate) return refuse(Failure::invalid_input, offer.refusal);
  Candidate& candidate = *offer.candidate;
  if (candidate.bytes > request_.memory_limit)
    return refuse(Failure::out_of_memory, memory_shortfall(request_, candidate.bytes));
  if (candidate.accuracy > refusal_limit(request_))
    return refuse(Failure::too_much_accuracy, format("accurate to only %.0e", candidate.accuracy));
  const Workload& workload = request_.workload;
  const double step = candidate.step_cost(typical_step(request_)) * workload.overrun_of(candidate.name);
  const double factor = handicap(candidate, request_);
  const double cost = candidate.setup_cost + workload.steps * step;
  const auto dearer = [&](const Entry& entry) { return !(entry.handicap * entry.cost <= factor * cost); };
  const auto place =
      std::isnan(cost) ? entries_.end() : std::find_if(entries_.begin(), entries_.end(), dearer);
  entries_.insert(place, {std::move(candidate), factor, cost});
}

bool Ranking::settle(Index place) {
  while (place < length(entries_) && entries_[place].candidate.refine) {
    Candidate refined = entries_[place].candidate.refine();
    entries_.erase(entries_.begin() + place);
    const std::string name = refined.name;
    add(name, {std::move(refined), {}});
  }
  return place < length(entries_);
}

bool Ranking::empty() {
  const auto is_sure = [](const Entry& entry) { return !entry.candidate.refine; };
  return std::none_of(entries_.begin(), entries_.end(), is_sure) && !settle(0);
}

std::optional<Candidate> Ranking::best() {
  if (!settle(0)) return std::nullopt;
  return entries_.front().candidate;
}

Plan Ranking::build_best() {
  std::optional<Error> first_failure;
  for (Index k = 0; settle(k); ++k) {
    try {
      std::optional<Plan> plan = build(entries_[k].candidate, request_);
      if (!plan) continue;
      plan->reasons += explain(k);
      arrange_review(k, *plan);
      return std::move(*plan);
    } catch (const Error& failure) {
      // An A that is too ill-conditioned is so for the other forms too, which may have no check to show it.
      if (failure.code() == Failure::too_much_accuracy) throw;
      if (!first_failure) first_failure = failure;
    }
  }
  if (first_failure) throw Error(*first_failure);
  std::string message = "no form can serve A";
  for (const Entry& entry : entries_) message += ". " + entry.candidate.name + ": failed its check against A";
  bool short_of_memory = false;
  for (const Refusal& refusal : refusals_) {
    const bool memory = refusal.code == Failure::out_of_memory;
    message += ". " + refusal.form + (memory ? " " : ": ") + refusal.reason;
    short_of_memory = short_of_memory || memory;
  }
  if (short_of_memory)
    throw Error(Failure::out_of_memory, message + ". Raise the limit with SchurStepSetMemoryLimit");
  throw Error(Failure::too_much_accuracy, message);
}

std::string Ranking::explain(Index winner) const {
  if (entries_.size() + refusals_.size() == 1 || request_.rows) return "";  // rows have no costs to show
  std::string text = format("Forms considered, with modelled costs for %.0f steps of size %.2g:\n",
                            request_.workload.steps, typical_step(request_));
  for (Index k = 0; k < length(entries_); ++k) {
    const Entry& entry = entries_[k];
    const char* verdict = k < winner ? "failed its check" : k == winner ? "chosen" : "dearer";
    if (k > winner && entry.cost < entries_[winner].cost) verdict = "less accurate";
    text += format("  %s: %s; %s%.1e s, of which %.1e s is set-up; %.3g MB\n", entry.candidate.name.c_str(),
                   verdict, entry.candidate.refine ? "at least " : "", entry.cost, entry.candidate.setup_cost,
                   entry.candidate.bytes / 1e6);
  }
  for (const Refusal& refusal : refusals_) text += "  " + refusal.form + ": " + refusal.reason + "\n";
  return text;
}

/// The rivals are those not yet tried, and no less accurate.
void Ranking::arrange_review(Index winner, Plan& plan) const {
  std::vector<Candidate> rivals;
  for (Index k = winner + 1; k < length(entries_); ++k) {
    if (entries_[k].handicap <= entries_[winner].handicap) rivals.push_back(entries_[k].candidate);
  }
  if (rivals.empty()) return;
  plan.review = [review = Review(entries_[winner].candidate, *plan.op, std::move(rivals), request_,
                                 typical_step(request_)),
                 parts = std::move(plan.review)](const Course& course) mutable {
    std::optional<Workload> workload = review(course);
    return workload || !parts ? workload : parts(course);
  };
}

}  // namespace schurstep
