// Exponential Adams methods of variable step and order: what the two kinds that run on an Operator share.
//
// The predictor integrates u' = A u + p(t) exactly, where p interpolates F at the last k points. The
// corrector does the same with the polynomial that also passes through F at the predicted state, and has
// order k + 1. doc/internals/adams.md has the formulas.
#pragma once

#include <memory>

#include "method/adams/order_control.hpp"
#include "method/stepper.hpp"

namespace schurstep::adams {

class Adams : public Stepper {
 public:
  void attach(Operator& op) final;
  void begin(const Vector& y, const Vector& f0, Start start) final;
  Outcome attempt(Forcing& forcing, const Interval& step, const Vector& weights, Vector& y_new) final;
  double estimate_error(const Vector& weights, Vector& error) final;
  double after_success(Controller& controller, double error, bool had_failures) final;
  double after_failure(Controller& controller, double error, int failures) final;
  void accept() final;
  int forcing_degree() const final { return interpolant_.points; }
  double node_spacing() const final { return 1; }
  double active_spectral_radius(double theta) const final;

 protected:
  /// How the values that begin() is given relate to the history.
  enum class Entry { first, next, again };

  Adams(Schedule schedule, const Vector& model, PointRange range);

  /// Takes y and F into the history, and into the operator. If `loaded`, that has the history before them;
  /// and if `continues`, y is its state row.
  virtual void enter(const Vector& y, const Vector& f0, Entry entry, bool loaded, bool continues) = 0;
  /// Follows Mesh::merge.
  virtual void merge() = 0;
  /// Predicts and corrects with interpolant(), and leaves the difference of the two in `correction_`. Returns
  /// the outcome of all ranks.
  virtual Outcome solve(Forcing& forcing, const Interval& step, const Vector& weights, Vector& y_new) = 0;
  /// The correction that another number of points would have needed. Returns false as Operator::evaluate
  /// does.
  virtual bool estimate_correction(const Interpolant& other, Vector& out) = 0;
  /// Hands the polynomial of the corrector to the operator.
  virtual void load_dense_output() const = 0;
  /// What an iteration that did not converge has left in y_new, in the WRMS norm.
  virtual double iteration_error() const { return 0; }

  Operator& op() const { return *op_; }
  /// The same, ready to interpolate.
  Operator& dense_op() const;
  double h() const { return h_; }
  const Mesh& mesh() const { return mesh_; }
  const Interpolant& interpolant() const { return interpolant_; }
  /// Calls Operator::integrate, and returns the outcome of all ranks.
  Outcome integrate(Forcing& forcing, const SlotPolynomial& p, RowKind kind, Vector& out);
  /// The outcome of all ranks, where this one's is `fault` unless x is finite.
  Outcome check(const Vector& x, Outcome fault);

  Vector correction_;
  mutable Vector scratch_;

 private:
  double error_of(const Interpolant& p, const Vector& correction, const Vector& weights) const;
  double estimate(int points, const Vector& weights);

  Schedule schedule_;
  OrderControl control_;
  Operator* op_ = nullptr;
  bool loaded_ = false;  // op_ has the history
  bool started_ = false;
  bool accepted_ = false;  // the last attempt, which is not yet in the history
  mutable bool dense_loaded_ = false;
  Mesh mesh_;
  Interpolant interpolant_;
  bool uniform_ = false;  // interpolant_ is that of equal steps
  double h_ = 0;
  Estimates errors_;
  double error_scale_ = 0;  // from the correction to the estimate
};

/// `jacobian` is null if A is given. Otherwise the steps are in increment form.
std::unique_ptr<Stepper> make_stepper(LaggedJacobian* jacobian, const Vector& model, PointRange range = {});

}  // namespace schurstep::adams
