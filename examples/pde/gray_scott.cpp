// The Gray-Scott reaction of two species on the unit square, periodic, by second differences:
//
//   u_t = Du Laplace(u) - u v^2 + feed (1 - u)
//   v_t = Dv Laplace(v) + u v^2 - (feed + kill) v
//
// A few seeds of v grow into a labyrinth; Pearson (1993) maps the patterns of other feed and kill rates.
// A holds the diffusion and the linear decay as a plain sparse matrix, in which schurstep finds the two
// grids.
//
// needs: SUNDIALS::cvode
// ctest: --size 12 --end 200 --outputs 4
#include <cmath>

#include "pde/replay.hpp"

using namespace example;

namespace {

constexpr double kDiffusivity[] = {2e-5, 1e-5};

/// y holds all of u and then all of v, each by rows.
struct GrayScott {
  double feed = 0.037;
  double kill = 0.06;
  long m = 0;  ///< points along a side

  long index(int species, long i, long j) const { return (species * m + (j + m) % m) * m + (i + m) % m; }

  Matrix matrix(const Context& context) const {
    std::vector<Entry> entries;
    for (const int s : {0, 1}) {
      const double coupling = kDiffusivity[s] * m * m;
      for (long j = 0; j < m; ++j) {
        for (long i = 0; i < m; ++i) {
          const long row = index(s, i, j);
          entries.push_back({row, row, -4 * coupling - feed - s * kill});
          for (const long d : {-1, 1}) {
            entries.push_back({row, index(s, i + d, j), coupling});
            entries.push_back({row, index(s, i, j + d), coupling});
          }
        }
      }
    }
    return make_sparse(2 * m * m, std::move(entries), context);
  }

  static int reaction(sunrealtype /*t*/, N_Vector y, N_Vector result, void* data) {
    const GrayScott& self = *static_cast<const GrayScott*>(data);
    const long cells = self.m * self.m;
    const double* u = N_VGetArrayPointer(y);
    const double* v = u + cells;
    double* f = N_VGetArrayPointer(result);
    for (long i = 0; i < cells; ++i) {
      const double rate = u[i] * v[i] * v[i];
      f[i] = self.feed - rate;
      f[cells + i] = rate;
    }
    return 0;
  }

  Values start() const {
    Values y(2 * m * m);
    for (long j = 0; j < m; ++j) {
      for (long i = 0; i < m; ++i) {
        const auto seed = [&](double x0, double y0) {
          return std::exp(-400 * (std::pow(1.0 * i / m - x0, 2) + std::pow(1.0 * j / m - y0, 2)));
        };
        const double seeds = seed(0.3, 0.3) + seed(0.7, 0.45) + seed(0.42, 0.72);
        y[index(0, i, j)] = 1 - seeds / 2;
        y[index(1, i, j)] = seeds / 2;
      }
    }
    return y;
  }
};

void solve(Options& options) {
  GrayScott equation;
  options.add("feed", &equation.feed, "the rate at which u is fed");
  options.add("kill", &equation.kill, "the rate at which v is removed, beyond that");
  Simulation run(options, {128, "grid points along a side", 3000, 60, 100});
  const long m = equation.m = run.size;
  const Vector y = make_vector(equation.start(), run.context);
  const Matrix a = equation.matrix(run.context);

  SchurStepMem mem = run.adopt(SchurStepCreate(GrayScott::reaction, a.get(), 0, y.get(), run.context.get()));
  run.check(SchurStepSetUserData(mem, &equation));
  run.check(SchurStepSStolerances(mem, run.tolerance, run.tolerance));
  const auto multiply = [&](N_Vector u, N_Vector out) { SUNMatMatvec(a.get(), u, out); };
  Replay replay(run, GrayScott::reaction, &equation, multiply, y, 50);
  run.record(0, values_of(y));
  for (double t : run.output_times()) {
    run.check(SchurStepEvolve(mem, t, y.get(), &t, ARK_NORMAL));
    run.record(t, values_of(y));
    replay.record(t, y);
  }

  const double* v = N_VGetArrayPointer(y.get()) + m * m;
  const double last = 1 - 1.0 / m;
  plot_image(run.picture,
             {"Gray-Scott: v at the end", "x", "y", false, false, "set size square; set cblabel 'v'"},
             {Values(v, v + m * m), m, 0, last, 0, last});
  replay.compare();
  run.conclude("CVODE, over the first and the last stretch");
}

}  // namespace

int main(int argc, char** argv) {
  return run(argc, argv, "Grows a Gray-Scott pattern in two dimensions, and compares with CVODE.", solve);
}
