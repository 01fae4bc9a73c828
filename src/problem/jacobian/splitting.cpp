#include "problem/jacobian/splitting.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace schurstep {
namespace {

/// A change of the rest that would move y by less than this in a step, in tolerances, may be only rounding.
constexpr double kNoise = 0.03;
/// From this stiffness on, stability may be what limits a step. The bound of Adams falls from 2 to 0.4 as its
/// order rises.
constexpr double kLimiting = 0.6;
/// The whole Jacobian must give steps this many times as long as the stable ones to be worth its cost.
constexpr double kGain = 3;

}  // namespace

Splitting::Splitting(const Matrix& a, const Vector& model)
    : product_(a.sparse()), state_(model.clone()), rest_(model.clone()) {}

void Splitting::begin_attempt(double t) { start_ = time_ = t; }

void Splitting::note_stage(double t, const Vector& y, const Vector& rest) {
  if (!start_ || std::abs(t - *start_) < std::abs(time_ - *start_)) return;
  time_ = t;
  state_.assign(y);
  rest_.assign(rest);
}

double Splitting::stiffness(const Interval& step, const Vector& y, const Vector& rest, const Vector& weights,
                            const Mass& mass) {
  if (!std::exchange(start_, std::nullopt) || time_ != step.t_end) return 0;
  state_.assign_sum(1, y, -1, state_);
  rest_.assign_sum(1, rest, -1, rest_);
  mass.solve(rest_);
  const double effect = std::abs(step.h) * wrms_norm(rest_, weights);
  return effect > kNoise ? effect / std::max(wrms_norm(state_, weights), kNoise) : 0;
}

bool SplitPolicy::admits(double h, double stiffness) {
  count_ = std::max(count_ + (stiffness > kLimiting ? 1 : -1), 0L);
  const bool believed = stiffness <= kRejectExcess;
  if (believed && count_ < patience_) return true;
  splits_ = false;
  count_ = 0;
  stable_step_ = h / stiffness;
  return believed;
}

bool SplitPolicy::returns(double h) {
  if (splits_) return false;
  count_ = h < kGain * stable_step_ ? count_ + 1 : 0;
  if (count_ < patience_) return false;
  count_ = 0;
  patience_ *= 2;
  return splits_ = true;
}

}  // namespace schurstep
