#include "method/adams/divided_differences.hpp"

#include <algorithm>
#include <cmath>

#include "core/each_pack.hpp"
#include "linalg/fused.hpp"

namespace schurstep::adams {
namespace {

/// Error control never lengthens a step more than tenfold, so a gap this small comes from a stop time.
constexpr double kCrowded = 0.09;
/// Rows start on cache lines.
constexpr Index kLine = 8;

}  // namespace

DividedDifferences::DividedDifferences(const Vector& model)
    : size_(model.has_array() ? model.size() : 0),
      stride_((size_ + kLine - 1) / kLine * kLine),
      rows_(stride_ * 2 * kRows),
      vectors_(model.clones(model.has_array() ? 0 : 2 * kRows)) {}

void DividedDifferences::start(const Vector& y, const Vector& f) {
  if (has_arrays()) {
    std::copy_n(y.data(), size_, state(0));
    std::copy_n(f.data(), size_, state(1));
    std::copy_n(f.data(), size_, slope(0));
  } else {
    state_vector(0).assign(y);
    state_vector(1).assign(f);
    slope_vector(0).assign(f);
  }
  ages_ = {};
  available_ = 1;
  equal_steps_ = 0;
}

/// Each new row is made in the place of the old one before it.
void DividedDifferences::push_vectors(const Vector& newest, Vector* rows, int count) {
  std::rotate(rows, rows + count - 1, rows + count);
  rows[0].assign(newest);
  for (int row = 1; row < count; ++row) rows[row].assign_sum(1, rows[row - 1], -factors_[row - 1], rows[row]);
}

void DividedDifferences::push(const Vector& y, const Vector& f) {
  // One point more than the step took lets the next step judge a higher order, or take it.
  available_ = std::min(points_ + 1, kMostPoints);
  for (int j = kRows - 1; j > 0; --j) ages_[j] = ages_[j - 1] + h_;
  ++equal_steps_;
  if (!has_arrays()) {
    push_vectors(y, &state_vector(0), available_ + 1);
    return push_vectors(f, &slope_vector(0), available_);
  }
  each_pack(size_, [last = available_, factors = factors_, stride = stride_, y = y.data(), f = f.data(),
                    states = state(0), slopes = slope(0)](auto lanes, Index i) {
    auto new_state = lanes.load(y + i);
    auto new_slope = lanes.load(f + i);
    for (int row = 0; row < last; ++row, i += stride) {
      const auto old_state = lanes.load(states + i);
      const auto old_slope = lanes.load(slopes + i);
      lanes.store(states + i, new_state);
      lanes.store(slopes + i, new_slope);
      new_state -= factors[row] * old_state;
      new_slope -= factors[row] * old_slope;
    }
    lanes.store(states + i, new_state);
  });
}

void DividedDifferences::amend(const Vector& y, const Vector& f) {
  if (at_start()) return start(y, f);
  if (!has_arrays()) {
    const auto replace = [](const Vector& newest, Vector* rows, int count) {
      rows[0].assign_sum(1, newest, -1, rows[0]);
      for (int row = 1; row < count; ++row) rows[row].assign_sum(1, rows[row], 1, rows[0]);
      rows[0].assign(newest);
    };
    replace(y, &state_vector(0), available_ + 1);
    return replace(f, &slope_vector(0), available_);
  }
  for (Index i = 0; i < size_; ++i) {
    const double state_change = y.data()[i] - state(0)[i];
    const double slope_change = f.data()[i] - slope(0)[i];
    for (int row = 1; row <= available_; ++row) state(row)[i] += state_change;
    for (int row = 1; row < available_; ++row) slope(row)[i] += slope_change;
    state(0)[i] = y.data()[i];
    slope(0)[i] = f.data()[i];
  }
}

void DividedDifferences::newest_slope(Vector& out) const {
  if (!has_arrays()) return out.assign(slope_vector(0));
  std::copy_n(slope(0), size_, out.data());
}

void DividedDifferences::add_newest_state(Vector& out) const {
  if (!has_arrays()) return out.assign_sum(1, out, 1, state_vector(0));
  each_pack(size_, [y = state(0), to = out.data()](auto lanes, Index i) {
    lanes.store(to + i, lanes.load(to + i) + lanes.load(y + i));
  });
}

int DividedDifferences::thin_out(double h) {
  while (available_ > 1 &&
         std::abs(ages_[1]) < kCrowded * std::min(std::abs(h), std::abs(ages_[2] - ages_[1])))
    drop_second_point();
  return available_;
}

void DividedDifferences::drop_second_point() {
  const double gap = ages_[1];
  for (int row = 1; row < available_; ++row) {
    const double ratio = ages_[row + 1] / gap;
    if (!has_arrays()) {
      for (Vector* own : {&state_vector(row), &slope_vector(row)})
        own->assign_sum(ratio, *own, 1 - ratio, own[1]);
      continue;
    }
    for (double* own : {state(row), slope(row)}) {
      for (Index i = 0; i < size_; ++i) own[i] = own[i + stride_] + ratio * (own[i] - own[i + stride_]);
    }
  }
  std::copy(ages_.begin() + 2, ages_.end(), ages_.begin() + 1);
  --available_;
  equal_steps_ = 0;
}

void DividedDifferences::prepare(double h, int points) {
  if (h != h_) equal_steps_ = 0;
  const bool known = equal_steps_ > kRows;
  h_ = h;
  points_ = points;
  if (known) return;
  // integrals[q] is that of the term times (1 - s)^q.
  Coefficients integrals{};
  for (int q = 0; q < kRows; ++q) integrals[q] = 1.0 / (q + 1);
  for (int i = 0; i < kRows; ++i) ratios_[i] = h / (h + ages_[i]);
  factors_[0] = integrals_[0] = 1;
#pragma GCC unroll 8
  for (int i = 1; i < kRows; ++i) {
    // At the start, row 1 is the slope itself.
    factors_[i] = factors_[i - 1] * ((h + ages_[i - 1]) / (ages_[i] != 0 ? ages_[i] : 1));
    slopes_[i] = slopes_[i - 1] + ratios_[i - 1];
#pragma GCC unroll 8
    for (int q = 0; q + i < kRows; ++q) integrals[q] -= ratios_[i - 1] * integrals[q + 1];
    integrals_[i] = integrals[0];
  }
}

void DividedDifferences::predict(Vector& predicted, Vector& adams, Vector& bdf) const {
  Coefficients in_adams{};
  Coefficients in_bdf{};
  for (int row = 1; row <= points_; ++row) {
    in_adams[row] = h_ * (integrals_[row - 1] - adams_weight()) * factors_[row - 1];
    in_bdf[row] = slopes_[row] * factors_[row];
  }
  if (!has_arrays()) {
    const auto over_rows = [this](const Coefficients& shares, double sign, const Vector* rows) {
      fused::Sum sum;
      for (int row = points_; row > 0; --row) sum.add(sign * shares[row], rows[row - 1]);
      return sum;
    };
    fused::assign(over_rows(factors_, 1, &state_vector(1)), predicted);
    fused::assign(over_rows(in_adams, 1, &slope_vector(0)).add(-1, predicted), adams);
    fused::assign(over_rows(in_bdf, -1, &state_vector(1)), bdf);
    return add_newest_state(predicted);
  }
  each_pack(size_, [&, last = points_, stride = stride_, states = state(0), slopes = slope(0),
                    y = predicted.data(), a = adams.data(), b = bdf.data()](auto lanes, Index i) {
    typename decltype(lanes)::Pack advance{};
    auto integral = advance;
    auto derivative = advance;
    for (int row = last; row > 0; --row) {
      const auto difference = lanes.load(states + row * stride + i);
      advance += factors_[row] * difference;
      derivative -= in_bdf[row] * difference;
      integral += in_adams[row] * lanes.load(slopes + (row - 1) * stride + i);
    }
    lanes.store(y + i, lanes.load(states + i) + advance);
    lanes.store(a + i, integral - advance);
    lanes.store(b + i, derivative);
  });
}

void DividedDifferences::neighbour(const Vector& d, int points, Vector& out) const {
  const int row = std::max(points, points_);
  const double factor = (points_ - points) * factors_[row];
  if (!has_arrays()) return out.assign_sum(1, d, factor, state_vector(row));
  each_pack(size_, [factor, from = state(row), d = d.data(), to = out.data()](auto lanes, Index i) {
    lanes.store(to + i, lanes.load(d + i) + factor * lanes.load(from + i));
  });
}

double DividedDifferences::error_constant(int points) const {
  return (points + 1) * ratios_[points] * (integrals_[points - 1] - integrals_[points]);
}

void DividedDifferences::interpolate(const Vector& d, double s, int derivative, Vector& out) const {
  const int degree = points_ + 1;
  if (derivative > degree) return out.fill(0);
  Coefficients shares{};
  std::array<double, kRows + 1> derivatives{1};  // of the term of a row, relative to its value at the end
  for (int row = 1; row <= degree; ++row) {
    const double value = row == 1 ? s : 1 + ratios_[row - 1] * (s - 1);
    for (int m = derivative; m > 0; --m)
      derivatives[m] = value * derivatives[m] + m * ratios_[row - 1] * derivatives[m - 1];
    derivatives[0] *= value;
    shares[row] = derivatives[derivative] * (row < degree ? factors_[row] : 1);
  }
  if (!has_arrays()) {
    fused::Sum sum;
    for (int row = degree; row > 0; --row) sum.add(shares[row], row < degree ? state_vector(row) : d);
    return fused::assign(sum, out);
  }
  each_pack(size_, [&shares, degree, stride = stride_, states = state(0), d = d.data(), to = out.data()](
                       auto lanes, Index i) {
    auto sum = shares[degree] * lanes.load(d + i);
    for (int row = degree - 1; row > 0; --row) sum += shares[row] * lanes.load(states + row * stride + i);
    lanes.store(to + i, sum);
  });
}

}  // namespace schurstep::adams
