// The plan for A and the stepper that runs on it, made when needed and kept while they serve.
#pragma once

#include "driver/settings.hpp"
#include "method/stepper.hpp"

namespace schurstep {

class Engine {
 public:
  /// Whether there is a plan, made when `form` was asked for.
  bool has_form(Form form) const { return plan_.op && form == form_; }
  /// Whether the plan serves a request for the same A, and no other form would have repaid its set-up over
  /// the steps counted so far.
  bool serves(const PlanRequest& request, const Statistics& statistics);
  /// Makes a new plan. The stepper goes with the old one.
  void plan(PlanRequest request, Statistics& statistics);
  /// Forgets the plan.
  void discard();
  /// Fits the stepper to the settings. Returns whether that took a new one.
  bool fit_stepper(const Settings& settings, bool from_zero, const Vector& model);

  const Plan& current_plan() const { return plan_; }
  Stepper& stepper() { return *stepper_; }

 private:
  bool covers(const PlanRequest& request) const;
  void count_steps(const Statistics& statistics);
  double typical_step() const;
  bool outgrown();

  Plan plan_;
  Form form_ = Form::automatic;
  double tolerance_ = 0;
  double horizon_ = 0;
  double memory_limit_ = 0;
  Outlook outlook_;  // for the next plan
  long attempts_seen_ = 0;
  double steps_ = 0;    // attempted on this plan
  double covered_ = 0;  // about the sum of their sizes
  double last_step_ = 0;
  double next_review_ = 0;  // in steps
  std::unique_ptr<Stepper> stepper_;
};

}  // namespace schurstep
