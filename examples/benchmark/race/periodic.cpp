// The races on periodic grids whose operators are of fourth order. doc/performance.md states each equation.
#include <algorithm>
#include <array>

#include "benchmark/race/equations.hpp"

#if SCHURSTEP_WITH_FFTW
#include <fftw3.h>

namespace race {
namespace {

/// The coefficients of 1, L and L^2, where L is the five-point Laplacian.
using Polynomial = std::array<double, 3>;

struct Torus {
  long nx;
  long ny;
  double spacing;

  long size() const { return nx * ny; }
  long modes() const { return (nx / 2 + 1) * ny; }

  /// out = L x
  void laplacian(const double* x, double* __restrict out) const {
    const double c = 1 / square(spacing);
    for (long j = 0; j < ny; ++j) {
      const double* u = x + j * nx;
      const double* south = x + (j + ny - 1) % ny * nx;
      const double* north = x + (j + 1) % ny * nx;
      const auto set = [&](long i, long west, long east) {
        out[j * nx + i] = c * (u[west] + u[east] + south[i] + north[i] - 4 * u[i]);
      };
      for (long i = 1; i < nx - 1; ++i) set(i, i - 1, i + 1);
      set(0, nx - 1, 1);
      set(nx - 1, nx - 2, 0);
    }
  }

  /// The eigenvalue of L for a mode of FFTW's real transform.
  double eigenvalue(long mode) const {
    const long line = mode / (nx / 2 + 1);
    return -4 * (square(std::sin(kPi * (mode % (nx / 2 + 1)) / nx)) + square(std::sin(kPi * line / ny))) /
           square(spacing);
  }

  Entries entries(const Polynomial& p) const {
    const double c = 1 / square(spacing);
    const example::Entry stencil[] = {{0, 0, -4 * c}, {-1, 0, c}, {1, 0, c}, {0, -1, c}, {0, 1, c}};
    Entries a;
    for (long k = 0; k < size(); ++k) {
      const auto add = [&](long i, long j, double value) {
        a.push_back({k, (k % nx + i + nx) % nx + (k / nx + j + ny) % ny * nx, value});
      };
      add(0, 0, p[0]);
      for (const auto& [i, j, value] : stencil) {
        add(i, j, p[1] * value);
        for (const auto& next : stencil) add(i + next.row, j + next.column, p[2] * value * next.value);
      }
    }
    return a;
  }

  /// A sum of random waves, with wave numbers up to `highest`, and about this amplitude.
  Values noise(double mean, double amplitude, double highest, unsigned seed) const {
    constexpr int kWaves = 40;
    Uniform uniform(seed);
    Values u(size(), mean);
    for (int wave = 0; wave < kWaves; ++wave) {
      const auto number = [&](long points) {
        return 2 * kPi / points * std::round((2 * uniform() - 1) * highest * spacing * points / (2 * kPi));
      };
      const double kx = number(nx);
      const double ky = number(ny);
      const double phase = 2 * kPi * uniform();
      for (long j = 0; j < ny; ++j) {
        for (long i = 0; i < nx; ++i)
          u[j * nx + i] += amplitude / std::sqrt(kWaves) * std::cos(kx * i + ky * j + phase);
      }
    }
    return u;
  }
};

/// The problem as a spectral code has it, with two real transforms in F.
template <class Rate>
void set_modes(Problem& problem, const Torus& grid, const Polynomial& p, Rate rate, bool conserved) {
  const long n = grid.size();
  const long count = grid.modes();
  const std::shared_ptr<double> points(fftw_alloc_real(n), fftw_free);
  const std::shared_ptr<double> modes(fftw_alloc_real(2 * count), fftw_free);
  auto* complex = reinterpret_cast<fftw_complex*>(modes.get());
  const auto nx = static_cast<int>(grid.nx);
  const auto ny = static_cast<int>(grid.ny);
  const std::shared_ptr<fftw_plan_s> backward(
      fftw_plan_dft_c2r_2d(ny, nx, complex, points.get(), FFTW_MEASURE), fftw_destroy_plan);
  const std::shared_ptr<fftw_plan_s> forward(
      fftw_plan_dft_r2c_2d(ny, nx, points.get(), complex, FFTW_MEASURE), fftw_destroy_plan);
  const auto synthesise = [=](const double* y) {
    std::copy_n(y, 2 * count, modes.get());
    fftw_execute(backward.get());
  };
  problem.to_points = [=](const double* y, double* out) {
    synthesise(y);
    std::copy_n(points.get(), n, out);
  };

  Problem& spectral = *(problem.in_modes = std::make_shared<Problem>());
  for (long i = 0; i < n; ++i) points.get()[i] = problem.y0[i] / n;
  fftw_execute(forward.get());
  spectral.y0.assign(modes.get(), modes.get() + 2 * count);
  for (long k = 0; k < count; ++k)
    spectral.symbol.emplace_back(p[0] + grid.eigenvalue(k) * (p[1] + grid.eigenvalue(k) * p[2]));
  const Values scale = tabulate(count, [&](long k) { return (conserved ? grid.eigenvalue(k) : 1.0) / n; });
  spectral.forcing = [=](double /*t*/, const double* y, double* f) {
    synthesise(y);
    std::transform(points.get(), points.get() + n, points.get(), rate);
    fftw_execute(forward.get());
    const double* z = modes.get();
    for (long k = 0; k < count; ++k) {
      f[2 * k] = scale[k] * z[2 * k];
      f[2 * k + 1] = scale[k] * z[2 * k + 1];
    }
  };
}

Problem polynomial_in_laplacian(const Torus& grid, const Polynomial& p, Values start,
                                const Context& context) {
  const long n = grid.size();
  Problem problem;
  problem.y0 = std::move(start);
  problem.set_entries(grid.entries(p), context);
  problem.add_product = [grid, p, n, work = std::make_shared<Values>(2 * n)](const double* x, double* sum) {
    double* once = work->data();
    double* twice = once + n;
    grid.laplacian(x, once);
    grid.laplacian(once, twice);
    for (long i = 0; i < n; ++i) sum[i] += p[0] * x[i] + p[1] * once[i] + p[2] * twice[i];
  };
  problem.peers = "etdrk4,cvode-gmres";
  problem.reference_tolerance = kQuickReference;
  return problem;
}

/// u_t = r u - (1 + L)^2 u + g u^2 - u^3
Problem swift_hohenberg(const Torus& grid, double r, double g, Values start, const Context& context) {
  const Polynomial p{r - 1, -2, -1};
  Problem problem = polynomial_in_laplacian(grid, p, std::move(start), context);
  const auto rate = [g](double u) { return (g - u) * u * u; };
  set_reaction(problem, rate, [g](double u) { return (2 * g - 3 * u) * u; });
  set_modes(problem, grid, p, rate, false);
  return problem;
}

/// u_t = L (u^3 - u - width^2 L u)
Problem cahn_hilliard(const Torus& grid, double width, Values start, const Context& context) {
  const Polynomial p{0, -1, -square(width)};
  Problem problem = polynomial_in_laplacian(grid, p, std::move(start), context);
  const auto cube = [](double u) { return u * u * u; };
  problem.forcing = [grid, cube, work = std::make_shared<Values>(grid.size())](double /*t*/, const double* y,
                                                                               double* f) {
    std::transform(y, y + grid.size(), work->begin(), cube);
    grid.laplacian(work->data(), f);
  };
  set_modes(problem, grid, p, cube, true);
  return problem;
}

}  // namespace

Problem swifthohenberg(long m, const Context& context) {
  const Torus grid{m, m, kPi / 8};
  Problem problem = swift_hohenberg(grid, 0.3, 0, grid.noise(0, 0.3, 1.5, 1), context);
  problem.end = 40;
  return problem;
}

Problem cahnhilliard(long m, const Context& context) {
  const Torus grid{m, m, 0.5};
  Problem problem = cahn_hilliard(grid, 1, grid.noise(0, 0.2, 1, 2), context);
  problem.end = 20;
  return problem;
}

/// Hexagons, on an oblong.
Problem swifthohenberg2(long m, const Context& context) {
  const Torus grid{m, 5 * m / 8, 0.55};
  Problem problem = swift_hohenberg(grid, 0.1, 1, grid.noise(0, 0.15, 1.3, 11), context);
  problem.end = 60;
  return problem;
}

/// Droplets of the lesser phase.
Problem cahnhilliard2(long m, const Context& context) {
  const Torus grid{m, 3 * m / 5, 0.4};
  Problem problem = cahn_hilliard(grid, 0.8, grid.noise(0.3, 0.15, 1.2, 12), context);
  problem.end = 25;
  return problem;
}

}  // namespace race
#endif
