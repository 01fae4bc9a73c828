// A program that brings its own solver, on a vector that shows no array:
//
//   u_t = u_xx + sin(10 t) + 20 u (1 - u^2),   u = 0 at both ends of [0, 1].
//
// GMRES has an exact preconditioner, so neither integrator's work should grow with the number of points.
// ctest: --largest 1000
#include <sunlinsol/sunlinsol_spgmr.h>

#include "porting/race.hpp"

namespace {

struct Rod {
  long n;
  double reaction;
  double coupling = std::pow(n + 1, 2);
  std::vector<double> inverse_pivots = std::vector<double>(n);

  double diffusion(const double* u, long i) const {
    return coupling * ((i > 0 ? u[i - 1] : 0) - 2 * u[i] + (i + 1 < n ? u[i + 1] : 0));
  }
  double reaction_slope(double u) const { return reaction * (1 - 3 * u * u); }
};

int rhs(double t, N_Vector y, N_Vector f, void* data) {
  const Rod& rod = *static_cast<Rod*>(data);
  const double* u = NV_DATA_S(y);
  const double source = std::sin(10 * t);
  for (long i = 0; i < rod.n; ++i)
    NV_Ith_S(f, i) = rod.diffusion(u, i) + source + rod.reaction * u[i] * (1 - u[i] * u[i]);
  return 0;
}

int times(N_Vector v, N_Vector out, double /*t*/, N_Vector y, N_Vector /*f*/, void* data, N_Vector /*work*/) {
  const Rod& rod = *static_cast<Rod*>(data);
  for (long i = 0; i < rod.n; ++i)
    NV_Ith_S(out, i) = rod.diffusion(NV_DATA_S(v), i) + rod.reaction_slope(NV_Ith_S(y, i)) * NV_Ith_S(v, i);
  return 0;
}

/// The tridiagonal I - gamma J is factored for each solve, since ARKStep changes gamma without a set-up.
int precondition(double /*t*/, N_Vector y, N_Vector /*f*/, N_Vector r, N_Vector z, double gamma,
                 double /*tolerance*/, int /*side*/, void* data) {
  Rod& rod = *static_cast<Rod*>(data);
  const double side = gamma * rod.coupling;
  double* x = NV_DATA_S(z);
  double inverse = 0;
  double carried = 0;
  for (long i = 0; i < rod.n; ++i) {
    inverse = 1 / (1 + 2 * side - gamma * rod.reaction_slope(NV_Ith_S(y, i)) - side * side * inverse);
    rod.inverse_pivots[i] = inverse;
    x[i] = carried = (NV_Ith_S(r, i) + side * carried) * inverse;
  }
  for (long i = rod.n - 2; i >= 0; --i) x[i] += side * rod.inverse_pivots[i] * x[i + 1];
  return 0;
}

void compare(example::Options& options) {
  long largest = 10000;
  double tolerance = 1e-6;
  bool linear = false;
  options.add("largest", &largest, "the most points; runs start at 100, and grow tenfold");
  options.add("tolerance", &tolerance, "relative and absolute");
  options.add("linear", &linear, "leave the reaction out, and tell the integrators so");
  options.parse();
  const example::Context context = example::make_context();
  for (long n = 100; n <= largest; n *= 10) {
    Rod rod{n, linear ? 0.0 : 20.0};
    std::vector<double> values(n);
    for (long i = 0; i < n; ++i) {
      const double x = static_cast<double>(i + 1) / static_cast<double>(n + 1);
      values[i] = std::sin(M_PI * x) * std::cos(8 * x);
    }
    const example::Vector start = example::make_vector(values, context);
    start->ops->nvgetarraypointer = nullptr;  // and so for its clones
    const auto gmres = [&] { return SUNLinSol_SPGMR(start.get(), SUN_PREC_LEFT, 0, context.get()); };
    example::race({rhs, times, nullptr, precondition, &rod, linear, start.get(), 1, gmres}, tolerance);
  }
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(argc, argv, "schurstep and ARKStep on the program's own solver and vector.", compare);
}
