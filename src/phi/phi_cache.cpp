#include "phi/phi_cache.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace schurstep {
namespace {

/// Times with this few bits are put together from powers of two, which all such times share.
constexpr int kShortBits = 4;
/// Below this norm of t A, a set is made afresh: the sets before it may have lost entries to underflow.
constexpr double kTinyNorm = 0x1p-20;
/// Above this norm of A, the scaled time would underflow.
constexpr double kHugeNorm = 0x1p1020;

/// The power of 8 at or below t. These anchors are the last sets to be dropped: any other power of two is
/// at most two doublings away from one.
double anchor_below(double t) {
  if (t == 0 || !std::isfinite(t)) return t;
  return std::copysign(std::ldexp(1, 3 * static_cast<int>(std::floor(std::ilogb(t) / 3.0))), t);
}

}  // namespace

double leading_bits(double t, int bits) {
  int exponent = 0;
  const double fraction = std::frexp(t, &exponent);
  return std::ldexp(std::trunc(std::ldexp(fraction, bits)), exponent - bits);
}

PhiCache::PhiCache(MatrixBatch& batch, int order, Index pinned, Index kept)
    : phi_(batch, order), norm_(batch.norm() < kHugeNorm ? batch.norm() : kInfinity), roomy_(kept > 0) {
  const Index capacity = pinned + 2 + kept;
  storage_.reset(AlignedAllocator<double>().allocate(capacity * phi_.set_size()));
  for (Index i = 0; i < capacity; ++i) known_.push_back({storage_.get() + i * phi_.set_size()});
}

const double* PhiCache::pin(double t) {
  Known& known = obtain(t);
  ++known.pins;
  return known.set;
}

void PhiCache::unpin_all() {
  for (Known& known : known_) known.pins = 0;
}

double PhiCache::piece_of(double t) const {
  double piece = anchor_below(t);
  for (const Known& known : known_) {
    if (known.time / piece > 1 && std::abs(known.time) <= std::abs(t)) piece = known.time;
  }
  return piece;
}

PhiCache::Known& PhiCache::obtain(double t) {
  if (Known* known = find(t)) return *known;
  const double norm = norm_ * std::abs(t);
  if (!std::isfinite(norm)) {
    Known& failed = claim(std::numeric_limits<double>::quiet_NaN());
    std::fill_n(failed.set, phi_.set_size(), failed.time);
    return failed;
  }
  if (Known* known = norm > kTinyNorm ? find_as_sum(t) : nullptr) return *known;
  const double head = leading_bits(t, 1);
  if (!roomy_ || norm <= PhiMatrix::kPadeRadius || t == head || t != leading_bits(t, kShortBits)) {
    return by_doubling(t);
  }
  Known& tail = obtain(t - head);
  ++tail.pins;
  Known& power = obtain(head);
  --tail.pins;
  return add(power, tail, t);
}

PhiCache::Known* PhiCache::find(double t) {
  for (Known& known : known_) {
    if (known.time != t) continue;
    known.last_use = ++clock_;
    return &known;
  }
  return nullptr;
}

/// The sum may miss t by a rounding, as h/6 + h/3 misses h/2; forming t A makes an error as large.
PhiCache::Known* PhiCache::find_as_sum(double t) {
  for (Known& first : known_) {
    if (!(first.time / t >= 0.5 && first.time / t < 1)) continue;
    for (Known& second : known_) {
      const bool leaves_room = roomy_ || &first == &second || first.pins + second.pins > 0;
      if (!leaves_room) continue;
      if (std::abs(first.time + second.time - t) <= kEpsilon * std::abs(t)) return &add(first, second, t);
    }
  }
  return nullptr;
}

PhiCache::Known& PhiCache::by_doubling(double t) {
  double time = t;
  Known* known = nullptr;
  while (!known && norm_ * std::abs(time) > PhiMatrix::kPadeRadius) {
    time /= 2;
    known = find(time);
  }
  if (!known) {
    known = &claim(time);
    phi_.approximate(time, known->set);
  }
  for (Known* passed = nullptr; known->time != t;) {
    known = &add(*known, *known, 2 * known->time);
    // A set made only on the way is the first to be reused: touching fresh memory costs more than a doubling.
    if (passed) passed->last_use = -1;
    passed = known;
  }
  return *known;
}

PhiCache::Known& PhiCache::add(Known& first, Known& second, double t) {
  ++first.pins;
  ++second.pins;
  Known& sum = claim(t);
  --first.pins;
  --second.pins;
  phi_.add(first.time, first.set, second.time, second.set, sum.set);
  return sum;
}

/// Gives t the set that has lain unused the longest, sparing anchors while it can.
PhiCache::Known& PhiCache::claim(double t) {
  const auto worth = [this](const Known& known) {
    return std::tuple(known.pins > 0, roomy_ && known.time == anchor_below(known.time), known.last_use);
  };
  Known& victim = *std::min_element(known_.begin(), known_.end(),
                                    [&worth](const Known& a, const Known& b) { return worth(a) < worth(b); });
  victim.time = t;
  victim.last_use = ++clock_;
  return victim;
}

}  // namespace schurstep
