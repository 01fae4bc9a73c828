// Phi functions of t A applied to vectors, for a t that is not worth a set of matrices.
#pragma once

#include "phi/phi_cache.hpp"

namespace schurstep {

/// The sum of phi_k(t A) v_k is x(1), where x' = t A x + sum_{k>0} s^(k-1) / (k-1)! v_k and x(0) = v_0.
/// This solves that equation exactly, piece by piece, over times whose matrices the cache holds, and ends
/// with a Taylor series. It takes some tens of products with vectors, and only the constructor allocates.
class PhiAction {
 public:
  /// `batch` and `cache` must outlive this object.
  PhiAction(const MatrixBatch& batch, PhiCache& cache, int order);

  /// Where the caller puts v_k. Every call of add_to() destroys them all.
  double* vector(int k) { return &storage_[k * batch_.vector_size()]; }
  /// out += the sum of phi_k(t A) v_k
  void add_to(double t, double* out);

 private:
  void cross(double fraction, const double* phi);
  void finish(double fraction, double time, double* out);

  const MatrixBatch& batch_;
  PhiCache& cache_;
  int order_;
  Array storage_;  // v_0 to v_order, and two more
};

}  // namespace schurstep
