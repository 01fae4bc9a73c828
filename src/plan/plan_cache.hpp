// The plan for A, made when needed and kept while it serves.
#pragma once

#include "core/statistics.hpp"
#include "plan/planner.hpp"

namespace schurstep {

class PlanCache {
 public:
  /// Whether there is a plan, made when `form` was asked for.
  bool has_form(Form form) const { return plan_.op && form == form_; }
  /// Whether the plan serves a request for the same A, and no other form would have repaid its set-up over
  /// the steps counted so far.
  bool serves(const PlanRequest& request, const Statistics& statistics);
  /// Makes a new plan.
  void plan(PlanRequest request, Statistics& statistics);
  /// Forgets the plan.
  void discard();
  const Plan& current_plan() const { return plan_; }

 private:
  bool covers(const PlanRequest& request) const;
  void count_steps(const Statistics& statistics);
  double typical_step() const;
  bool settled() const;
  bool outgrown(const PlanRequest& request);

  Plan plan_;
  Form form_ = Form::automatic;
  double tolerance_ = 0;
  double horizon_ = 0;
  double memory_limit_ = 0;
  Workload workload_;  // for the next plan
  long attempts_seen_ = 0;
  double steps_ = 0;    // attempted on this plan
  double covered_ = 0;  // about the sum of their sizes
  double last_step_ = 0;
  double steady_step_ = 0;  // a size that the steps have not doubled, and for how many
  double steady_steps_ = 0;
  double next_review_ = 0;  // in steps
};

}  // namespace schurstep
