// Two solitons of the Korteweg-de Vries equation, by Fourier modes:
//
//   u_t = -u_xxx - 6 u u_x  on [-40, 40), periodic.
//
// The tall one overtakes the short one, and both come out unchanged but for a shift. Mode k turns at the rate
// k^3, so A is the complex diagonal i k^3. Like the modes, it is stored as (re, im) pairs.
//
// needs: schurstep::fftw
// ctest: --size 400 --end 5 --outputs 10
#include <numeric>

#include "common/fourier.hpp"
#include "common/simulation.hpp"

using namespace example;

namespace {

constexpr double kLength = 80;
/// After this time the tall soliton nears the edge, where the solution on the whole line stops being ours.
constexpr double kLastExactTime = 12;

/// Hirota's solution on the whole line: u = 2 (log tau)_xx, where tau is a sum of exponentials in x.
double solitons(double x, double t) {
  constexpr double kTall = 2, kShort = 1.2;  // a soliton has the height k^2 / 2 and the speed k^2
  const double first = std::exp(kTall * (x + 24 - kTall * kTall * t));
  const double second = std::exp(kShort * (x + 14 - kShort * kShort * t));
  const double both = std::pow((kTall - kShort) / (kTall + kShort), 2) * first * second;
  const double tau = 1 + first + second + both;
  const auto derivative = [&](int p) {
    return (std::pow(kTall, p) * first + std::pow(kShort, p) * second + std::pow(kTall + kShort, p) * both) /
           tau;
  };
  return 2 * (derivative(2) - derivative(1) * derivative(1));
}

/// F = -6 u u_x
int nonlinear_term(sunrealtype /*t*/, N_Vector y, N_Vector f, void* fourier) {
  static_cast<Fourier*>(fourier)->advection(-6, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  return 0;
}

/// The equation conserves the integral of u^2.
double momentum(const Values& u) { return std::inner_product(u.begin(), u.end(), u.begin(), 0.0); }

void solve(Options& options) {
  Simulation run(options, {512, "grid points", 10, 300, 1000});
  const long n = run.size;
  Fourier fourier(n, kLength);
  const Values x = tabulate(n, [n](double i) { return kLength * (i / n - 0.5); });
  const auto exact = [&](double t) { return tabulate(n, [&](long i) { return solitons(x[i], t); }); };
  const Values start = exact(0);
  const Vector y = make_vector(fourier.to_modes(start), run.context);

  const Values symbol =
      tabulate(n, [&](long i) { return i % 2 == 0 ? 0 : std::pow(fourier.wavenumber(i / 2), 3); });

  SchurStepMem mem = run.adopt(SchurStepCreate(nonlinear_term, nullptr, 0, y.get(), run.context.get()));
  run.check(SchurStepSetComplexDiagonal(mem, make_vector(symbol, run.context).get()));
  run.check(SchurStepSetUserData(mem, &fourier));
  run.check(SchurStepSStolerances(mem, run.tolerance, run.tolerance));
  run.record(0, start);
  for (double t : run.output_times()) {
    run.check(SchurStepEvolve(mem, t, y.get(), &t, ARK_NORMAL));
    const Values& u = fourier.to_points(N_VGetArrayPointer(y.get()));
    run.record(t, u);
    run.note_error(momentum(u) / momentum(start) - 1);
    if (t <= kLastExactTime) run.compare(u, exact(t));
  }

  run.draw_history("KdV: a tall soliton overtakes a short one", x);
  run.conclude("the exact solution up to t = 12, and the conserved integral of u^2");
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Collides two KdV solitons, and compares with the exact solution.", solve);
}
