#include "driver/method_choice.hpp"

#include <algorithm>
#include <cctype>
#include <cmath>
#include <utility>

namespace schurstep {
namespace {

/// A predictor and a corrector, and now and then the estimates for other orders.
constexpr StepWork kAdamsWork{2.3, 2, 2, 1, 0.2, true};
// The model, in Adams steps. A step of ERK54 has five times the calls of F and the transforms, and goes half
// as far again. A start takes Adams this many short steps, and a change of method about two starts.
constexpr double kRungeKuttaCost = 5;
constexpr double kRungeKuttaReach = 1.5;
constexpr double kStartCost = 12;
constexpr double kSwitchCost = 2 * kStartCost;
/// The limit on steps counts those of ERK54. Adams seldom takes more than this many for each.
constexpr double kStepsInOne = 8;
/// How many Runge-Kutta steps a call takes depends on where attempts fail and when a Jacobian is renewed, and
/// so on rounding and on the model of costs. Such steps get this margin, so that a limit stays enough.
constexpr double kErraticStepsInOne = 4;

}  // namespace

void set_method(Settings& settings, std::string_view name) {
  const auto is = [name](std::string_view ours) {
    return std::equal(ours.begin(), ours.end(), name.begin(), name.end(),
                      [](char letter, unsigned char given) { return letter == std::toupper(given); });
  };
  const Family family = is("AUTO") ? Family::automatic : is("ADAMS") ? Family::adams : Family::runge_kutta;
  settings.tableau = family == Family::runge_kutta ? &find_tableau(name) : &tableaus().front();
  settings.family = family;
}

void check_method(const Settings& settings) {
  if (settings.adaptive() && settings.tableau->estimate_order() == 0) {
    throw Error(Failure::invalid_input,
                "the method " + std::string(settings.tableau->name()) +
                    " has no error estimate, so it needs a fixed step: call SchurStepSetFixedStep");
  }
  if (settings.family != Family::adams) return;
  require(settings.adaptive(), "the method ADAMS starts with short steps, so it cannot take a fixed step");
  require(settings.form != Form::split, "the method ADAMS needs a form that is exact, and SPLIT is not");
}

/// Why AUTO takes Runge-Kutta steps, or null.
const char* MethodChoice::objection(const Operator* op) const {
  const System& system = run_.system;
  if (!run_.settings.adaptive()) return "Adams cannot start with a fixed step";
  if (run_.settings.form == Form::split) return "Adams needs an exact form";
  if (system.unforced()) return "there is no F, so one step of any length is exact";
  if (fallback_ == Fallback::taken) return "Adams has used up the limit on steps in this call";
  if (op && op->shifted_solver()) return nullptr;
  if (system.add_forcing) return "an outer method changes the forcing at every call";
  if (op && op->projects() && !system.increment_form())
    return "longer steps need fewer products with A for each unit of time";
  return short_spans_ ? "the run restarts too often for a history to pay" : nullptr;
}

void MethodChoice::decide(const Operator* op) {
  objection_ = objection(op);
  const Family family = run_.settings.family;
  const bool adams = family == Family::adams || (family == Family::automatic && !objection_);
  if (std::exchange(adams_, adams) != adams) span_steps_ = 0;
}

void MethodChoice::credit(double saving) {
  saving_ = std::clamp(saving_ + saving, -kSwitchCost, kSwitchCost);
  if (std::abs(saving_) == kSwitchCost) short_spans_ = saving_ < 0;
}

void MethodChoice::restart() {
  const double steps = std::exchange(span_steps_, 0);
  if (steps == 0) return;
  const double other_steps = std::max((steps - kStartCost) / kRungeKuttaReach, 1.0);
  credit(adams_ ? kRungeKuttaCost * other_steps - steps : -kStartCost);
}

void MethodChoice::reinitialize() {
  short_spans_ = false;
  fallback_ = Fallback::open;
  saving_ = span_steps_ = 0;
  adams_steps_ = other_steps_ = 0;
}

void MethodChoice::count(double h, bool retried) {
  ++span_steps_;
  ++(adams_ ? adams_steps_ : other_steps_);
  if (!adams_) credit(kRungeKuttaCost - kRungeKuttaReach);
  // Any method would have taken a step that the user's bound has set.
  const bool chosen = run_.settings.adaptive() && std::abs(h) < run_.settings.max_step;
  const bool erratic = retried || run_.system.linearizes();
  step_weight_ = !chosen ? 1 : adams_ ? 1 / kStepsInOne : erratic ? 1 / kErraticStepsInOne : 1;
}

void MethodChoice::begin_call() {
  if (fallback_ == Fallback::taken) fallback_ = Fallback::open;
}

bool MethodChoice::falls_back() {
  if (fallback_ == Fallback::taken) fallback_ = Fallback::futile;
  const bool adams_chose = adams_ && step_weight_ < 1;
  if (fallback_ == Fallback::futile || run_.settings.family != Family::automatic || !adams_chose)
    return false;
  fallback_ = Fallback::taken;
  return true;
}

bool MethodChoice::admits_adams() const {
  const Settings& settings = run_.settings;
  return settings.adaptive() && settings.family != Family::runge_kutta && fallback_ != Fallback::taken;
}

StepWork MethodChoice::work() const { return adams_ ? kAdamsWork : StepWork{}; }

std::string MethodChoice::describe() const {
  const Settings& settings = run_.settings;
  const std::string other(settings.tableau->name());
  std::string text =
      (adams_ ? "ADAMS" : other) + ", with " + (settings.adaptive() ? "adaptive" : "fixed") + " steps\n";
  if (settings.family != Family::automatic || !settings.adaptive()) return text;
  text += format("AUTO chose it because %s.\n",
                 objection_ ? objection_ : "it calls F twice a step, and ERK54 eleven times");
  if (adams_steps_ > 0 && other_steps_ > 0)
    text += format("ADAMS has taken %ld steps, and %s %ld.\n", adams_steps_, other.c_str(), other_steps_);
  return text;
}

}  // namespace schurstep
