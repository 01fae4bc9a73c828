#include "property/trial.hpp"

#include <cstring>
#include <optional>

#include "core/error.hpp"
#include "property/subject.hpp"
#include "property/traps.hpp"

namespace schurstep::test {
namespace {

constexpr long kStepBudget = 1500;
/// An output whose allowance is within this factor of its tolerance is also held to the bare tolerance.
constexpr double kMild = 10;
/// A fast oscillation has thousands of roots, so the search ends after this many.
constexpr int kMostRoots = 8;
constexpr std::array kFormNames{"AUTO", "SPLIT", "SCHUR", "MATRIX", "RESOLVENT", "KRYLOV"};

double rms_ratio(const Values& above, const Values& below) {
  double sum = 0;
  for (Index i = 0; i < length(above); ++i) sum += std::pow(above[i] / below[i], 2);
  return std::sqrt(sum / static_cast<double>(above.size()));
}

class Trial {
 public:
  Trial(std::uint64_t seed, const char* method, bool on_solver)
      : random_(seed), subject_(random_, on_solver), mem_(subject_.handle()), only_method_(method) {
    report_.story = format("seed %llu: ", static_cast<unsigned long long>(seed)) + subject_.description();
    SchurStepSetErrHandlerFn(mem_, listen, this);
    SchurStepSetMaxNumSteps(mem_, kStepBudget);
    relative_ = random_.decades(1e-11, 1e-3);
    const double floor = random_.chance(0.5) ? 1 : random_.decades(random_.pick({1e-8, 1e-8, 1e-25}), 1);
    absolute_ = subject_.draw_absolute(random_, floor * relative_);
    note(format("rtol %.1e, atol/rtol %.0e", relative_, floor));
    set_tolerances(1);
    if (!on_solver && random_.chance(0.12)) fix_steps();
    change_method();
    if (random_.chance(0.5)) change_form();
    draw_hazards();
  }

  Report run() {
    const bool eventful = random_.chance(0.6);
    if (eventful && !fixed_ && random_.chance(0.1)) false_start();
    for (int calls = 0; now_ < 1 && running(); ++calls) {
      const bool acts = eventful && calls < 10;
      if (acts) act();
      const int next = static_cast<int>(now_ * kIntervals) + 1;
      const Index far =
          random_.chance(0.3) ? kIntervals : random_.integer(next, std::min(next + 4, kIntervals));
      const bool one_step = acts && !every_output_ && random_.chance(0.25);
      if (running() && now_ < 1)
        advance(static_cast<double>(every_output_ ? next : far) / kIntervals,
                one_step ? ARK_ONE_STEP : ARK_NORMAL);
    }
    if (running()) report_.story += "\n" + subject_.plan();
    expect(!subject_.broken, subject_.broken);
    report_.groups.insert(report_.groups.end(),
                          {std::string("A ") + subject_.family(), std::string("form ") + kFormNames.at(form_),
                           "method " + (fixed_ ? "fixed" : method_)});
    return report_;
  }

 private:
  static void listen(int flag, const char* /*module*/, const char* /*function*/, char* message, void* self) {
    const TrapScope scope(0);
    Trial& trial = *static_cast<Trial*>(self);
    trial.note(format("[%d: %s]", flag, message));
    if (flag == ARK_WARNING && trial.running()) trial.heed(message);
  }

  /// A warning excuses the excess that it states, in the problem that it was given for.
  void heed(const char* warning) {
    report_.ending = Ending::warned;
    constexpr std::string_view kLead = "an error of ";
    const char* stated = std::strstr(warning, kLead.data());
    expect(stated != nullptr, "a warning states the excess");
    if (stated) excused_ = std::max(excused_, std::strtod(stated + kLead.size(), nullptr));
    if (std::strstr(warning, "It may be far more")) controlled_ = false;
  }

  bool hazard(const char* name, bool drawn) {
    if (drawn) note(report_.groups.emplace_back(std::string("with ") + name));
    return drawn;
  }

  void draw_hazards() {
    const Equation& equation = subject_.equation();
    if (hazard("traps", random_.chance(0.3))) subject_.traps = kUsualTraps;
    if (fixed_) return;
    const double width = equation.input().width();
    hazard("a jump", length(equation.input().times()) == 1);
    // A pulse must be seen if it is wider than the spacing of the outputs, or than the interval of the
    // samples.
    if (hazard("pulses", width < kInfinity)) every_output_ = width > 1.0 / kIntervals;
    if (width < kInfinity && !every_output_)
      SchurStepSetSampleInterval(mem_, 0.9 * width * std::abs(subject_.duration()));

    Subject::Domain& domain = subject_.domain;
    domain.gives_nan = random_.chance(0.5);
    // The floor covers the loosest absolute tolerance.
    if (hazard("a bounded domain", random_.chance(0.2))) domain.largest = 3 * equation.reach() + 0.01;
    domain.nonnegative = hazard("a signed domain", equation.sign() > 0 && random_.chance(0.5));
    if (hazard("constraints", equation.sign() != 0 && random_.chance(0.6))) {
      const double code =
          equation.sign() * (equation.forcing() >= Forcing::driven ? random_.pick({1, 2}) : 1);
      constrained_ = true;
      expect(subject_.constrain(Values(equation.size(), code)) == ARK_SUCCESS, "constraints are accepted");
    }
    if (hazard("roots", random_.chance(0.2))) {
      watch_.emplace(random_, equation, [this](double t) { return allowance(t).carried; });
      expect(subject_.find_roots(&*watch_) == ARK_SUCCESS, "root functions are accepted");
    }
  }

  void note(const std::string& text) { report_.story += "; " + text; }
  bool running() const { return report_.ending <= Ending::warned; }
  void expect(bool condition, const char* promise) {
    if (condition) return;
    note(std::string("BROKEN: ") + promise);
    report_.ending = Ending::broken;
  }

  void set_tolerances(double factor) {
    factor_ = std::clamp(factor, 1e-11 / relative_, 1e-3 / relative_);
    loosest_ = std::max(loosest_, factor_);
    expect(subject_.set_tolerances(factor_ * relative_, absolute_, factor_) == ARK_SUCCESS,
           "tolerances are accepted");
  }

  void fix_steps() {
    fixed_ = true;
    const double h = random_.decades(0.005, 1);
    note(format("fixed step %.3g", h));
    SchurStepSetFixedStep(mem_, h * subject_.duration());
  }

  /// The low orders are spared the tolerances at which they would only run out of steps.
  void change_method() {
    const bool easy = relative_ > 1e-7 || subject_.equation().has_exact_steps();
    const char* name =
        random_.pick({"AUTO", "AUTO", "AUTO", "ADAMS", "ADAMS", "ADAMS", "ERK54", "ERK54", "ERK54"});
    if (random_.chance(0.1)) name = easy && random_.chance(0.5) ? "ERK32ZB" : "ERK43ZB";
    if (only_method_) name = only_method_;
    if (fixed_) name = random_.pick({"ERK54", "ERK43ZB", "ERK32ZB", "ERK4HO5", "ERK4K", "ERK4CM", "EULER"});
    note(method_ = name);
    expect(SchurStepSetMethod(mem_, name) == ARK_SUCCESS, "the method is accepted");
  }

  void change_form() {
    if (subject_.is_on_solver()) return;
    const auto form = static_cast<SchurStepForm>(random_.integer(0, length(kFormNames) - 1));
    const bool cubic = form == SCHURSTEP_FORM_MATRIX || form == SCHURSTEP_FORM_SPLIT;
    set_form(cubic && subject_.equation().size() > 40 ? SCHURSTEP_FORM_AUTO : form);
  }

  void set_form(SchurStepForm form) {
    form_ = form;
    note(std::string("form ") + kFormNames.at(form));
    expect(SchurStepSetForm(mem_, form) == ARK_SUCCESS, "the form is accepted");
  }

  /// A step the wrong way in time, which must leave no trace after SchurStepReInit.
  void false_start() {
    note("a step back");
    subject_.domain.first_time = -kInfinity;
    subject_.evolve(-1e-6, ARK_ONE_STEP);
    restart(0, true);
  }

  void restart(double t, bool afresh) {
    note(format("%s at %g", afresh ? "ReInit" : "Reset", t));
    expect(subject_.restart(t, afresh) == ARK_SUCCESS, "a restart is accepted");
    SchurStepClearStopTime(mem_);
    now_ = t;
    stop_.reset();
    loosest_ = factor_;
    controlled_ = true;
    if (afresh) excused_ = 1;
    if (watch_) watch_->restart(t);
  }

  void act() {
    switch (random_.integer(0, 10)) {
      case 0:
        return change_method();
      case 1:
        return change_form();
      case 2:
        set_tolerances(random_.decades(1e-4, 1e2));
        return note(format("rtol %.1e", factor_ * relative_));
      case 3:
        return bound_steps();
      case 4:
        return set_stop();
      case 5:
        return restart(std::floor(random_.uniform(0, now_) * kIntervals) / kIntervals, random_.chance(0.3));
      case 6:
      case 7:
        return look_back();
      default:
        return;
    }
  }

  void bound_steps() {
    const double h = random_.decades(0.01, 1);
    const bool first = random_.chance(0.3);
    note(format("%s step %.2g", first ? "first" : "longest", h));
    if (first) SchurStepSetInitStep(mem_, h * subject_.duration());
    if (!first) SchurStepSetMaxStep(mem_, h * std::abs(subject_.duration()));
  }

  void set_stop() {
    const double reached = subject_.reached();
    if (reached >= 1) return;
    const double stop = random_.chance(0.5) ? 1 : random_.uniform(reached, 1);
    note(format("stop at %g", stop));
    expect(SchurStepSetStopTime(mem_, subject_.time(stop)) == ARK_SUCCESS, "a stop time ahead is accepted");
    stop_ = subject_.domain.last_time = stop;
  }

  void look_back() {
    double h = 0;
    SchurStepGetLastStep(mem_, &h);
    const double t = subject_.reached() - random_.uniform() * h / subject_.duration();
    if (!stepped_ || t > 1 || now_ == 0) return;
    // Beyond the last output, F has not been sampled yet.
    if (t > now_ && subject_.equation().input().width() < kInfinity) return;
    note("Dky");
    if (subject_.sample(t) == ARK_SUCCESS) check(t);
  }

  void advance(double target, int task) {
    if (fixed_ && (form_ == SCHURSTEP_FORM_SPLIT || !subject_.has_exact_steps())) controlled_ = false;
    const auto [flag, t] = subject_.evolve(target, task);
    const bool lacks_adams =
        form_ == SCHURSTEP_FORM_SPLIT && std::strstr(SchurStepGetLastError(mem_), "ADAMS");
    if (flag == ARK_ILL_INPUT && (form_ == SCHURSTEP_FORM_RESOLVENT || lacks_adams)) {
      // It serves only some matrices or methods, and says so. The run must be able to go on without it.
      now_ = t;
      return set_form(SCHURSTEP_FORM_AUTO);
    }
    if (flag < 0) {
      report_.ending = flag == ARK_TOO_MUCH_WORK ? Ending::out_of_steps : Ending::refused;
      if (!controlled_) report_.ending = Ending::out_of_steps;
      return expect(*SchurStepGetLastError(mem_) != 0, "a failure has a message");
    }
    stepped_ = true;
    if (flag == ARK_TSTOP_RETURN) {
      expect(stop_ == t, "the run stops at the stop time");
      stop_.reset();
      subject_.domain.last_time = kInfinity;
    } else {
      const bool at_root = flag == ARK_ROOT_RETURN && watch_;
      expect(at_root || (flag == ARK_SUCCESS && (task == ARK_ONE_STEP || t == target)), "tret is tout");
      expect(task == ARK_ONE_STEP || t <= target, "no root lies beyond tout");
      expect(!stop_ || t <= *stop_, "no output lies beyond the stop time");
    }
    now_ = t;
    if (t > 1) return;
    check(t);
    if (constrained_ && t == subject_.reached()) check_signs();
    if (watch_) check_roots(flag == ARK_ROOT_RETURN);
  }

  void check_signs() {
    const Values y = subject_.output();
    const int sign = subject_.equation().sign();
    expect(std::all_of(y.begin(), y.end(), [sign](double value) { return sign * value >= 0; }),
           "the end of a step keeps the constraints");
  }

  void check_roots(bool at_root) {
    RootWatch::Found found{};
    if (at_root) SchurStepGetRootInfo(mem_, found.data());
    if (at_root) note(format("root %d %d", found[0], found[1]));
    expect(at_root == (found != RootWatch::Found{}), "a root belongs to some function");
    const char* broken = watch_->follow(now_, subject_.output(), found);
    expect(!broken, broken);
    if (watch_->roots() < kMostRoots) return;
    subject_.find_roots(nullptr);
    watch_.reset();
  }

  /// `carried` is the whole allowance.
  Equation::Allowance allowance(double t) const {
    Values absolute = absolute_;
    for (double& value : absolute) value *= loosest_;
    Equation::Allowance allowed = subject_.equation().allowance(t, loosest_ * relative_, absolute);
    for (Index i = 0; i < length(absolute); ++i) {
      allowed.carried[i] = excused_ * allowed.carried[i] + allowed.rounding[i];
      allowed.tolerance[i] *= excused_;
    }
    return allowed;
  }

  void check(double t) {
    Values error = subject_.output();
    expect(std::all_of(error.begin(), error.end(), [](double x) { return std::isfinite(x); }),
           "a success is finite");
    if (!controlled_) return;
    const Values exact = subject_.equation().solution(t);
    for (Index i = 0; i < length(error); ++i) error[i] -= exact[i];
    const Equation::Allowance allowed = allowance(t);
    const double ratio = rms_ratio(error, allowed.carried);
    const double magnification = rms_ratio(allowed.carried, allowed.tolerance);
    expect(!std::isnan(ratio), "the reference is finite");
    note(format("t = %.3g: %.2g (x %.2g)", t, ratio, magnification));
    ++report_.outputs;
    report_.ratio = std::max(report_.ratio, ratio);
    if (magnification > kMild) return;
    ++report_.mild_outputs;
    report_.bare_ratio = std::max(report_.bare_ratio, rms_ratio(error, allowed.tolerance));
  }

  Random random_;
  Subject subject_;
  SchurStepMem mem_;
  const char* only_method_;
  std::string method_;
  Report report_;
  std::optional<RootWatch> watch_;
  double relative_ = 0;
  Values absolute_;
  double factor_ = 1;   ///< on both tolerances
  double loosest_ = 0;  ///< the largest factor since the state was last exact
  double excused_ = 1;  ///< the excess that warnings have stated
  double now_ = 0;
  std::optional<double> stop_;
  SchurStepForm form_ = SCHURSTEP_FORM_AUTO;
  bool fixed_ = false;
  bool constrained_ = false;
  bool every_output_ = false;  ///< on the grid
  bool stepped_ = false;
  bool controlled_ = true;  ///< whether every step since then was exact or passed an error test
};

}  // namespace

Report run_trial(std::uint64_t seed, const char* method) { return Trial(seed, method, false).run(); }

Report run_trial_on_solver(std::uint64_t seed) { return Trial(seed, "AUTO", true).run(); }

}  // namespace schurstep::test
