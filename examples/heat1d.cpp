// The last example of Zoto and Bowman, "Schur Decomposition for Stiff Differential Equations" (2023):
//
//   y_t = y_xx + 1 / (1 + y^2) + g(x, t)  on 0 < x < 1,  with y = 2 at both ends.
//
// g makes u = q (1 + sin t) + 2 the solution, where q = 10 x (1 - x). Second differences are exact for it,
// so all of the error that is printed comes from the time steps.
//
// ctest: --size 100
// ctest: --size 50 --end 2 --method ERK43ZB --form split --tolerance 1e-5
// ctest: --size 20 --end 1 --method ERK4HO5 --form matrix --step 0.01 --max-error 1e-6
#include <algorithm>
#include <cmath>

#include "common/csv.hpp"
#include "common/integrator.hpp"

namespace {

using namespace example;

constexpr double kBoundaryValue = 2;

class Heat {
 public:
  explicit Heat(long n) : n_(n), coupling_(std::pow(n + 1.0, 2)), q_(n) {
    for (long i = 0; i < n; ++i) {
      const double x = (i + 1.0) / (n + 1.0);
      q_[i] = 10 * x * (1 - x);
    }
  }

  /// A, the second difference on the n interior points.
  Matrix matrix(const Context& context) const {
    Matrix a = make_band(n_, 1, 1, context);
    for (long i = 0; i < n_; ++i) {
      SM_ELEMENT_B(a, i, i) = -2 * coupling_;
      if (i > 0) SM_ELEMENT_B(a, i, i - 1) = SM_ELEMENT_B(a, i - 1, i) = coupling_;
    }
    return a;
  }

  /// F: the reaction, g, and what the boundary values add to the first and last differences.
  static int forcing(sunrealtype t, N_Vector state, N_Vector result, void* data) {
    const Heat& heat = *static_cast<const Heat*>(data);
    const double* y = N_VGetArrayPointer(state);
    double* f = N_VGetArrayPointer(result);
    const double amplitude = 1 + std::sin(t);
    const double rate = std::cos(t);
    for (long i = 0; i < heat.n_; ++i) {
      const double u = heat.q_[i] * amplitude + kBoundaryValue;
      f[i] = 1 / (1 + y[i] * y[i]) - 1 / (1 + u * u) + heat.q_[i] * rate + 20 * amplitude;
    }
    f[0] += kBoundaryValue * heat.coupling_;
    f[heat.n_ - 1] += kBoundaryValue * heat.coupling_;
    return 0;
  }

  std::vector<double> solution(double t) const {
    std::vector<double> u = q_;
    for (double& value : u) value = value * (1 + std::sin(t)) + kBoundaryValue;
    return u;
  }

 private:
  long n_;
  double coupling_;  ///< 1 / dx^2
  std::vector<double> q_;
};

void solve(Options& options) {
  long n = 1000;
  double end = 20;
  long outputs = 20;
  double max_error = 0;
  std::string csv_path;
  Settings settings;
  options.add("size", &n, "interior grid points");
  options.add("end", &end, "end time");
  settings.add_to(options);
  options.add("outputs", &outputs, "times at which the error is measured");
  options.add("csv", &csv_path, "write the solution at those times to this file, or - for standard output");
  options.add("max-error", &max_error, "fail above this error (default 20 tolerances, or none with --step)");
  options.parse();
  if (max_error == 0) {
    max_error =
        settings.fixed_step > 0 ? HUGE_VAL : 20 * std::max(settings.tolerance, settings.absolute_tolerance);
  }

  const Context context = make_context();
  Heat heat(n);
  const Vector y = make_vector(heat.solution(0), context);
  Csv csv(csv_path, trajectory_columns(n));
  csv.row(0, N_VGetArrayPointer(y.get()));
  std::fprintf(csv.log(), "Heat equation: n = %ld, t from 0 to %g, %s\n\n", n, end, settings.method.c_str());

  const Timer timer;
  Integrator integrator(Heat::forcing, &heat, heat.matrix(context), y, settings, context);
  integrator.check(SchurStepSetStopTime(integrator.get(), end));
  double error = 0;
  for (long k = 1; k <= outputs; ++k) {
    const double t = integrator.evolve(output_time(k, outputs, end), y);
    error = std::max(error, relative_error(y, heat.solution(t)));
    csv.row(t, N_VGetArrayPointer(y.get()));
  }

  integrator.report(timer.seconds(), csv.log());
  std::fprintf(csv.log(), "error  %.2e (the largest at %ld times, relative to max |u|)\n", error, outputs);
  check_error(error, max_error);
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Solves a forced nonlinear heat equation, and compares with its exact solution.",
             solve);
}
