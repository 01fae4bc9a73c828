// The plan for A and the stepper that runs on it, made when needed and kept while they serve.
#pragma once

#include "driver/settings.hpp"
#include "method/stepper.hpp"

namespace schurstep {

class Engine {
 public:
  /// Whether there is a plan, made when `form` was asked for.
  bool has_form(Form form) const { return plan_.op && form == form_; }
  /// Whether the plan serves a request for the same A.
  bool serves(const PlanRequest& request) const;
  /// Makes a new plan. The stepper goes with the old one.
  void plan(const PlanRequest& request, Statistics& statistics);
  /// Forgets the plan.
  void discard();
  /// Fits the stepper to the settings. Returns whether that took a new one.
  bool fit_stepper(const Settings& settings, bool from_zero, const Vector& model);

  const Plan& current_plan() const { return plan_; }
  Stepper& stepper() { return *stepper_; }

 private:
  Plan plan_;
  Form form_ = Form::automatic;
  double tolerance_ = 0;
  double horizon_ = 0;
  std::optional<Stepper> stepper_;
};

}  // namespace schurstep
