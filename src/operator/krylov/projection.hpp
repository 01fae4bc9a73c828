// One Krylov projection: grows a basis until its error is small, or finds how far a full one reaches.
#pragma once

#include "operator/krylov/arnoldi.hpp"
#include "operator/krylov/projected.hpp"
#include "operator/krylov/sizing.hpp"

namespace schurstep::krylov {

/// What is asked of a projection. Times are in units of h, and errors in the WRMS norm per unit of time.
struct Goal {
  double h = 0;
  const Vector* weights = nullptr;
  double tolerance = 0;
};

class Projection {
 public:
  Projection(const Product& product, const Vector& model, const Sizing& sizing);

  /// Solves u' = h A u + sum_k s^k forcing[k] from u(0) = 0, as an increment to a state of norm `state_norm`.
  /// Returns the time that it reached, at most `length`; NaN on overflow. `guess` is the order at which to
  /// look at the error first, and is updated for the next problem of the kind.
  double solve(Span<const Vector> forcing, const Goal& goal, double length, double state_norm, Index& guess);
  /// Adds u(times[i]) to sums[i].
  void add_to(Span<const double> times, Span<fused::Sum> sums);
  /// The largest |eigenvalue| of h A that was seen, among those with real part above -`decay`.
  double live_rate(double decay);

  Index order() const { return basis_.order(); }
  /// Modelled seconds of all the work so far.
  double cost() const { return cost_; }

 private:
  struct Verdict {
    int samples;    ///< the last at which the error is small enough
    double excess;  ///< the truncation error at the end, over what is allowed
  };

  Verdict judge(double time);
  double rounding(int sample) const;
  bool closed() const;
  Index stride(double excess, double last_excess, Index last_order) const;
  void shorten(Verdict verdict);

  Sizing sizing_;
  Arnoldi basis_;
  Projected small_;
  // The basis has its own unit of time, `length_`. These are in that unit.
  double length_ = 0;
  double reach_ = 0;
  double span_ = 0;  // of the small problem
  double tolerance_ = 0;
  double forcing_norm_ = 0;
  double state_norm_ = 0;
  bool sampled_ = false;
  double cost_ = 0;
};

}  // namespace schurstep::krylov
