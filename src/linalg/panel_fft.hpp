// Complex Fourier transforms of as many lines as a SIMD register has lanes.
//
// For n = 32 to 1000, a batch in FFTW 3.3.10 takes 2 to 4.5 times as long as a panel with AVX-512, and 1.1 to
// 2.7 times with AVX2. It also serves builds without FFTW.
#pragma once

#include "core/simd.hpp"
#include "linalg/panel_kernel.hpp"

namespace schurstep {

/// exp(i pi p / q), to rounding however large p is.
Complex half_turns(Index p, Index q);

/// Z_k = sum_j z_j exp(-2 pi i j k / n), in place by decimation in frequency. The result is left in
/// digit-reversed order, since whoever reads it goes through a table anyway.
class PanelFft {
 public:
  /// Whether n has no prime factor above 13.
  static bool suits(Index n);
  /// Modelled arithmetic instructions for a length that suits.
  static double operations(Index n);

  PanelFft(Index n, Isa isa);
  /// `data` holds n ComplexPacks.
  void transform(double* data) const;
  /// The same within a kernel for the lanes L, from panel_fft_kernel.hpp. On lines of 48 points, a call out
  /// of the kernel costs up to a tenth of a whole run.
  template <class L>
  void transform_in_kernel(double* data, Lookahead ahead) const;
  /// Where Z_k ends up.
  Index position(Index k) const;

 private:
  struct Pass {
    int radix;
    Index gap;                      ///< between the inputs of a butterfly
    std::vector<Complex> roots;     ///< exp(2 pi i r / m) for the odd factor m of the radix
    std::vector<Complex> twiddles;  ///< radix - 1 for each place in the gap
  };

  template <class L, int Radix>
  Lookahead run(const Pass& pass, double* data, Lookahead ahead) const;

  Index n_;
  Isa isa_;
  std::vector<Pass> passes_;
};

}  // namespace schurstep
