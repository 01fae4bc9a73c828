// The phi functions as series of Faber polynomials on an ellipse.
//
// With z = centre + radius (w + flatness / w), the polynomials are F_0 = 1 and F_j(z) = w^j + (flatness /
// w)^j. They are Chebyshev's on an interval, and powers on a disc. If the ellipse holds the numerical range
// of a matrix, F_j of that matrix has a norm of at most 2 (Beckermann, 2005).
//
// With a shift gamma, the polynomials are in z / (1 - gamma z), which takes the negative axis to an interval.
#pragma once

#include "form/krylov/enclosure.hpp"
#include "form/schedule.hpp"

namespace schurstep::krylov {

/// Only the constructor allocates.
class FaberTable {
 public:
  /// The most terms that a series may need to reach rounding.
  static constexpr Index kMaxTerms = 1024;
  static constexpr double kBytes = 6e5;
  static constexpr int kFunctions = SlotPolynomial::kMaxPowers + 1;
  /// sum_k mixture[k] phi_k
  using Mixture = std::array<double, kFunctions>;
  struct Cut {
    Index terms;
    double error;
  };

  /// Whether the series for z in `range` are short enough, and lose few digits to cancellation. With a shift,
  /// the range must be an interval.
  static bool suits(const Ellipse& range, double gamma = 0);
  static double value_at_zero(const Mixture& function);

  FaberTable();

  /// The arguments must suit.
  void compute(const Ellipse& range, double gamma = 0);

  /// Of the variable of the polynomials.
  const Ellipse& ellipse() const { return ellipse_; }
  Index terms() const { return length(at_zero_); }
  /// Writes the terms() coefficients of a function.
  void mix(const Mixture& function, double* series) const;
  /// The least error that its series can be cut to.
  double noise(Mixture function) const;

  /// The fewest terms, but at least one, that leave at most `error` on the ellipse.
  Cut find_cut(const double* series, double error) const;
  /// Cuts `series` short. The value at zero is kept, so that the smooth part of a vector gets far less than
  /// the error, and what A conserves gets none.
  void truncate(double* series, Index kept) const;

 private:
  struct Circle;

  void sample(Index points, double gamma);

  Ellipse ellipse_;
  double noise_ = 0;  // of exp
  const Circle* circle_;
  DenseMatrix samples_;  // a column for each two functions, as a panel
  DenseMatrix coefficients_;
  std::vector<double> at_zero_;  // F_j(0)
};

}  // namespace schurstep::krylov
