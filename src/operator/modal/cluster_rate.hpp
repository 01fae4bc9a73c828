// How fast the solutions of x' = B x can vary, for one cluster B.
#pragma once

#include "backend/dense_matrix.hpp"

namespace schurstep {

class ClusterRate {
 public:
  explicit ClusterRate(const DenseMatrix& cluster);

  /// The rate from `time` after the start on.
  double after(double time) const;

 private:
  double order_;
  double radius_ = 0;
  std::vector<Complex> oscillations_;  // eigenvalues above the real axis, or a bound on them
};

}  // namespace schurstep
