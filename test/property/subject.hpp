// An integrator for a random Equation, posed in one of the ways that a user might pose it.
#pragma once

#include "property/root_watch.hpp"
#include "support/additive.hpp"

namespace schurstep::test {

/// The library sees other units: time runs from 0 to duration(), which may be negative, and each component
/// has a scale of its own. All are powers of two, so the problem is exactly the same. Arguments and results
/// here are in the Equation's units.
class Subject {
 public:
  /// One that is `on_solver` is additive, and runs on a direct or an iterative solver of SUNDIALS.
  explicit Subject(Random& random, bool on_solver = false);

  bool is_on_solver() const { return linear_solver_ != nullptr; }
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
  std::string plan();
  /// Null ends the search. One Subject at a time may have a watch.
  int find_roots(const RootWatch* watch);
  int constrain(const Values& codes) const;

  /// Where the right-hand side has values. An fi that was declared linear has them everywhere.
  struct Domain {
    double largest = kInfinity;  ///< |y_i|
    bool nonnegative = false;
    bool gives_nan = false;  ///< outside it, or else it asks for a shorter step
    /// A call outside these times breaks a promise.
    double first_time = 0;
    double last_time = kInfinity;
  };
  Domain domain;
  int traps = 0;                 ///< that are on whenever the library is called
  const char* broken = nullptr;  ///< a promise about the calls of the user's functions

 private:
  enum class Posing { native, jacobian, differences };

  void draw_equation(Random& random);
  void pose_additive(Random& random, Storage storage);
  void use_solver(Random& random);
  Values scaled(Values y) const;
  Values unscaled(const double* y) const;
  Entries scaled(Entries entries, double divisor) const;
  Function right_side(bool with_a, bool with_f);
  bool is_in_domain(const Values& y) const;
  template <class Call>
  auto call_library(const Call& call);
  template <class Call>
  auto called_back(double t, const Call& call);

  const char* family_ = "";
  std::string description_;
  std::unique_ptr<Equation> equation_;
  Posing posing_ = Posing::native;
  double duration_ = 1;
  Values scales_;
  bool scalar_tolerance_ = true;
  bool declared_linear_ = false;
  OwnedMatrix jacobian_;
  Owned<SUNLinearSolver, SUNLinSolFree> linear_solver_;
  std::shared_ptr<Solver> solver_;
  ARKRhsFn fe_ = nullptr;
  ARKRhsFn fi_ = nullptr;
};

}  // namespace schurstep::test
