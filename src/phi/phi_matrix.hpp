// The two halves of scaling and squaring for phi functions of matrices. PhiCache puts them together.
#pragma once

#include "phi/matrix_batch.hpp"
#include "phi/phi.hpp"

namespace schurstep {

/// Works on sets: phi_0(t A) to phi_order(t A), one after another, and then the diagonal of exp(t A) - I.
///
/// Squaring exp(Z) loses a slow rate beside a fast one, since 1 + z rounds to 1 once Z is scaled. Squaring
/// exp(Z) - I keeps it, but loses the relative accuracy of whatever has decayed. The two differ only on the
/// diagonal, so a set holds both, and each entry follows the one that is the smaller. Then a needless
/// squaring does no harm, and A need not be balanced, which would ruin a graded matrix.
class PhiMatrix {
 public:
  /// The largest norm of t A that approximate() takes.
  static constexpr double kPadeRadius = 1;

  /// `order` is at least 1. `batch` must outlive this object.
  PhiMatrix(MatrixBatch& batch, int order);

  Index set_size() const { return (order_ + 1) * batch_.matrix_size() + batch_.vector_size(); }
  /// The set at t, by a Pade approximant.
  void approximate(double t, double* set);
  /// The set at s + t from those at s and t, which have the same sign.
  void add(double s, const double* first, double t, const double* second, double* set) const;

 private:
  /// The error of the [7/7] approximant of phi_k is under 1e-17 within kPadeRadius, for every k >= 1.
  static constexpr int kDegree = 7;

  void add_diagonals(const double* first, const double* second, double* set) const;

  MatrixBatch& batch_;
  int order_;
  std::array<double, kDegree + 1> numerator_{};
  std::array<double, kDegree + 1> denominator_{};
  Array work_;
};

}  // namespace schurstep
