// A breather of the nonlinear Schroedinger equation, by Fourier modes:
//
//   i u_t = -u_xx / 2 - |u|^2 u  on [-20, 20), periodic,  with u(x, 0) = 2 sech x.
//
// The state is the complex modes, stored as (re, im) pairs, and A is the complex diagonal -i k^2 / 2. The
// pulse is two bound solitons, and narrows to twice its height with the period pi / 2.
//
// needs: schurstep::fftw
// ctest: --size 512 --end 1.6 --outputs 8
#include <fftw3.h>

#include <algorithm>
#include <complex>

#include "common/simulation.hpp"

using namespace example;

namespace {

using Complex = std::complex<double>;

constexpr double kLength = 40;
constexpr Complex kI{0, 1};

/// Satsuma and Yajima's solution (1974).
Complex breather(double x, double t) {
  return 4.0 * std::exp(kI * t / 2.0) * (std::cosh(3 * x) + 3.0 * std::exp(4.0 * kI * t) * std::cosh(x)) /
         (std::cosh(4 * x) + 4 * std::cosh(2 * x) + 3 * std::cos(4 * t));
}

Complex* entries(N_Vector y) { return reinterpret_cast<Complex*>(N_VGetArrayPointer(y)); }

/// Values at n points, and the transforms to and from their modes. Both scale by 1 / sqrt(n), so that a
/// tolerance means about the same for modes as for points.
class Points {
 public:
  explicit Points(long n) : u(n) {}

  void from_modes(N_Vector modes) {
    scale(entries(modes), u.data());
    fftw_execute(backward_.get());
  }
  /// This overwrites u.
  void to_modes(N_Vector modes) {
    fftw_execute(forward_.get());
    scale(u.data(), entries(modes));
  }

  std::vector<Complex> u;

 private:
  using Plan = std::unique_ptr<fftw_plan_s, void (*)(fftw_plan)>;

  Plan plan(int sign) {
    auto* const data = reinterpret_cast<fftw_complex*>(u.data());
    return {fftw_plan_dft_1d(static_cast<int>(u.size()), data, data, sign, FFTW_ESTIMATE), fftw_destroy_plan};
  }
  void scale(const Complex* from, Complex* to) const {
    const double factor = 1 / std::sqrt(static_cast<double>(u.size()));
    std::transform(from, from + u.size(), to, [factor](Complex z) { return factor * z; });
  }

  Plan forward_ = plan(FFTW_FORWARD);
  Plan backward_ = plan(FFTW_BACKWARD);
};

/// F = i |u|^2 u
int nonlinear_term(sunrealtype /*t*/, N_Vector y, N_Vector f, void* data) {
  Points& points = *static_cast<Points*>(data);
  points.from_modes(y);
  for (Complex& u : points.u) u = std::norm(u) * Complex(-u.imag(), u.real());
  points.to_modes(f);
  return 0;
}

void solve(Options& options) {
  Simulation run(options, {1024, "grid points", M_PI, 300, 1000});
  const long n = run.size;
  const Values x = tabulate(n, [n](double i) { return kLength * (i / n - 0.5); });
  Points points(n);
  const Vector y = make_vector(Values(2 * n), run.context);
  const Vector symbol = make_vector(Values(2 * n), run.context);
  for (long j = 0; j < n; ++j) {
    const double k = 2 * M_PI / kLength * static_cast<double>(std::min(j, n - j));
    entries(symbol.get())[j] = -kI * k * k / 2.0;
    points.u[j] = breather(x[j], 0);
  }
  points.to_modes(y.get());

  SchurStepMem mem = run.adopt(SchurStepCreate(nonlinear_term, nullptr, 0, y.get(), run.context.get()));
  run.check(SchurStepSetComplexDiagonal(mem, symbol.get()));
  run.check(SchurStepSetUserData(mem, &points));
  run.check(SchurStepSStolerances(mem, run.tolerance, run.tolerance));
  const auto record = [&](double t) {
    points.from_modes(y.get());
    run.record(t, tabulate(n, [&](long j) { return std::abs(points.u[j]); }));
    for (long j = 0; j < n; ++j) run.note_error(std::abs(points.u[j] - breather(x[j], t)));
  };
  record(0);
  for (double t : run.output_times()) {
    run.check(SchurStepEvolve(mem, t, y.get(), &t, ARK_NORMAL));
    record(t);
  }

  run.draw_history("Nonlinear Schroedinger: a breather", x, "set xrange [-4:4]\nset cblabel '|u|'");
  run.conclude("the exact solution");
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Follows a Schroedinger breather, and compares with the exact solution.", solve);
}
