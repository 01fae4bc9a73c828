// Linear invariants c' y, which rounding in the functions of A would wear down.
#pragma once

#include <memory>

#include "linalg/matrix.hpp"
#include "linalg/vector.hpp"

namespace schurstep {

/// If w' A = 0, then c = M' w gives (c' y)' = c' F. A step computes that with an error of about eps h |A|
/// |y|, which for a stiff A is far above the rounding of y. So where c' F vanishes, the step is projected
/// back. It needs the entries of A, and a vector in host memory on one rank.
class Invariants {
 public:
  /// Looks for the w in a new A, among those that every earlier A had. Either matrix may be null.
  /// A `given` A is part of the equation, so that only rounding in its entries can be overlooked.
  void update(const std::shared_ptr<const Matrix>& a, const std::shared_ptr<const Matrix>& mass, bool given);

  /// Picks the invariants that a step of length h should have kept, where F is `f0` and `f1` at its ends, and
  /// restores them in `y1`. Returns the WRMS norm of the correction, which is made only if that is at most 1.
  double conserve(const Vector& y0, const Vector& f0, const Vector& f1, double h, const Vector& weights,
                  Vector& y1);
  /// Restores the same ones in the dense output `y` of that step.
  void restore(const Vector& y0, Vector& y);
  /// The last step has no such output any more.
  void forget_step();

 private:
  struct Invariant {
    std::vector<double> w;
    std::vector<double> weighed{};  ///< M' w, if there is an M
    std::vector<double> terms{};    ///< |w|' |A|
    std::vector<double> normal{};   ///< scratch
    double defect = 0;
    int violations = 0;  ///< steps in a row in which F has changed c' y
    bool kept = false;   ///< by the last step

    const std::vector<double>& c() const { return weighed.empty() ? w : weighed; }
  };

  void find(const Matrix& a, const Matrix* mass, bool first, double cancelled);
  void intersect(const Matrix& a, double cancelled);
  bool measure_defects(const Vector& y0, const Vector& y1);
  bool solve(const Vector& y0, const Vector& y);

  std::shared_ptr<const Matrix> a_;
  long revision_ = 0;  // of a_
  std::shared_ptr<const Matrix> mass_;
  std::vector<Invariant> list_;
  bool exact_ = false;              // the last step had no defect that a correction could mend
  std::vector<double> correction_;  // its room is reserved, and touched only if it is needed
};

}  // namespace schurstep
