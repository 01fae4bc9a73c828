// LAPACK makes several BLAS calls for every column, which on a narrow band cost far more than the arithmetic.
// So the solves are written out, and the elimination too unless the band is wide. In OpenBLAS 0.3.21,
// with AVX2 or AVX-512 and n = 2000, dgbtrs takes 6 to 9 times as long up to a half-width of 8, twice at 16,
// and about as long at 100. dgbtrf takes about twice as long up to 8, and as long at kWidestWrittenOut.
#include "linalg/band_lu.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "core/denormals.hpp"
#include "core/simd.hpp"
#include "external/band.hpp"

namespace schurstep {
namespace {

/// Up to this width the unknowns that a sweep is working on stay in registers, and a row takes the latency of
/// one product and sum. Through memory it takes three times as long.
constexpr int kWidestInRegisters = 8;
constexpr Index kWidestWrittenOut = 16;
/// Exchanges widen U. So the diagonal entry is the pivot unless both its column and its row hold one this
/// many times larger: either bound limits the growth of the entries.
constexpr double kPivotMargin = 10;

/// Calls `sweep` with `width` as a constant, and returns whether it is among those from 1 to `Widest`.
template <int Widest, class Sweep>
bool with_width(Index width, const Sweep& sweep) {
  if (width < 1 || width > Widest) return false;
  with_constant<Widest>(width, sweep);
  return true;
}

}  // namespace

BandLu::BandLu(Index n, Index lower, Index upper)
    : lower_(lower),
      upper_(upper),
      band_(2 * lower + upper + 1, n),
      forward_(lower * n),
      pivots_(blas::narrow(n)),
      lapack_pivots_(lower > kWidestWrittenOut ? n : 0) {
  backward_.reserve((lower + upper + 1) * n);
}

void BandLu::clear() { std::fill_n(band_.data(), band_.size(), 0.0); }

bool BandLu::factor() {
  const bool by_lapack = lower_ > kWidestWrittenOut;
  if (!(by_lapack ? lapack::band_lu(band_, lower_, upper_, pivots_, lapack_pivots_) : eliminate()))
    return false;
  reach_ = upper_;
  for (Index j = 0; j < length(pivots_); ++j) reach_ = std::max(reach_, upper_ + pivots_[j] - j);
  backward_.resize((reach_ + 1) * band_.columns());
  for (Index j = 0; j < band_.columns(); ++j) {
    const double* column = diagonal(j);
    for (Index k = 0; k < lower_; ++k) forward_[j * lower_ + k] = column[k + 1];
    double* upward = &backward_[j * (reach_ + 1)];
    upward[0] = 1 / *column;
    for (Index k = 1; k <= reach_; ++k) upward[k] = column[-k] * upward[0];
  }
  return true;
}

bool BandLu::dominates_row(Index j, Index last) const {
  double largest = 0;
  for (Index c = j + 1; c <= last; ++c) largest = std::max(largest, std::abs(diagonal(c)[j - c]));
  return largest < kPivotMargin * std::abs(*diagonal(j));
}

bool BandLu::eliminate() {
  const FlushDenormals flush;
  const Index n = length(pivots_);
  Index last = 0;  // the last column that a pivot row has reached
  for (Index j = 0; j < n; ++j) {
    double* column = diagonal(j);
    const Index below = std::min(lower_, n - 1 - j);
    Index pivot = 0;
    double largest = kPivotMargin * std::abs(*column);
    for (Index k = 1; k <= below; ++k) {
      if (std::abs(column[k]) > largest) largest = std::abs(column[pivot = k]);
    }
    if (pivot > 0 && dominates_row(j, std::min(std::max(last, j + upper_), n - 1))) pivot = 0;
    if (column[pivot] == 0) return false;
    pivots_[j] = static_cast<int>(j + pivot);
    last = std::max(last, std::min(j + pivot + upper_, n - 1));
    for (Index c = j; pivot > 0 && c <= last; ++c) std::swap((*this)(j, c), (*this)(j + pivot, c));
    const double inverse = 1 / *column;
    for (Index k = 1; k <= below; ++k) column[k] *= inverse;
    for (Index c = j + 1; c <= last; ++c) {
      double* target = &(*this)(j, c);
      const double value = *target;
      for (Index k = 1; k <= below; ++k) target[k] -= column[k] * value;
    }
  }
  return true;
}

void BandLu::forward_from(Index first, double* x) const {
  const Index n = length(pivots_);
  for (Index j = first; j < n && lower_ > 0; ++j) {
    if (pivots_[j] != j) std::swap(x[j], x[pivots_[j]]);
    const double* column = &forward_[j * lower_];
    const double value = x[j];
    for (Index k = 0; k < std::min(lower_, n - 1 - j); ++k) x[j + 1 + k] -= column[k] * value;
  }
}

void BandLu::backward_from(Index last, double* x) const {
  for (Index j = last; j >= 0; --j) {
    const double* column = &backward_[j * (reach_ + 1)];
    const double value = x[j];
    x[j] = value * *column;
    for (Index k = 1; k <= std::min(reach_, j); ++k) x[j - k] -= column[k] * value;
  }
}

template <int Width>
void BandLu::forward(double* x) const {
  const Index end = length(pivots_) - Width;
  std::array<double, Width + 1> window{};
  for (int k = 0; k < Width; ++k) window[k] = x[k];
  for (Index j = 0; j < end; ++j) {
    window[Width] = x[j + Width];
    const Index pivot = pivots_[j] - j;
    if (__builtin_expect(pivot != 0, 0)) {
#pragma GCC unroll 8
      for (int k = 1; k <= Width; ++k) {
        if (pivot == k) std::swap(window[0], window[k]);
      }
    }
    const double* column = &forward_[j * Width];
    const double value = x[j] = window[0];
#pragma GCC unroll 8
    for (int k = 1; k <= Width; ++k) window[k - 1] = window[k] - column[k - 1] * value;
  }
  for (int k = 0; k < Width; ++k) x[end + k] = window[k];
  forward_from(end, x);
}

template <int Width>
void BandLu::backward(double* x) const {
  const Index last = length(pivots_) - 1;
  std::array<double, Width + 1> window{};
  for (int k = 0; k < Width; ++k) window[k] = x[last - k];
  for (Index j = last; j >= Width; --j) {
    window[Width] = x[j - Width];
    const double* column = &backward_[j * (Width + 1)];
    const double value = window[0];
    x[j] = value * *column;
#pragma GCC unroll 8
    for (int k = 1; k <= Width; ++k) window[k - 1] = window[k] - column[k] * value;
  }
  for (int k = 0; k < Width; ++k) x[Width - 1 - k] = window[k];
  backward_from(Width - 1, x);
}

void BandLu::solve(double* x) const {
  if (length(pivots_) <= kWidestInRegisters) return solve_plainly(x);
  const FlushDenormals flush;
  if (!with_width<kWidestInRegisters>(lower_, [&](auto width) { forward<width()>(x); })) forward_from(0, x);
  if (!with_width<kWidestInRegisters>(reach_, [&](auto width) { backward<width()>(x); })) {
    backward_from(length(pivots_) - 1, x);
  }
}

void BandLu::solve_plainly(double* x) const {
  forward_from(0, x);
  backward_from(length(pivots_) - 1, x);
}

}  // namespace schurstep
