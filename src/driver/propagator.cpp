#include "driver/propagator.hpp"

#include "linalg/collective.hpp"
#include "method/adams/adams.hpp"
#include "method/adams/blended.hpp"
#include "method/runge_kutta.hpp"

namespace schurstep {

Change Propagator::update_operator(double h, int failures) {
  const LinearizationPoint point{trajectory_.time(), trajectory_.state(), trajectory_.weights(), std::abs(h),
                                 run_.system.user};
  const bool may_lag = choice_.admits_adams() && run_.settings.form == Form::automatic;
  const SolverUse use = may_lag                                                        ? SolverUse::weighed
                        : choice_.admits_adams() && run_.settings.form == Form::solver ? SolverUse::always
                                                                                       : SolverUse::never;
  const Change change = run_.system.update(
      {point, trajectory_.index(), !run_.settings.adaptive(), failures, plan().op ? &plan() : nullptr,
       attached_ ? stepper_->jacobian_fitness() : Fitness::unknown, may_lag},
      use);
  if (change != Change::none) trajectory_.forget_last_step();
  if (change == Change::plan) discard_plans();
  return change;
}

PlanRequest Propagator::request_for(double target) {
  PlanRequest request;
  request.counter = WorkCounter(run_.statistics.work);
  request.work = choice_.work();
  request.form = run_.settings.form;
  request.tolerance = trajectory_.accuracy();
  request.horizon = trajectory_.span_to(target);
  request.ahead = std::abs(target - trajectory_.time());
  request.fixed_step = !run_.settings.adaptive();
  request.memory_limit = run_.settings.memory_limit;
  request.entrywise = run_.audit.entrywise && request.form == Form::automatic;
  run_.system.describe(request);  // last: it shortens the horizon of an A that will not last
  return request;
}

void Propagator::plan_for(double target) {
  choice_.decide(plan().op.get());
  PlanRequest request = request_for(target);
  if (request.horizon != 0 && (request.horizon < 0) != backward_) turn_round(request.tolerance);
  if (run_.system.assemble(request, plan(), run_.statistics)) discard_plans();
  if (!on_any_rank(!plans_.serves(request, run_.statistics), trajectory_.state())) return;
  detach();
  if (run_.system.leave_solver()) {
    plans_.discard();
    update_operator(run_.statistics.last_step, 0);
    request = request_for(target);
  }
  request.solver = run_.system.offered_solver();
  const double setup_before = run_.statistics.setup_seconds;
  plans_.plan(request, run_.statistics);
  run_.system.run_on(plan());
  run_.audit.begin(plan(), request.tolerance);
  choice_.decide(plan().op.get());
  history_.add(plan(), trajectory_.time(), run_.statistics.steps,
               run_.statistics.setup_seconds - setup_before);
}

std::unique_ptr<Stepper> Propagator::make_stepper(const Method& method) const {
  const Vector& model = trajectory_.state();
  if (method.tableau)
    return std::make_unique<RungeKutta>(method.tableau->build(method.adaptive, method.increment_form), model);
  if (method.blended) return std::make_unique<adams::Blended>(run_.system, model);
  return adams::make_stepper(method.increment_form ? &run_.system : nullptr, model);
}

bool Propagator::begin_step(double target, const Vector& forcing, Start start) {
  if (start == Start::fresh) choice_.restart();
  const bool increment_form = run_.system.increment_form();
  plan_for(target);
  if (run_.system.increment_form() != increment_form) return false;
  // The operator holds the state only as long as it holds the step that led there.
  if (start == Start::continues && !trajectory_.has_last_step()) start = Start::edited;
  trajectory_.forget_last_step();
  const Method method{choice_.adams() ? nullptr : run_.settings.tableau, run_.settings.adaptive(),
                      increment_form, lagged()};
  if (!stepper_ || !(method == method_)) {
    attached_ = false;
    stepper_.reset();
    stepper_ = make_stepper(method);
    method_ = method;
    run_.controller.reset();
  }
  if (!attached_ && !increment_form) choice_.restart();
  if (!attached_) stepper_->attach(*plan().op);
  attached_ = true;
  stepper_->begin(trajectory_.state(), forcing, start);
  return true;
}

int Propagator::estimate_order() const {
  return method_.tableau ? method_.tableau->estimate_order() : stepper_->forcing_degree();
}

const char* Propagator::method_name() const {
  const Family family = run_.settings.family;
  if (!stepper_ && family == Family::automatic) return "AUTO";
  const Tableau* const tableau = stepper_                  ? method_.tableau
                                 : family == Family::adams ? nullptr
                                                           : run_.settings.tableau;
  return tableau ? tableau->name().data() : "ADAMS";
}

void Propagator::accept(double h, bool retried) {
  stepper_->accept();
  choice_.count(h, retried);
}

const Plan& Propagator::ensure_plan() {
  if (!trajectory_.has_last_step() && !plans_.has_form(run_.settings.form)) {
    trajectory_.update_weights();
    update_operator(0, 0);
    plan_for(run_.settings.stop_time.value_or(trajectory_.time() + 1));
  }
  return plan();
}

/// A splitting method turns time round on every step. A plan that holds for one direction only is set aside
/// for its next turn.
void Propagator::turn_round(double tolerance) {
  backward_ = !backward_;
  if (!on_any_rank(plan().one_way || plan().forward_only, trajectory_.state())) return;
  detach();
  std::swap(plans_, set_aside_);
  if (plan().op) run_.audit.begin(plan(), tolerance);
}

void Propagator::detach() {
  trajectory_.forget_last_step();
  attached_ = false;
}

void Propagator::discard_plans() {
  detach();
  plans_.discard();
  set_aside_.discard();
}

void Propagator::reinitialize() {
  choice_.reinitialize();
  history_.restart(plan(), trajectory_.time());
}

void Propagator::clear() {
  discard_plans();
  stepper_.reset();
}

}  // namespace schurstep
