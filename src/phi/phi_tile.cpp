#include "phi/phi_tile.hpp"

#include "phi/elementary.hpp"

namespace schurstep {
namespace {

template <class Pack>
Bits<Pack> out_of_range(const Pack& z) {
  return exceeds(z, kElementaryRange);
}
template <class Pack>
Bits<Pack> out_of_range(const ComplexPack<Pack>& z) {
  return out_of_range(z.re) | out_of_range(z.im);
}

template <class Pack>
Pack squared_modulus(const Pack& z) {
  return z * z;
}
template <class Pack>
Pack squared_modulus(const ComplexPack<Pack>& z) {
  return z.re * z.re + z.im * z.im;
}

template <class Pack>
Pack reciprocal(const Pack& z) {
  return 1 / z;
}
template <class Pack>
ComplexPack<Pack> reciprocal(const ComplexPack<Pack>& z) {
  const Pack factor = 1 / squared_modulus(z);
  return {z.re * factor, -z.im * factor};
}

/// Every lane runs both recurrences of phi.hpp and keeps one. The other gets a harmless argument, so that
/// a program that traps on overflow or division by zero runs too.
template <class N, class T>
void phi_of_pack(const typename N::Pack& z, Index i, PhiTile<T>& out) {
  using Pack = typename N::Pack;
  constexpr int kLast = kPhiCount - 1;
  const auto far = exceeds(squared_modulus(z), kPhiSeriesRadius * kPhiSeriesRadius);
  const Pack small = select(far, Pack{}, z);
  const Pack inverse = reciprocal(select(far, z, Pack{} + 1.0));

  std::array<Pack, kPhiCount> down;
  down[kLast] = factorial_series<kLast, 1, kPhiSeriesTerms>(small);
#pragma GCC unroll 8
  for (int k = kLast - 1; k > 0; --k) down[k] = small * down[k + 1] + kInverseFactorial[k];

  const Exponential<Pack> exp = exponential(z);
  N::store(&out[0].parts[i], kTileSize, exp.value);
  Pack numerator = exp.minus_one;
#pragma GCC unroll 8
  for (int k = 1; k < kPhiCount; ++k) {
    const Pack up = numerator * inverse;
    N::store(&out[k].parts[i], kTileSize, select(far, up, down[k]));
    numerator = up + -kInverseFactorial[k];
  }
}

}  // namespace

template <class T>
void phi_functions(Isa isa, double scale, const Tile<T>& z, Index count, PhiTile<T>& out) {
  const bool in_range = vectorised(isa, [&z, &out, scale, count](auto lanes) {
    using L = decltype(lanes);
    using N = Numbers<L, T>;
    Bits<typename L::Pack> beyond{};
    for (Index i = 0; i < count; i += L::kWidth) {
      const typename N::Pack argument = N::load(&z.parts[i], kTileSize) * scale;
      const auto skipped = out_of_range(argument);
      beyond |= skipped;
      phi_of_pack<N>(select(skipped, typename N::Pack{}, argument), i, out);
    }
    std::int64_t any = 0;
    for (int lane = 0; lane < L::kWidth; ++lane) any |= beyond[lane];
    return any == 0;
  });
  if (in_range) return;
  for (Index i = 0; i < count; ++i) {
    const T argument = scale * z.get(i);
    if (std::abs(argument) <= kElementaryRange) continue;
    const std::array<T, kPhiCount> values = phi_functions(argument);
    for (int k = 0; k < kPhiCount; ++k) out[k].set(i, values[k]);
  }
}

template <class T>
void add_arguments(Isa isa, const PhiAddition& addition, const PhiTile<T>& first, const PhiTile<T>& second,
                   Index count, PhiTile<T>& out) {
  vectorised(isa, [&, count](auto lanes) {
    using N = Numbers<decltype(lanes), T>;
    for (Index i = 0; i < count; i += lanes.kWidth) {
      std::array<typename N::Pack, kPhiCount> known;
#pragma GCC unroll 8
      for (int k = 0; k < kPhiCount; ++k) {
        known[k] = N::load(&first[k].parts[i], kTileSize);
        typename N::Pack sum = known[0] * N::load(&second[k].parts[i], kTileSize) * addition.product[k];
#pragma GCC unroll 8
        for (int j = 1; j <= k; ++j) sum = sum + known[j] * addition.sum[k][j];
        N::store(&out[k].parts[i], kTileSize, sum);
      }
    }
  });
}

template void phi_functions(Isa, double, const Tile<double>&, Index, PhiTile<double>&);
template void phi_functions(Isa, double, const Tile<Complex>&, Index, PhiTile<Complex>&);
template void add_arguments(Isa, const PhiAddition&, const PhiTile<double>&, const PhiTile<double>&, Index,
                            PhiTile<double>&);
template void add_arguments(Isa, const PhiAddition&, const PhiTile<Complex>&, const PhiTile<Complex>&, Index,
                            PhiTile<Complex>&);

}  // namespace schurstep
