// The races in two and three dimensions.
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

}  // namespace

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
