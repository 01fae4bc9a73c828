#include "driver/engine.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>

namespace schurstep {

bool Engine::serves(const PlanRequest& request) const {
  if (!has_form(request.form)) return false;
  // A plan is the best there was for its own request, even if it promises less. The margins keep a slowly
  // tightening request from costing a factorisation per step.
  const bool lasts = std::abs(request.horizon) <= std::max(plan_.valid_for, 2 * std::abs(horizon_));
  const bool accurate = request.tolerance >= std::min(plan_.accuracy, tolerance_ / 2);
  return lasts && accurate && !(request.horizon < 0 && plan_.forward_only);
}

void Engine::plan(const PlanRequest& request, Statistics& statistics) {
  discard();
  const auto start = std::chrono::steady_clock::now();
  plan_ = make_plan(request);
  statistics.setup_seconds += std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  ++statistics.factorizations;
  form_ = request.form;
  tolerance_ = request.tolerance;
  horizon_ = request.horizon;
}

void Engine::discard() {
  stepper_.reset();
  plan_ = {};
}

bool Engine::fit_stepper(const Settings& settings, bool from_zero, const Vector& model) {
  if (stepper_) {
    const Method& method = stepper_->method();
    if (method.name == settings.tableau->name() && method.estimates.empty() != settings.adaptive() &&
        method.schedule.from_zero == from_zero) {
      return false;
    }
  }
  stepper_.emplace(settings.tableau->build(settings.adaptive(), from_zero), *plan_.op, model);
  return true;
}

}  // namespace schurstep
