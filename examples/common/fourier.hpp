// FFTW's real transform, between the points of a periodic grid and Fourier modes stored as (re, im) pairs.
#pragma once

#include <fftw3.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <vector>

#include "common/program.hpp"

namespace example {

/// n points and the n / 2 modes 0 to n/2 - 1; the mode n/2, whose derivative is not real, is dropped. Both
/// directions scale by 1 / sqrt(n), so that a tolerance means about the same for modes as for points.
class Fourier {
 public:
  Fourier(long n, double length) : n_(n), length_(length), points_(n), modes_(n + 2) {
    if (n % 2 != 0) throw UsageError("a Fourier grid needs an even size");
    auto* complex = reinterpret_cast<fftw_complex*>(modes_.data());
    forward_.reset(fftw_plan_dft_r2c_1d(static_cast<int>(n), points_.data(), complex, FFTW_ESTIMATE));
    backward_.reset(fftw_plan_dft_c2r_1d(static_cast<int>(n), complex, points_.data(), FFTW_ESTIMATE));
  }

  double wavenumber(long mode) const { return 2 * M_PI * static_cast<double>(mode) / length_; }

  std::vector<double> to_modes(const std::vector<double>& points) {
    std::transform(points.begin(), points.end(), points_.begin(), [this](double u) { return scale_ * u; });
    fftw_execute(forward_.get());
    return {modes_.begin(), modes_.begin() + n_};
  }

  /// The result is valid until the next call on this object.
  const std::vector<double>& to_points(const double* modes) {
    std::transform(modes, modes + n_, modes_.begin(), [this](double mode) { return scale_ * mode; });
    modes_[n_] = modes_[n_ + 1] = 0;
    fftw_execute(backward_.get());
    return points_;
  }

  /// The modes of `factor` u u_x = `factor` (u^2)_x / 2, from those of u. The square is not dealiased.
  void advection(double factor, const double* modes, double* result) {
    to_points(modes);
    for (double& u : points_) u *= u;
    fftw_execute(forward_.get());
    for (long m = 0; m < n_ / 2; ++m) {
      const double weight = factor * scale_ * wavenumber(m) / 2;
      result[2 * m] = -weight * modes_[2 * m + 1];
      result[2 * m + 1] = weight * modes_[2 * m];
    }
  }

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)>;

  long n_;
  double length_;
  double scale_ = 1 / std::sqrt(static_cast<double>(n_));
  std::vector<double> points_, modes_;
  Plan forward_{nullptr, fftw_destroy_plan}, backward_{nullptr, fftw_destroy_plan};
};

}  // namespace example
