// Phi functions of t A for any t, by scaling and squaring, with a memory of the times met on the way.
#pragma once

#include <memory>

#include "phi/phi_matrix.hpp"

namespace schurstep {

/// Holds a fixed number of the sets of PhiMatrix. A time that is the sum of two known ones costs one
/// addition, so the nodes of a step, and steps that are short binary fractions, share nearly all their work.
/// Only the constructor allocates.
class PhiCache {
 public:
  /// Has room for `pinned` sets, two to work in, and `kept` more for times that may come again.
  PhiCache(MatrixBatch& batch, int order, Index pinned, Index kept);

  /// phi_0(t A) to phi_order(t A), one after another; all NaN if t A is not finite. Valid until the next
  /// call.
  const double* get(double t) { return obtain(t).set; }
  /// The same, but valid until unpin_all().
  const double* pin(double t);
  void unpin_all();

  /// A time of the sign of t, and from an eighth as long to as long, that is known or well worth knowing.
  /// Taking such pieces off any t leaves a negligible rest after a few for each factor of 8.
  double piece_of(double t) const;

 private:
  struct Known {
    double* set;
    double time = std::numeric_limits<double>::quiet_NaN();
    Index last_use = 0;
    int pins = 0;
  };
  struct Release {
    void operator()(double* block) const { AlignedAllocator<double>().deallocate(block, 0); }
  };

  Known& obtain(double t);
  Known* find(double t);
  Known* find_as_sum(double t);
  Known& by_doubling(double t);
  Known& add(Known& first, Known& second, double t);
  Known& claim(double t);

  PhiMatrix phi_;
  double norm_;
  std::unique_ptr<double, Release> storage_;  // left untouched, so that a set never used takes no memory
  std::vector<Known> known_;
  bool roomy_;  // whether any sets are kept
  Index clock_ = 0;
};

/// t with all but its first `bits` significant bits cleared.
double leading_bits(double t, int bits);

}  // namespace schurstep
