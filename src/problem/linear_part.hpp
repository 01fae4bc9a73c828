// The one interface to A, wherever it comes from.
#pragma once

#include <memory>

#include "core/statistics.hpp"
#include "method/stepper.hpp"
#include "plan/planner.hpp"
#include "problem/jacobian/jacobian.hpp"
#include "problem/mass.hpp"

namespace schurstep {

/// What the user has given for A and M. It outlives the LinearPart that refers to it.
struct LinearInputs {
  User user;
  Mass mass;
  JacobianSources sources;
  SolverSources solver;
  bool auto_relinearize = true;
};

enum class Change {
  none,
  products,  ///< A is another, but its plan follows it
  plan,
};

/// A, without the mass matrix. With a distributed vector, every call that takes a vector is collective.
class LinearPart {
 public:
  LinearPart() = default;
  LinearPart(const LinearPart&) = delete;
  LinearPart& operator=(const LinearPart&) = delete;
  virtual ~LinearPart() = default;

  /// Null if A is known only by its products. With a distributed vector, the block of this rank.
  const std::shared_ptr<const Matrix>& entries() const { return entries_; }
  /// out = A x. Returns the outcome on this rank.
  virtual Outcome multiply(const Vector& x, Vector& out) = 0;
  /// The outcome that stands for a product that is not finite.
  virtual Outcome not_finite() const { return Outcome::forcing_not_finite; }

  /// Brings A up to date, before every attempt at a step.
  virtual Change update(const Progress& /*progress*/) { return Change::none; }
  /// Adds to a request whatever else the planner should know of A.
  virtual void describe(PlanRequest& /*request*/) const {}
  /// Finds entries() by probing, if the run has shown that this pays. Returns whether it did so now.
  virtual bool assemble(const PlanRequest& /*request*/, const Plan& /*plan*/,
                        const Statistics& /*statistics*/) {
    return false;
  }
  /// Whether A is a constant part of the Jacobian of fi, so that the rest, fi - A y, takes the place of fi.
  virtual bool splits() const { return false; }
  /// If so, this is told of the rest at each stage.
  virtual void note_stage(double /*t*/, const Vector& /*y*/, const Vector& /*rest*/) {}
  /// Looks at the end of an attempt, where fi and fe + fi have the given values. Returns false if A was so
  /// much stiffer than fi that the error estimate cannot be believed.
  virtual bool approves(const Interval& /*step*/, const Vector& /*y*/, const Vector& /*fi*/,
                        const Vector& /*rhs*/) {
    return true;
  }

  /// See LaggedJacobian. fi has the given value at the site.
  virtual void renew(const LinearizationPoint& /*site*/, const Vector& /*fi*/) {}
  virtual double renewal_cost() const { return 0; }

  /// What the user has done, from least to most.
  enum class Event {
    output,   ///< had control, and now asks for a product within the last step
    call,     ///< had control, and now asks for more steps
    restart,  ///< set another state, and perhaps other coefficients
    demand,   ///< asked for a new A, or changed its source
  };
  virtual void notify(Event /*event*/) {}
  /// Starts afresh as the Jacobian of `fi`. Returns false if this kind of part cannot.
  virtual bool follow(RhsFn /*fi*/) { return false; }
  /// The same A for vectors of another shape, or null if it cannot be had.
  virtual std::unique_ptr<LinearPart> resized(const Vector& /*model*/) const { return nullptr; }

 protected:
  std::shared_ptr<const Matrix> entries_;
};

}  // namespace schurstep
