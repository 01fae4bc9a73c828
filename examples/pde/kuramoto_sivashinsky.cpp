// The Kuramoto-Sivashinsky equation, by Fourier modes:
//
//   u_t = -u_xx - u_xxxx - u u_x  on [0, 32 pi), periodic,  with u(x, 0) = cos(x/16) (1 + sin(x/16)).
//
// The domain and the start are those of Kassam and Trefethen (2005). A is diagonal, k^2 - k^4: long waves
// grow and short ones decay. The solution turns chaotic, so CVODE checks a stretch at each end of the run.
//
// needs: schurstep::fftw SUNDIALS::cvode
// ctest: --size 128 --end 60 --outputs 12
#include "common/fourier.hpp"
#include "pde/replay.hpp"

using namespace example;

namespace {

constexpr double kLength = 32 * M_PI;

/// F = -u u_x
int nonlinear_term(sunrealtype /*t*/, N_Vector y, N_Vector f, void* fourier) {
  static_cast<Fourier*>(fourier)->advection(-1, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  return 0;
}

void solve(Options& options) {
  Simulation run(options, {256, "grid points", 150, 300, 100});
  const long n = run.size;
  Fourier fourier(n, kLength);
  const Values x = tabulate(n, [n](double i) { return kLength * i / n; });
  const Values start = tabulate(n, [&](long i) { return std::cos(x[i] / 16) * (1 + std::sin(x[i] / 16)); });
  const Vector y = make_vector(fourier.to_modes(start), run.context);

  // The real and the imaginary part of a mode have the same rate.
  const auto rate = [&](long i) {
    return std::pow(fourier.wavenumber(i / 2), 2) - std::pow(fourier.wavenumber(i / 2), 4);
  };
  const Vector symbol = make_vector(tabulate(n, rate), run.context);

  SchurStepMem mem = run.adopt(SchurStepCreate(nonlinear_term, nullptr, 0, y.get(), run.context.get()));
  run.check(SchurStepSetDiagonal(mem, symbol.get()));
  run.check(SchurStepSetUserData(mem, &fourier));
  run.check(SchurStepSStolerances(mem, run.tolerance, run.tolerance));
  const auto multiply = [&](N_Vector modes, N_Vector out) { N_VProd(symbol.get(), modes, out); };
  Replay replay(run, nonlinear_term, &fourier, multiply, y, 10);
  run.record(0, start);
  for (double t : run.output_times()) {
    run.check(SchurStepEvolve(mem, t, y.get(), &t, ARK_NORMAL));
    run.record(t, fourier.to_points(N_VGetArrayPointer(y.get())));
    replay.record(t, y);
  }

  run.draw_history("Kuramoto-Sivashinsky: the onset of chaos", x);
  replay.compare();
  run.conclude("CVODE, over the first and the last stretch");
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Solves the Kuramoto-Sivashinsky equation, and compares with CVODE.", solve);
}
