// Advection, diffusion and a bistable reaction, by collocation on a Chebyshev grid:
//
//   u_t = nu u_xx - c u_x + r u (1 - u) (u - a)  on -1 < x < 1.
//
// Huxley's travelling front solves it, and gives the values at both ends. A is dense and not normal, and its
// norm grows as the fourth power of the size.
//
// ctest: --size 80 --end 1 --outputs 10
#include <cmath>

#include "common/simulation.hpp"

using namespace example;

namespace {

constexpr double kViscosity = 0.01, kWind = 0.5, kRate = 4, kThreshold = 0.25;

double front(double x, double t) {
  const double width = std::sqrt(2 * kViscosity / kRate);
  const double speed = kWind + kRate * width * (0.5 - kThreshold);
  return 1 / (1 + std::exp((x + 0.7 - speed * t) / width));
}

/// nu d2/dx2 - c d/dx on the Chebyshev points, by rows, from the barycentric formulas (Berrut and Trefethen,
/// 2004). Each diagonal entry makes its row sum to zero.
std::vector<Values> collocation(const Values& x) {
  const long n = static_cast<long>(x.size());
  const auto weight = [n](long j) { return (j % 2 ? -1 : 1) * (j == 0 || j == n - 1 ? 0.5 : 1); };
  std::vector<Values> rows(n, Values(n));
  for (long i = 0; i < n; ++i) {
    const auto first = [&](long j) { return j == i ? 0 : weight(j) / weight(i) / (x[i] - x[j]); };
    double diagonal = 0;
    for (long j = 0; j < n; ++j) diagonal -= first(j);
    for (long j = 0; j < n; ++j) {
      if (j == i) continue;
      rows[i][j] = kViscosity * 2 * first(j) * (diagonal - 1 / (x[i] - x[j])) - kWind * first(j);
      rows[i][i] -= rows[i][j];
    }
  }
  return rows;
}

/// F: the reaction at the inner points, and what the two boundary values add there.
int forcing(sunrealtype t, N_Vector y, N_Vector result, void* data) {
  const auto& rows = *static_cast<const std::vector<Values>*>(data);
  const double* u = N_VGetArrayPointer(y);
  double* f = N_VGetArrayPointer(result);
  const double left = front(-1, t), right = front(1, t);
  for (std::size_t i = 0; i + 2 < rows.size(); ++i) {
    f[i] = kRate * u[i] * (1 - u[i]) * (u[i] - kThreshold);
    f[i] += rows[i + 1].front() * left + rows[i + 1].back() * right;
  }
  return 0;
}

void solve(Options& options) {
  Simulation run(options, {128, "inner grid points", 3.5, 300, 100});
  const long n = run.size;
  const Values x = tabulate(n + 2, [n](double i) { return -std::cos(M_PI * i / (n + 1)); });
  const auto exact = [&](double t) { return tabulate(n + 2, [&](long i) { return front(x[i], t); }); };
  Values u = exact(0);
  const Vector y = make_vector({u.begin() + 1, u.end() - 1}, run.context);

  std::vector<Values> rows = collocation(x);
  const Matrix a = make_dense(n, run.context);
  for (long i = 0; i < n; ++i) {
    for (long j = 0; j < n; ++j) SM_ELEMENT_D(a, i, j) = rows[i + 1][j + 1];
  }

  SchurStepMem mem = run.adopt(SchurStepCreate(forcing, a.get(), 0, y.get(), run.context.get()));
  run.check(SchurStepSetUserData(mem, &rows));
  run.check(SchurStepSStolerances(mem, run.tolerance, run.tolerance));
  run.record(0, u);
  for (double t : run.output_times()) {
    run.check(SchurStepEvolve(mem, t, y.get(), &t, ARK_NORMAL));
    u = values_of(y);
    u.insert(u.begin(), front(-1, t));
    u.push_back(front(1, t));
    run.record(t, u);
    run.compare(u, exact(t));
  }

  run.draw_history("A reaction front crosses a Chebyshev grid", x);
  run.conclude("the exact front");
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Moves a reaction front over a Chebyshev grid, and compares with the exact one.",
             solve);
}
