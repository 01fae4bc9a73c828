// The exponential of real and complex packs, without branches, to about one unit in the last place.
#pragma once

#include "phi/packs.hpp"
#include "phi/phi.hpp"

namespace schurstep {

/// The functions here hold while neither part of the argument is larger than this, 1.1e15, or NaN.
inline constexpr double kElementaryRange = 0x1p50;

/// Adding this rounds a number below 2^51 to an integer, and leaves that integer in the low bits.
inline constexpr double kRounder = 0x1.8p52;

/// The sum over j < Terms of x^j / (First + Stride j)!, as two interleaved Horner chains.
template <int First, int Stride, int Terms, class Pack>
Pack factorial_series(const Pack& x) {
  static_assert(Terms % 2 == 0);
  const Pack square = x * x;
  Pack even = Pack{} + kInverseFactorial[First + Stride * (Terms - 2)];
  Pack odd = Pack{} + kInverseFactorial[First + Stride * (Terms - 1)];
#pragma GCC unroll 16
  for (int j = Terms - 4; j >= 0; j -= 2) {
    even = even * square + kInverseFactorial[First + Stride * j];
    odd = odd * square + kInverseFactorial[First + Stride * (j + 1)];
  }
  return odd * x + even;
}

/// The same for complex z. The coefficients are real, so dividing by the real quadratic that vanishes at z
/// takes half the work of Horner's rule (Goertzel's method).
template <int First, int Stride, int Terms, class Pack>
ComplexPack<Pack> factorial_series(const ComplexPack<Pack>& z) {
  const Pack trace = z.re + z.re;
  const Pack norm = z.re * z.re + z.im * z.im;
  Pack linear = Pack{} + kInverseFactorial[First + Stride * (Terms - 1)];
  Pack constant = Pack{} + kInverseFactorial[First + Stride * (Terms - 2)];
#pragma GCC unroll 32
  for (int j = Terms - 3; j >= 0; --j) {
    const Pack next = trace * linear + constant;
    constant = kInverseFactorial[First + Stride * j] - norm * linear;
    linear = next;
  }
  return {linear * z.re + constant, linear * z.im};
}

template <class Number>
struct Exponential {
  Number value;
  Number minus_one;  ///< value - 1, to full relative accuracy
};

/// exp(x) = 2^k exp(r), with r = x - k log 2 and |r| <= 0.35.
template <class Pack>
Exponential<Pack> exponential(const Pack& argument) {
  constexpr double kLog2High = 0x1.62e42ffp-1;  // 32 bits, so that k times it is exact
  constexpr double kLog2Low = -0x1.718432a1b0e26p-35;
  constexpr double kSaturated = 800;  // exp is 0 or infinite from here on
  const Pack limit = from_bits<Pack>((to_bits(argument) & INT64_MIN) | to_bits(Pack{} + kSaturated));
  const Pack x = select(exceeds(argument, kSaturated), limit, argument);
  const Pack rounded = x * (1 / (kLog2High + kLog2Low)) + kRounder;
  const Pack k = rounded - kRounder;
  const Pack r = (x - k * kLog2High) - k * kLog2Low;
  const Pack reduced = r * r * factorial_series<2, 1, 12>(r) + r;
  // 2^k goes in as two factors, each a normal number, so that the product underflows and overflows properly.
  const auto half = to_bits(k * 0.5 + kRounder) - to_bits(Pack{} + kRounder);
  const auto rest = to_bits(rounded) - to_bits(Pack{} + kRounder) - half;
  const Pack value =
      (reduced + 1) * from_bits<Pack>((half + 1023) << 52) * from_bits<Pack>((rest + 1023) << 52);
  return {value, select(exceeds(k, 0), value - 1, reduced)};
}

/// exp(i y) = i^k exp(i r), with r = y - k pi/2. Rounding in k lets |r| reach 1 at the end of the range.
template <class Pack>
Exponential<ComplexPack<Pack>> rotation(const Pack& y) {
  // Cody and Waite's reduction, with k split as well. The first two pieces of pi/2 have 27 bits and the two
  // of k at most 26, so their four products are exact with or without fused multiply-add.
  constexpr std::array<double, 3> kHalfPi{0x1.921fb54p+0, 0x1.10b462p-30, -0x1.cb3b399d747f2p-55};
  const Pack rounded = y * (1 / (kHalfPi[0] + kHalfPi[1])) + kRounder;
  const Pack k = rounded - kRounder;
  const Pack high = (k + 0x1p26 * kRounder) - 0x1p26 * kRounder;
  const Pack low = k - high;
  const Pack r =
      y - high * kHalfPi[0] - low * kHalfPi[0] - high * kHalfPi[1] - low * kHalfPi[1] - k * kHalfPi[2];
  const Pack u = -(r * r);
  const Pack sine = r * u * factorial_series<3, 2, 8>(u) + r;
  const Pack cosine_minus_one = u * u * factorial_series<4, 2, 8>(u) + 0.5 * u;
  const Pack cosine = cosine_minus_one + 1;

  const auto odd = -(to_bits(rounded) & 1);
  const auto opposite = -((to_bits(rounded) >> 1) & 1);
  const ComplexPack<Pack> turned{select(odd, -sine, cosine), select(odd, cosine, sine)};
  const ComplexPack<Pack> value = select(opposite, turned * -1.0, turned);
  return {value, {select(odd | opposite, value.re - 1, cosine_minus_one), value.im}};
}

template <class Pack>
Exponential<ComplexPack<Pack>> exponential(const ComplexPack<Pack>& z) {
  const Exponential<Pack> size = exponential(z.re);
  const Exponential<ComplexPack<Pack>> turn = rotation(z.im);
  const Pack im = size.value * turn.value.im;
  return {{size.value * turn.value.re, im}, {size.minus_one * turn.value.re + turn.minus_one.re, im}};
}

}  // namespace schurstep
