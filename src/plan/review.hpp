// Watches a run for the moment at which another form would serve it better.
#pragma once

#include "form/candidate.hpp"

namespace schurstep {

/// Keeps an account of what each rival would have saved. The form that is left is a rival of the next, so a
/// choice can be undone in the same way.
class Review {
 public:
  /// `op` is the operator of `own`, and must outlive this object. It was chosen for steps of size `step`.
  Review(const Candidate& own, const Operator& op, std::vector<Candidate> rivals, const PlanRequest& request,
         double step);

  /// See Plan::review.
  std::optional<Workload> operator()(const Course& course);

 private:
  struct Rival {
    Candidate candidate;
    double overrun;
    double saving = 0;  ///< since it was last behind

    double step_cost(double h) const { return overrun * candidate.step_cost(h); }
  };

  bool has_paid(const Rival& rival, const Course& course, double own_step) const;

  Candidate own_;
  const Operator* op_;
  std::vector<Rival> rivals_;
  double memory_limit_;
  double restart_steps_;
  double planned_step_;
  double steps_ = 0;  // at the last review
  double spent_ = 0;
};

}  // namespace schurstep
