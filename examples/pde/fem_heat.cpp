// Heat in a rod, by linear finite elements:
//
//   u_t = kappa u_xx  on 0 < x < 1,  with the inflow sin(omega t) at x = 0, none at x = 1, and u(x, 0) = 0.
//
// The weak form is M y' = -K y + F(t), with the mass matrix M. Its waves of heat fade as they travel inwards.
//
// ctest: --size 40 --end 1 --outputs 10
#include <cmath>

#include "common/simulation.hpp"

using namespace example;

namespace {

constexpr double kConductivity = 0.2, kFrequency = 2 * M_PI;

/// The sum over n elements of the matrix [[diagonal, coupling], [coupling, diagonal]] on each one's nodes.
Matrix assemble(long n, double diagonal, double coupling, const Context& context) {
  std::vector<Entry> entries;
  for (long element = 0; element < n; ++element) {
    for (const long i : {element, element + 1}) {
      for (const long j : {element, element + 1}) entries.push_back({i, j, i == j ? diagonal : coupling});
    }
  }
  return make_sparse(n + 1, std::move(entries), context);
}

/// F: the inflow, which is the boundary term of the weak form.
int load(sunrealtype t, N_Vector /*y*/, N_Vector f, void* /*data*/) {
  N_VConst(0, f);
  NV_Ith_S(f, 0) = std::sin(kFrequency * t);
  return 0;
}

/// The exact solution of the discrete equations. Their modes are v = cos(k pi x), with K v = rate M v, and
/// each one's amplitude obeys a' = -rate a + sin(omega t) / (v' M v).
Values exact(long n, double t) {
  Values u(n + 1);
  for (long k = 0; k <= n; ++k) {
    const double angle = M_PI * k / n;
    const double mass = (2 + std::cos(angle)) / 3;
    const double rate = kConductivity * std::pow(2 * n * std::sin(angle / 2), 2) / mass;
    const double response =
        rate * std::sin(kFrequency * t) + kFrequency * (std::exp(-rate * t) - std::cos(kFrequency * t));
    const double amplitude = response / (rate * rate + kFrequency * kFrequency) / (k % n ? mass / 2 : mass);
    for (long i = 0; i <= n; ++i) u[i] += amplitude * std::cos(angle * i);
  }
  return u;
}

void solve(Options& options) {
  Simulation run(options, {200, "elements", 3, 300, 20});
  const long n = run.size;
  const double dx = 1.0 / n;
  const Matrix m = assemble(n, dx / 3, dx / 6, run.context);
  const Matrix a = assemble(n, -kConductivity / dx, kConductivity / dx, run.context);
  const Vector y = make_vector(Values(n + 1), run.context);

  SchurStepMem mem = run.adopt(SchurStepCreate(load, a.get(), 0, y.get(), run.context.get()));
  run.check(SchurStepSetMassMatrix(mem, m.get()));
  run.check(SchurStepSStolerances(mem, run.tolerance, run.tolerance));
  run.record(0, values_of(y));
  for (double t : run.output_times()) {
    run.check(SchurStepEvolve(mem, t, y.get(), &t, ARK_NORMAL));
    run.record(t, values_of(y));
    run.compare(values_of(y), exact(n, t));
  }

  run.draw_history("Finite elements: waves of heat enter a rod",
                   tabulate(n + 1, [dx](double i) { return i * dx; }));
  run.conclude("the exact solution of the discrete equations");
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Solves a heat equation with a mass matrix, and compares with its modes.", solve);
}
