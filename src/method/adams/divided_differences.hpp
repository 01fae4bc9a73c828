// The past of y and of f = y', as the modified divided differences of Shampine and Gordon (1975).
//
// Row i of a sequence is its divided difference over the newest i + 1 points, times the product of their ages
// but the first. With equal steps that is the i-th backward difference.
#pragma once

#include <array>

#include "linalg/vector.hpp"

namespace schurstep::adams {

/// With arrays, each call is one pass. Other vectors take their own operations. Only the constructor
/// allocates.
class DividedDifferences {
 public:
  /// The most past values of f that a step takes. It takes one more of y.
  static constexpr int kMostPoints = 7;

  explicit DividedDifferences(const Vector& model);

  /// Starts afresh. The slope stands in for a second value of y.
  void start(const Vector& y, const Vector& f);
  /// Adds the end of the step that was last prepared.
  void push(const Vector& y, const Vector& f);
  /// Replaces the newest values.
  void amend(const Vector& y, const Vector& f);
  /// Forgets all but what one point needs.
  void truncate() { available_ = 1; }
  bool at_start() const { return ages_[1] == 0; }
  /// out = f at the newest point
  void newest_slope(Vector& out) const;

  /// Drops points that lie so close to the newest, beside h, that they would magnify its errors. Returns the
  /// most points that a step of that size can then take.
  int thin_out(double h);
  /// Computes the coefficients of a step with k = `points`.
  void prepare(double h, int points);

  /// Let the step end at the `predicted` y plus d, with the slope f. The residuals of its two formulas are
  /// then
  ///
  ///   Adams-Moulton:  adams + adams_weight() h f - d
  ///   BDF:            bdf + h f - bdf_weight() d
  void predict(Vector& predicted, Vector& adams, Vector& bdf) const;
  double adams_weight() const { return integrals_[points_]; }
  double bdf_weight() const { return slopes_[points_]; }

  /// out = the d that a step with one point fewer, or one more, would have had.
  void neighbour(const Vector& d, int points, Vector& out) const;
  /// The error of Adams-Moulton with that many points but without the oldest, as a multiple of its d.
  double error_constant(int points) const;
  /// out = a derivative by s of y(t + s h) - y(t), for the polynomial through all the values of y and the new
  /// one.
  void interpolate(const Vector& d, double s, int derivative, Vector& out) const;
  /// out += y at the newest point
  void add_newest_state(Vector& out) const;

 private:
  static constexpr int kRows = kMostPoints + 2;
  using Coefficients = std::array<double, kRows>;

  double* state(int row) { return rows_.data() + row * stride_; }
  double* slope(int row) { return state(kRows + row); }
  const double* state(int row) const { return rows_.data() + row * stride_; }
  const double* slope(int row) const { return state(kRows + row); }
  Vector& state_vector(int row) { return vectors_[row]; }
  Vector& slope_vector(int row) { return vectors_[kRows + row]; }
  const Vector& state_vector(int row) const { return vectors_[row]; }
  const Vector& slope_vector(int row) const { return vectors_[kRows + row]; }
  bool has_arrays() const { return vectors_.empty(); }
  void push_vectors(const Vector& newest, Vector* rows, int count);
  void drop_second_point();

  Index size_;
  Index stride_;
  Array rows_;
  std::vector<Vector> vectors_;  // the rows, if there are no arrays
  int available_ = 0;            // rows of f; y has one more
  Coefficients ages_{};          // the newest time less each point's
  int equal_steps_ = 0;          // the last steps that had the size h_

  // Of the step that is prepared.
  double h_ = 0;
  int points_ = 0;
  Coefficients ratios_{};     // alpha_i: h over the age that point i will have
  Coefficients factors_{};    // beta_i: row i times this is its term in the extrapolation
  Coefficients integrals_{};  // g_i: of that term over the step, relative to its value at the end
  Coefficients slopes_{};     // and its slope there, likewise
};

}  // namespace schurstep::adams
