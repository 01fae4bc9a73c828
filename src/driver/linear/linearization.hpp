// Keeps A close enough to the Jacobian of fi, with as few new plans as it can.
#pragma once

#include "driver/linear/jacobian.hpp"
#include "driver/linear/progress.hpp"

namespace schurstep {

class Linearization {
 public:
  Linearization(ARKRhsFn fi, const Vector& model) : jacobian(fi, model) {}

  /// A new A, if one is called for before this attempt; otherwise null.
  std::shared_ptr<const Matrix> renew(const JacobianSources& sources, const Progress& progress,
                                      const Site& site, const Matrix& a);
  void demand() { due_ = true; }

  Jacobian jacobian;

 private:
  bool due_ = true;
  double taken_at_ = 0;
};

}  // namespace schurstep
