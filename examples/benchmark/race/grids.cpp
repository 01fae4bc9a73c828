// The races in two and three dimensions.
#include <algorithm>

#include "benchmark/race/equations.hpp"

namespace race {
namespace {

/// sum += c (the sum over neighbours of their difference from x), on a grid of m x m x layers cells.
void add_neumann_laplacian(long m, long layers, double c, const double* x, double* sum) {
  for (long line = 0; line < m * layers; ++line) {
    const double* u = x + line * m;
    double* out = sum + line * m;
    // A cell on the boundary is its own neighbour.
    const double* south = line % m > 0 ? u - m : u;
    const double* north = line % m < m - 1 ? u + m : u;
    const double* below = line >= m ? u - m * m : u;
    const double* above = line < m * (layers - 1) ? u + m * m : u;
    const auto across = [&](long i) { return south[i] + north[i] + below[i] + above[i] - 6 * u[i]; };
    for (long i = 1; i < m - 1; ++i) out[i] += c * (u[i - 1] + u[i + 1] + across(i));
    out[0] += c * (u[0] + u[1] + across(0));
    out[m - 1] += c * (u[m - 2] + u[m - 1] + across(m - 1));
  }
}

/// u_t = diffusion Laplace(u) + u - u^3, cell-centred, with Neumann ends. `start` takes pi (x, y, z).
Problem allen_cahn(long m, long layers, double diffusion, double (*start)(double, double, double),
                   const Context& context) {
  const long n = m * m * layers;
  const double c = diffusion * square(m);
  const auto angle = [m](long index) { return kPi * (index % m + 0.5) / m; };
  Problem problem;
  problem.y0 = tabulate(n, [&](long i) { return start(angle(i), angle(i / m), angle(i / m / m)); });
  set_bistable_reaction(problem);
  Diagonals a;
  Values& centre = a[0] = Values(n);
  for (long stride = 1; stride < n; stride *= m) {
    const Values& lower = a[-stride] = tabulate(n, [&](long i) { return i / stride % m > 0 ? c : 0; });
    const Values& upper = a[stride] = tabulate(n, [&](long i) { return i / stride % m < m - 1 ? c : 0; });
    for (long i = 0; i < n; ++i) centre[i] -= lower[i] + upper[i];
  }
  problem.set_sparse(std::move(a), context);
  problem.add_product = [=](const double* x, double* sum) { add_neumann_laplacian(m, layers, c, x, sum); };
  problem.end = 10;
  problem.peers = "cvode-cg,arkstep4-cg";
  return problem;
}

/// A function on the unit square.
using Surface = double (*)(double x, double y);

/// u_t = v and v_t = div(c^2 grad u) - damping v + force(u), on nx x ny points of the unit square with u = 0
/// around them. All of u comes first, then v.
template <class Force>
Problem wave_equation(long nx, long ny, Surface speed, double damping, Force force, Surface start,
                      const Context& context) {
  const long n = nx * ny;
  const double dx = 1 / (nx + 1.0);
  const double dy = 1 / (ny + 1.0);
  Diagonals a;
  for (const long offset : {-n - nx, -n - 1, -n, -n + 1, -n + nx, 0L, n}) a[offset].resize(2 * n);
  Problem problem;
  problem.y0.resize(2 * n);
  for (long k = 0; k < n; ++k) {
    const long i = k % nx;
    const long j = k / nx;
    const double x = (i + 1) * dx;
    const double y = (j + 1) * dy;
    const auto couple = [&](long offset, bool inside, double coupling) {
      if (inside) a[offset - n][n + k] = coupling;
      a[-n][n + k] -= coupling;
    };
    couple(-1, i > 0, square(speed((i + 0.5) * dx, y) / dx));
    couple(1, i < nx - 1, square(speed((i + 1.5) * dx, y) / dx));
    couple(-nx, j > 0, square(speed(x, (j + 0.5) * dy) / dy));
    couple(nx, j < ny - 1, square(speed(x, (j + 1.5) * dy) / dy));
    a[n][k] = 1;
    a[0][n + k] = -damping;
    problem.y0[k] = start(x, y);
  }
  problem.forcing = [n, force](double /*t*/, const double* y, double* f) {
    std::fill_n(f, n, 0.0);
    for (long k = 0; k < n; ++k) f[n + k] = force(y[k]);
  };
  problem.set_sparse(a, context);
  problem.add_product = [n, nx, damping, south = a[-n - nx], west = a[-n - 1], centre = a[-n],
                         east = a[1 - n], north = a[nx - n]](const double* y, double* __restrict sum) {
    const auto row = [&](long k, double below, double left) {
      const long r = n + k;
      sum[k] += y[r];
      sum[r] += south[r] * below + west[r] * left + centre[r] * y[k] + east[r] * y[k + 1] +
                north[r] * y[k + nx] - damping * y[r];
    };
    for (long k = 0; k < nx; ++k) row(k, 0, k > 0 ? y[k - 1] : 0);
    for (long k = nx; k < n; ++k) row(k, y[k - nx], y[k - 1]);
  };
  problem.peers = "erkstep5,erkstep4,erkstep8,cvode-adams";
  problem.reference_tolerance = kQuickReference;
  return problem;
}

/// u_t + div(v u) = diffusion Laplace(u) + growth u (1 - u), by upwind fluxes between nx x ny cells of the
/// unit square. v is the curl of `stream`, which is constant on the boundary.
Problem upwind_transport(long nx, long ny, Surface stream, double diffusion, double growth, Surface start,
                         const Context& context) {
  const long n = nx * ny;
  const double dx = 1.0 / nx;
  const double dy = 1.0 / ny;
  Diagonals a;
  for (const long offset : {-nx, -1L, 0L, 1L, nx}) a[offset].resize(n);
  const auto face = [&](long k, long stride, double flow, double conductance) {
    const double forward = std::max(flow, 0.0) + conductance;
    const double backward = std::max(-flow, 0.0) + conductance;
    a[0][k] -= a[-stride][k + stride] = forward;
    a[0][k + stride] -= a[stride][k] = backward;
  };
  Problem problem;
  for (long k = 0; k < n; ++k) {
    const double x = (k % nx + 1) * dx;
    const long line = k / nx;
    const double y = (line + 1) * dy;
    if (k % nx < nx - 1) face(k, 1, (stream(x, y) - stream(x, y - dy)) / (dx * dy), diffusion / square(dx));
    if (line < ny - 1) face(k, nx, (stream(x - dx, y) - stream(x, y)) / (dx * dy), diffusion / square(dy));
    problem.y0.push_back(start(x - dx / 2, y - dy / 2));
  }
  set_reaction(
      problem, [growth](double u) { return growth * u * (1 - u); },
      [growth](double u) { return growth * (1 - 2 * u); });
  problem.set_sparse(std::move(a), context);
  problem.peers = "erkstep5,erkstep4,erkstep3,cvode-adams";
  problem.reference_tolerance = kQuickReference;
  return problem;
}

}  // namespace

Problem wave(long m, const Context& context) {
  const auto speed = [](double x, double y) {
    return 1 + 0.4 * std::sin(2 * kPi * x) * std::cos(kPi * y * (1 + x));
  };
  const auto start = [](double x, double y) {
    return 2 * std::exp(-150 * (square(x - 0.4) + square(y - 0.55)));
  };
  Problem problem = wave_equation(
      m, m, speed, 0, [](double u) { return -10 * u * u * u; }, start, context);
  problem.end = 1;
  return problem;
}

Problem upwind(long m, const Context& context) {
  const auto stream = [](double x, double y) { return square(std::sin(kPi * x) * std::sin(kPi * y)) / kPi; };
  const auto start = [](double x, double y) { return std::exp(-80 * (square(x - 0.5) + square(y - 0.75))); };
  Problem problem = upwind_transport(m, m, stream, 1e-4, 1, start, context);
  problem.end = 1;
  return problem;
}

/// The damped sine-Gordon equation, with a slow lens in the way of a ridge.
Problem wave2(long m, const Context& context) {
  const auto speed = [](double x, double y) {
    return 2 - 1.2 * std::exp(-25 * (square(x - 0.6) + square(y - 0.45)));
  };
  const auto start = [](double x, double y) {
    return 3 * std::exp(-200 * square(x - 0.3)) * square(std::sin(kPi * y));
  };
  Problem problem = wave_equation(
      m, 3 * m / 5, speed, 0.3, [](double u) { return -40 * std::sin(u); }, start, context);
  problem.end = 0.8;
  return problem;
}

/// A front between two gyres.
Problem upwind2(long m, const Context& context) {
  const auto stream = [](double x, double y) {
    return 0.25 * std::sin(2 * kPi * x * (0.7 + 0.3 * x)) * std::sin(kPi * y);
  };
  const auto start = [](double x, double y) { return 1 / (1 + std::exp(25 * (y + 0.2 * x - 0.5))); };
  Problem problem = upwind_transport(m, m / 2, stream, 2e-5, 3, start, context);
  problem.end = 1.5;
  return problem;
}

Problem allencahn2d(long m, const Context& context) {
  const auto start = [](double x, double y, double /*z*/) {
    using std::cos;
    return 0.3 * cos(3 * x) * cos(2 * y) + 0.2 * cos(5 * x) + 0.2 * cos(x) * cos(6 * y) + 0.02;
  };
  return allen_cahn(m, 1, 0.002, start, context);
}

Problem allencahn3d(long m, const Context& context) {
  const auto start = [](double x, double y, double z) {
    using std::cos;
    return 0.3 * cos(x) * cos(y) + 0.2 * cos(2 * z) + 0.2 * cos(3 * x) * cos(2 * y) * cos(z) + 0.02;
  };
  return allen_cahn(m, m, 0.02, start, context);
}

/// u_t = div(k grad u) - v . grad u + u (1 - u) in a vortex, by centred differences, with u = 0 on the
/// boundary.
Problem advection2d(long m, const Context& context) {
  const double dx = 1 / (m + 1.0);
  const auto k = [dx](double x, double y) {
    return 0.01 * (1 + 0.5 * std::sin(kPi * x * (2 * y + 1))) / square(dx);
  };
  const auto swirl = [dx](double a, double b) {
    return square(std::sin(kPi * a)) * std::sin(2 * kPi * b) / (2 * dx);
  };
  Problem problem;
  Diagonals a;
  for (long j = 1; j <= m; ++j) {
    for (long i = 1; i <= m; ++i) {
      const double x = i * dx;
      const double y = j * dx;
      const double west = k(x - dx / 2, y), east = k(x + dx / 2, y);
      const double south = k(x, y - dx / 2), north = k(x, y + dx / 2);
      a[-m].push_back(j > 1 ? south - swirl(y, x) : 0);
      a[-1].push_back(i > 1 ? west + swirl(x, y) : 0);
      a[0].push_back(-west - east - south - north);
      a[1].push_back(i < m ? east - swirl(x, y) : 0);
      a[m].push_back(j < m ? north + swirl(y, x) : 0);
      problem.y0.push_back(16 * x * (1 - x) * y * (1 - y) *
                           std::exp(-40 * (square(x - 0.5) + square(y - 0.7))));
    }
  }
  set_reaction(
      problem, [](double u) { return u * (1 - u); }, [](double u) { return 1 - 2 * u; });
  problem.set_sparse(std::move(a), context);
  problem.end = 1;
  problem.peers = "cvode-gmres-adi,arkstep4-gmres-adi";
  return problem;
}

}  // namespace race
