// Runs with a constant part of the Jacobian as A, for as long as the rest of fi is not stiff.
#pragma once

#include <optional>

#include "linalg/sparse_product.hpp"
#include "problem/linearization_point.hpp"
#include "problem/mass.hpp"

namespace schurstep {

/// Measures the stiffness of the rest, fi - A y, with no call of its own: a step evaluates fi twice at its
/// end, before and after its correction (Shampine, 1977). Only the constructor allocates.
class Splitting {
 public:
  /// `a` must be sparse.
  Splitting(const Matrix& a, const Vector& model);

  void multiply(const Vector& x, Vector& out) const { product_.multiply(x.data(), 0, x.size(), out.data()); }
  void begin_attempt(double t);
  void note_stage(double t, const Vector& y, const Vector& rest);
  /// h times the rate of the rest along the correction of the attempt that has ended in y. It is 0 if that
  /// correction is too small to tell.
  double stiffness(const Interval& step, const Vector& y, const Vector& rest, const Vector& weights,
                   const Mass& mass);

 private:
  SparseProduct product_;
  std::optional<double> start_;  // the time, while an attempt lasts
  double time_ = 0;              // of its farthest stage, which the next two are from
  Vector state_;
  Vector rest_;
};

/// A split step costs a small part of one with the whole Jacobian, but stability may keep it short. Whether
/// it does is found by trial, and each trial that fails makes the next wait twice as long.
class SplitPolicy {
 public:
  /// Whether the Jacobian should be split, if it can be.
  bool splits() const { return splits_; }
  /// Counts a split step. Returns false if it is not to be believed, which ends the split at once.
  bool admits(double h, double stiffness);
  /// Counts a step with the whole Jacobian. Returns whether a split is due again.
  bool returns(double h);

 private:
  bool splits_ = true;
  long patience_ = 30;      // in steps: about the price of a plan and a start
  long count_ = 0;          // of the steps that speak for a change
  double stable_step_ = 0;  // of the last split, at its end
};

}  // namespace schurstep
