// The plan for A and the stepper that runs on it, made when needed and kept while they serve.
#pragma once

#include "driver/method_choice.hpp"
#include "driver/plan_history.hpp"
#include "driver/trajectory.hpp"
#include "plan/plan_cache.hpp"

namespace schurstep {

/// Whatever spoils the stepper's dense output also has the trajectory forget its last step.
class Propagator {
 public:
  Propagator(Run& run, Trajectory& trajectory) : run_(run), trajectory_(trajectory), choice_(run) {}

  /// Lets the system take A and M again, before an attempt of length h that follows so many failed ones.
  Change update_operator(double h, int failures);
  PlanRequest request_for(double target);
  /// Plans for a run to `target`, unless the present plan serves.
  void plan_for(double target);
  /// Makes the stepper ready to attempt a step from the present state, where F is `forcing`. Returns false
  /// if a new plan has given F another meaning, so that it must be called again.
  bool begin_step(double target, const Vector& forcing, Start start);
  /// The last attempt, of size h, has passed every test. It was `retried` if an earlier one failed.
  void accept(double h, bool retried);
  /// Of the last attempt.
  int estimate_order() const;
  /// The order of the last attempt, or 0 if there has been none.
  int order() const { return stepper_ ? estimate_order() + 1 : 0; }
  /// That of the last attempt, or the one that is set if there has been none.
  const char* method_name() const;
  /// The plan. Before the first step, it is made for a run to the stop time or of unit length.
  const Plan& ensure_plan();
  void discard_plans();
  /// The same, and the stepper too, for vectors of another shape.
  void clear();
  /// Forgets what a run has learnt, but for its plan.
  void reinitialize();

  const Plan& plan() const { return plans_.current_plan(); }
  /// Whether the plan is for an A that the method renews in place.
  bool lagged() const { return plan().op && plan().op->shifted_solver(); }
  const PlanHistory& history() const { return history_; }
  MethodChoice& choice() { return choice_; }
  Stepper& stepper() { return *stepper_; }

 private:
  struct Method {
    const Tableau* tableau = nullptr;  ///< null for Adams
    bool adaptive = false;
    bool increment_form = false;
    bool blended = false;

    bool operator==(const Method& other) const {
      return tableau == other.tableau && adaptive == other.adaptive &&
             increment_form == other.increment_form && blended == other.blended;
    }
  };

  std::unique_ptr<Stepper> make_stepper(const Method& method) const;
  void turn_round(double tolerance);
  void detach();

  Run& run_;
  Trajectory& trajectory_;
  MethodChoice choice_;
  PlanCache plans_;
  PlanCache set_aside_;  // for the other direction of time
  PlanHistory history_;
  bool backward_ = false;
  std::unique_ptr<Stepper> stepper_;
  Method method_;          // of stepper_
  bool attached_ = false;  // stepper_ runs on the operator of plan()
};

}  // namespace schurstep
