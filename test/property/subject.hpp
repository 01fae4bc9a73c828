// An integrator for a random Equation, posed in one of the ways that a user might pose it.
#pragma once

#include "property/equation.hpp"
#include "support/additive.hpp"

namespace schurstep::test {

/// The library sees other units: time runs from 0 to duration(), which may be negative, and each component
/// has a scale of its own. All are powers of two, so the problem is exactly the same. Arguments and results
/// here are in the Equation's units.
class Subject {
 public:
  explicit Subject(Random& random);

  SchurStepMem handle() const { return *solver_; }
  const Equation& equation() const { return *equation_; }
  const char* family() const { return family_; }
  const std::string& description() const { return description_; }
  /// Whether the library's F is constant: with differences for a Jacobian it is so only nearly.
  bool has_exact_steps() const { return equation_->has_exact_steps() && posing_ != Posing::differences; }

  double duration() const { return duration_; }
  double time(double t) const { return t * duration_; }
  /// The end of the last step.
  double reached() const;
  Values output() const;

  /// Absolute tolerances of about `size`: the same for all of the library's components, or one for each.
  Values draw_absolute(Random& random, double size);
  int set_tolerances(double relative, const Values& absolute, double factor);
  /// The flag and the time of the output.
  std::pair<int, double> evolve(double target, int task);
  int sample(double t);
  /// Goes on from the exact solution at t, by SchurStepReInit or SchurStepReset.
  int restart(double t, bool afresh);

 private:
  enum class Posing { native, jacobian, differences };

  void draw_equation(Random& random);
  void pose_additive(Random& random, Storage storage);
  Values scaled(Values y) const;
  Values unscaled(const double* y) const;
  Entries scaled(Entries entries, double divisor) const;
  Function right_side(bool with_a, bool with_f) const;

  const char* family_ = "";
  std::string description_;
  std::unique_ptr<Equation> equation_;
  Posing posing_ = Posing::native;
  double duration_ = 1;
  Values scales_;
  bool scalar_tolerance_ = true;
  OwnedMatrix jacobian_;
  std::shared_ptr<Solver> solver_;
  ARKRhsFn fe_ = nullptr;
  ARKRhsFn fi_ = nullptr;
};

}  // namespace schurstep::test
