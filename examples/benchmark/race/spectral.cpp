// The races in Fourier space, whose modes are (re, im) pairs. doc/performance.md states each equation.
#include <algorithm>

#include "benchmark/race/equations.hpp"
#include "common/program.hpp"

#if SCHURSTEP_WITH_FFTW
#include <fftw3.h>

namespace race {
namespace {

/// Between n real points and the modes 0 to n/2 - 1 as (re, im) pairs. Mode n/2 is dropped.
struct Fourier {
  explicit Fourier(int n) : points(fftw_alloc_real(n), fftw_free), modes(fftw_alloc_real(n + 2), fftw_free) {
    auto* complex = reinterpret_cast<fftw_complex*>(modes.get());
    to_points = {fftw_plan_dft_c2r_1d(n, complex, points.get(), FFTW_MEASURE), fftw_destroy_plan};
    to_modes = {fftw_plan_dft_r2c_1d(n, points.get(), complex, FFTW_MEASURE), fftw_destroy_plan};
  }
  std::shared_ptr<double> points, modes;
  std::shared_ptr<fftw_plan_s> to_points, to_modes;
};

/// Sets A from the factor by which it multiplies each mode.
template <class Symbol>
void set_symbol(Problem& problem, Symbol symbol, const Context& context) {
  const long n = problem.size();
  for (long k = 0; k < n / 2; ++k) problem.symbol.push_back(symbol(k));
  Diagonals a{{-1, tabulate(n, [&](long i) { return i % 2 ? problem.symbol[i / 2].imag() : 0; })},
              {0, tabulate(n, [&](long i) { return problem.symbol[i / 2].real(); })},
              {1, tabulate(n, [&](long i) { return i % 2 ? 0 : -problem.symbol[i / 2].imag(); })}};
  for (const long offset : {-1, 0, 1}) {
    if (a[offset] == Values(n)) a.erase(offset);
  }
  problem.set_band(std::move(a), context);
}

/// The modes of u(x) on [0, 2 pi / unit), with F = -u u_x. u is the sum of the modes.
template <class Function>
Problem burgers_terms(long n, double unit, Function u0) {
  if (n % 2 != 0) throw example::UsageError("a race in Fourier space needs an even size");
  const Fourier fft(static_cast<int>(n));
  for (long i = 0; i < n; ++i) fft.points.get()[i] = u0(2 * kPi * i / (unit * n)) / n;
  fftw_execute(fft.to_modes.get());

  Problem problem;
  problem.y0.assign(fft.modes.get(), fft.modes.get() + n);
  problem.forcing = [fft, n, scale = tabulate(n / 2, [=](long k) { return 0.5 * unit * k / n; })](
                        double /*t*/, const double* y, double* f) {
    double* u = fft.points.get();
    double* modes = fft.modes.get();
    std::fill_n(std::copy_n(y, n, modes), 2, 0);
    fftw_execute(fft.to_points.get());
    for (long i = 0; i < n; ++i) u[i] *= u[i];
    fftw_execute(fft.to_modes.get());
    for (long k = 0; k < n / 2; ++k) {
      f[2 * k] = scale[k] * modes[2 * k + 1];
      f[2 * k + 1] = -scale[k] * modes[2 * k];
    }
  };
  return problem;
}

}  // namespace

Problem kdv(long n, const Context& context) {
  const auto soliton = [](double a, double x) { return 3 * square(a / std::cosh(a * x / 2)); };
  Problem problem =
      burgers_terms(n, 1, [&](double x) { return soliton(25, x - kPi + 2) + soliton(16, x - kPi + 1); });
  set_symbol(
      problem, [](long k) { return std::complex(0.0, std::pow(k, 3)); }, context);
  problem.end = 0.006;
  problem.peers = "arkstep5-band,cvode-band,etdrk4";
  return problem;
}

/// The domain grows with n, at eight points to a wave of length pi.
Problem kuramoto(long n, const Context& context) {
  const double unit = 16.0 / n;
  Problem problem = burgers_terms(n, unit, [unit](double x) {
    return std::cos(4 * unit * x) * (1 + std::sin(4 * unit * x)) + 0.3 * std::sin(unit * x);
  });
  set_symbol(
      problem, [unit](long k) { return std::complex(square(unit * k) - square(square(unit * k))); }, context);
  problem.end = 40;
  problem.peers = "etdrk4,arkstep5-band,cvode-band";
  return problem;
}

/// Ten points to a wave of length pi, and a dispersion that makes the waves travel.
Problem kuramoto2(long n, const Context& context) {
  const double unit = 20.0 / n;
  Problem problem = burgers_terms(n, unit, [unit](double x) {
    return std::sin(7 * unit * x) + 0.6 * std::cos(12 * unit * x + 1) + 0.2 * std::cos(unit * x);
  });
  set_symbol(
      problem,
      [unit](long k) { return square(unit * k) * std::complex(1 - 0.8 * square(unit * k), 0.2 * unit * k); },
      context);
  problem.end = 30;
  problem.peers = "etdrk4,arkstep5-band,cvode-band";
  return problem;
}

namespace {

/// i u_t + u_xx / 2 + |u|^2 u = 0 on a ring about x = 0. u is complex, so there are n modes.
Problem cubic_schroedinger(long n, double length, std::complex<double> (*start)(double),
                           const Context& context) {
  const std::shared_ptr<double> buffer(fftw_alloc_real(4 * n), fftw_free);
  auto* modes = reinterpret_cast<fftw_complex*>(buffer.get());
  fftw_complex* u = modes + n;
  const auto plan = [n](fftw_complex* in, fftw_complex* out, int sign) {
    return std::shared_ptr<fftw_plan_s>(fftw_plan_dft_1d(static_cast<int>(n), in, out, sign, FFTW_MEASURE),
                                        fftw_destroy_plan);
  };
  const auto to_points = plan(modes, u, FFTW_BACKWARD);
  const auto to_modes = plan(u, modes, FFTW_FORWARD);
  for (long i = 0; i < n; ++i) {
    const std::complex<double> value = start(length * (1.0 * i / n - 0.5));
    u[i][0] = value.real() / n;
    u[i][1] = value.imag() / n;
  }
  fftw_execute(to_modes.get());

  Problem problem;
  problem.y0.assign(buffer.get(), buffer.get() + 2 * n);
  problem.forcing = [=](double /*t*/, const double* y, double* f) {
    std::copy_n(y, 2 * n, buffer.get());
    fftw_execute(to_points.get());
    const double scale = 1.0 / n;
    for (long i = 0; i < n; ++i) {
      const double re = u[i][0];
      const double im = u[i][1];
      const double factor = scale * (re * re + im * im);
      u[i][0] = -factor * im;
      u[i][1] = factor * re;
    }
    fftw_execute(to_modes.get());
    std::copy_n(buffer.get(), 2 * n, f);
  };
  set_symbol(
      problem,
      [=](long k) { return std::complex(0.0, -0.5 * square(2 * kPi / length * std::min(k, n - k))); },
      context);
  problem.peers = "etdrk4,arkstep5-band,cvode-band";
  return problem;
}

}  // namespace

Problem schroedinger(long n, const Context& context) {
  Problem problem = cubic_schroedinger(
      n, 80, [](double x) { return std::complex(2 / std::cosh(x)); }, context);
  problem.end = 5;
  return problem;
}

/// Two solitons collide.
Problem schroedinger2(long n, const Context& context) {
  const auto start = [](double x) {
    return std::polar(1.5 / std::cosh(1.5 * (x + 10)), 2 * x) + std::polar(1 / std::cosh(x - 8), -x);
  };
  Problem problem = cubic_schroedinger(n, 120, start, context);
  problem.end = 10;
  return problem;
}

}  // namespace race
#endif
