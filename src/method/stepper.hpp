// The one interface between the driver and a method.
#pragma once

#include <optional>

#include "form/operator.hpp"
#include "method/controller.hpp"

namespace schurstep {

/// How an attempt at a step ended, from best to worst.
enum class Outcome {
  done,
  diverged,            ///< the iteration of an implicit formula did not converge
  too_stiff,           ///< A was so much stiffer than fi that the error estimate cannot be believed
  operator_refused,    ///< the form cannot serve so long a step
  overflow,            ///< a stage or the new state is not finite
  product_not_finite,  ///< the product of A with a finite vector is not
  forcing_not_finite,  ///< nor is F, at a finite state
  mass_unsolved,       ///< the user's solver for M did not converge
  mass_retry,          ///< M(t) is singular, or its function asked for a shorter step
  product_retry,       ///< the product function asked for a shorter step
  forcing_retry,       ///< so did F
  product_failed,      ///< the product function failed for good
  forcing_failed,      ///< so did F
};

inline bool is_fatal(Outcome outcome) { return outcome >= Outcome::product_failed; }

/// What the status of a user's function means.
inline Outcome forcing_outcome(int status) {
  return status == 0 ? Outcome::done : status > 0 ? Outcome::forcing_retry : Outcome::forcing_failed;
}
inline Outcome product_outcome(int status) {
  return status == 0 ? Outcome::done : status > 0 ? Outcome::product_retry : Outcome::product_failed;
}

/// The worst outcome on any rank.
inline Outcome agree(Outcome own, const Vector& model) {
  return static_cast<Outcome>(static_cast<int>(max_over_ranks(static_cast<int>(own), model)));
}

/// F, as a method sees it.
class Forcing {
 public:
  virtual ~Forcing() = default;
  /// out = F(t, y). In increment form, `increment` is y less the state at the start; if it is null there, out
  /// = y'. Returns the outcome on this rank.
  virtual Outcome evaluate(double t, const Vector& y, const Vector* increment, Vector& out) = 0;
  /// The worst that has befallen the operator's products on this rank since the last call. A product that
  /// fails gives NaN and does not throw, so that the ranks stay in step at no cost in messages.
  virtual Outcome collect_products() { return Outcome::done; }
};

/// A step from t to t_end. h is their distance, free of the rounding in either.
struct Interval {
  double t = 0;
  double h = 0;
  double t_end = 0;
};

/// The A of an equation in increment form, for a method that iterates with it.
class LaggedJacobian {
 public:
  virtual ~LaggedJacobian() = default;
  /// out = A x. The first returns the outcome of all ranks, and the second throws unless that is done.
  virtual Outcome try_multiply(const Vector& x, Vector& out) = 0;
  virtual void multiply(const Vector& x, Vector& out) = 0;
  /// Follows the first call of F in an attempt at `step`. An A that is never stored moves to that state.
  virtual void follow(const Interval& /*step*/) {}
  /// Room for a guess at the next value of F, which the caller must fill. Null unless the user's solver for M
  /// can start from one.
  virtual Vector* expected_slope() { return nullptr; }
  /// Takes A again, in place, at the end of `step` and the state of the last call of F, which must have had
  /// no increment. It is for an operator with a shifted_solver(), and allocates nothing.
  virtual void renew(const Interval& step) = 0;
  /// About the calls of F that this takes.
  virtual double renewal_cost() const = 0;
};

/// How the start of a step relates to the last attempt.
enum class Start {
  fresh,      ///< in no way, so that a multistep method must forget its history
  edited,     ///< that attempt was accepted, and then its result was changed a little
  continues,  ///< it is the unchanged result of that attempt
};

/// What an attempt has shown of a Jacobian A that lags.
enum class Fitness {
  unknown,
  good,       ///< a new one would save nothing
  lasting,    ///< and none has been needed for many steps
  poor,       ///< the iteration diverged, though it had just been renewed
  too_stiff,  ///< it keeps some components from moving
};

/// A method at work on one solution. A step is begin(), and then attempts until one is accepted:
///
///   attempt(), estimate_error(), and either after_failure(), or after_success() and accept()
///
/// Only the constructor and attach() allocate. All ranks of a distributed vector get the same results.
class Stepper {
 public:
  Stepper() = default;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;
  virtual ~Stepper() = default;

  /// Prepares `op` and uses it from the next begin() on. Adams keeps its history in increment form only.
  virtual void attach(Operator& op) = 0;
  /// Starts a step at y, where F is f0. It may be called again for the same step, after attach().
  virtual void begin(const Vector& y, const Vector& f0, Start start) = 0;
  /// A bound on the first attempt after begin().
  virtual double longest_step(const Vector& /*weights*/) { return kInfinity; }
  /// Tries the step. It may be tried again, over another interval, without a new begin().
  virtual Outcome attempt(Forcing& forcing, const Interval& step, const Vector& weights, Vector& y_new) = 0;

  // These describe the last attempt, which must have been done.

  /// The largest WRMS norm among the method's estimates. `error` gets the estimate at the end of the step.
  virtual double estimate_error(const Vector& weights, Vector& error) = 0;
  /// Gives F at the new state, if the method has evaluated it there.
  virtual bool final_forcing(Vector& out) const = 0;
  /// The factor from this attempt's size to the next one's. A method of variable order chooses its order too.
  /// The arguments are those of Controller.
  virtual double after_success(Controller& controller, double error, bool had_failures) = 0;
  virtual double after_failure(Controller& controller, double error, int failures) = 0;
  /// The attempt has passed every test, and the next begin() is at its end unless that is fresh.
  virtual void accept() {}
  virtual Fitness jacobian_fitness() const { return Fitness::unknown; }

  /// The dense output at the fraction `theta` of the step. It solves u' = A v + p(t), where v is u, less the
  /// state at the start if steps are in increment form, and p is a polynomial that stands for F.
  virtual void interpolate(double theta, Vector& out) = 0;
  /// out = v
  virtual void interpolate_operand(double theta, Vector& out) = 0;
  /// Gives a time derivative of the dense output, if that is a polynomial.
  virtual bool differentiate(double /*theta*/, int /*derivative*/, Vector& /*out*/) const { return false; }
  /// Adds a time derivative of p to `sum`.
  virtual void add_forcing_derivative(double theta, int derivative, Vector& sum) const = 0;
  /// The degree of p, and the widest gap between the times at which F was called, as a fraction of the step.
  virtual int forcing_degree() const = 0;
  virtual double node_spacing() const = 0;
  /// See Operator.
  virtual double active_spectral_radius(double theta) const = 0;
};

}  // namespace schurstep
