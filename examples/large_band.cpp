// A million unknowns with the default options: u_t = (k u_x)_x + 1 / (1 + u^2) + source on [0, 1], with
// k = 1 + x and u = 0 at the ends. The second difference is exact for the solution x (1 - x) (2 + sin t).
// ctest: --size 3000
// ctest: --size 3000 --additive
#include <schurstep/schurstep.h>
#include <sys/resource.h>

#include <cmath>
#include <cstdio>

#include "common/program.hpp"
#include "common/sundials.hpp"

namespace {

struct Rod {
  long n;

  double place(long i) const { return static_cast<double>(i + 1) / static_cast<double>(n + 1); }
  /// k / dx^2, between the points i - 1 and i.
  double conductance(long i) const {
    const auto cells = static_cast<double>(n + 1);
    return cells * (cells + static_cast<double>(i) + 0.5);
  }
  std::vector<double> exact(double t) const {
    std::vector<double> u(n);
    for (long i = 0; i < n; ++i) u[i] = place(i) * (1 - place(i)) * (2 + std::sin(t));
    return u;
  }
};

int reaction(double t, N_Vector y, N_Vector out, void* data) {
  const Rod rod = *static_cast<Rod*>(data);
  const double* u = N_VGetArrayPointer(y);
  double* f = N_VGetArrayPointer(out);
  const double height = 2 + std::sin(t);
  const double rise = std::cos(t);
  for (long i = 0; i < rod.n; ++i) {
    const double x = rod.place(i);
    const double exact = x * (1 - x) * height;
    f[i] = 1 / (1 + u[i] * u[i]) - 1 / (1 + exact * exact) + x * (1 - x) * rise + (1 + 4 * x) * height;
  }
  return 0;
}

int diffusion(double /*t*/, N_Vector y, N_Vector out, void* data) {
  const Rod rod = *static_cast<Rod*>(data);
  const double* u = N_VGetArrayPointer(y);
  double* f = N_VGetArrayPointer(out);
  for (long i = 0; i < rod.n; ++i) {
    f[i] = rod.conductance(i + 1) * ((i + 1 < rod.n ? u[i + 1] : 0) - u[i]) -
           rod.conductance(i) * (u[i] - (i > 0 ? u[i - 1] : 0));
  }
  return 0;
}

example::Matrix matrix_of(const Rod& rod, const example::Context& context) {
  example::Matrix a = example::make_band(rod.n, 1, 1, context);
  for (long i = 0; i < rod.n; ++i) {
    SM_ELEMENT_B(a, i, i) = -rod.conductance(i) - rod.conductance(i + 1);
    if (i > 0) SM_ELEMENT_B(a, i, i - 1) = SM_ELEMENT_B(a, i - 1, i) = rod.conductance(i);
  }
  return a;
}

void solve(example::Options& options) {
  Rod rod{1000000};
  double end = 2;
  bool additive = false;
  options.add("size", &rod.n, "the number of unknowns");
  options.add("time", &end, "the end time");
  options.add("additive", &additive, "give no matrix, and have A found from fi");
  options.parse();

  const example::Context context = example::make_context();
  const example::Vector y = example::make_vector(rod.exact(0), context);
  const example::Timer timer;
  SchurStepMem mem =
      additive ? SchurStepCreateAdditive(reaction, diffusion, 0, y.get(), context.get())
               : SchurStepCreate(reaction, matrix_of(rod, context).get(), 0, y.get(), context.get());
  SchurStepSetUserData(mem, &rod);
  SchurStepSStolerances(mem, 1e-6, 1e-6);
  double t = 0;
  const int flag = SchurStepEvolve(mem, end, y.get(), &t, ARK_NORMAL);
  const double seconds = timer.seconds();
  long steps = 0;
  SchurStepGetNumSteps(mem, &steps);
  if (flag >= 0) SchurStepPrintPlan(mem, stdout);
  SchurStepFree(&mem);
  if (flag < 0) throw std::runtime_error("the integration failed");

  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  const double error = example::relative_error(y, rod.exact(end));
  std::printf("%ld steps in %.2f s, with a peak of %.2f GiB and an error of %.1e\n", steps, seconds,
              static_cast<double>(usage.ru_maxrss) / (1 << 20), error);
  example::check_error(error, 2e-5);
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(argc, argv, "A band operator with a million unknowns.", solve);
}
