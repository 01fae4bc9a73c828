// Whether a step is one of Adams or of Runge-Kutta.
#pragma once

#include <string>
#include <string_view>

#include "driver/run.hpp"

namespace schurstep {

/// Throws, listing the names, if there is no such method.
void set_method(Settings& settings, std::string_view name);
/// Throws if the method cannot go with the other settings.
void check_method(const Settings& settings);

/// AUTO keeps an account of what Adams saves, by modelled costs, and changes method once that has paid.
class MethodChoice {
 public:
  explicit MethodChoice(const Run& run) : run_(run) {}

  /// Decides for the step that is about to begin. `op` is null if there is no plan yet.
  void decide(const Operator* op);
  /// The steps so far are of no use to those that follow.
  void restart();
  /// Counts an accepted step, which was `retried` if an earlier attempt at it failed.
  void count(double h, bool retried);

  void begin_call();
  /// The call has reached its limit on steps. Returns whether Runge-Kutta is to finish it, with the whole
  /// limit again. So a limit that is enough for ERK54 is enough for AUTO, however many steps Adams would
  /// take.
  bool falls_back();

  /// Closes the account, so that a run can be repeated exactly.
  void reinitialize();

  bool adams() const { return adams_; }
  /// Whether the next step could be one of Adams, given a plan that suits it.
  bool admits_adams() const;
  /// What the method asks of the operator.
  StepWork work() const;
  /// What the last step counts towards the limit on steps.
  double step_weight() const { return step_weight_; }
  /// For SchurStepPrintPlan: the method, and then the reasons for it, in whole lines.
  std::string describe() const;

 private:
  enum class Fallback {
    open,
    taken,   ///< in this call
    futile,  ///< Runge-Kutta has reached the limit too, so the program does not rely on staying within it
  };

  const char* objection(const Operator* op) const;
  void credit(double saving);

  const Run& run_;
  bool adams_ = false;
  const char* objection_ = nullptr;  // to Adams
  bool short_spans_ = false;
  Fallback fallback_ = Fallback::open;
  double saving_ = 0;      // in Adams steps
  double span_steps_ = 0;  // since the last restart or change of method
  long adams_steps_ = 0;
  long other_steps_ = 0;
  double step_weight_ = 1;
};

}  // namespace schurstep
