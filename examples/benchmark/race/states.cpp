// The races on sets of states: probabilities, amplitudes, and points that all interact. doc/performance.md
// states each equation.
#include <algorithm>
#include <array>
#include <numeric>

#include "benchmark/race/equations.hpp"
#include "common/program.hpp"

namespace race {
namespace {

struct Jump {
  long dx;
  long dy;
  std::function<double(double x, double y)> propensity;
};

/// The master equation of two species, with under nx and ny molecules, from Poisson's distributions with
/// these means. A reaction that would leave those states does not happen.
Problem master_equation(long nx, long ny, const std::vector<Jump>& reactions, double mean_x, double mean_y,
                        const Context& context) {
  const long n = nx * ny;
  const auto poisson = [](double mean, double k) {
    return std::exp(k * std::log(mean) - mean - std::lgamma(k + 1));
  };
  Problem problem;
  Diagonals a{{0, Values(n)}};
  for (long y = 0; y < ny; ++y) {
    for (long x = 0; x < nx; ++x) {
      problem.y0.push_back(poisson(mean_x, x) * poisson(mean_y, y));
      for (const Jump& r : reactions) {
        if (x + r.dx < 0 || x + r.dx >= nx || y + r.dy < 0 || y + r.dy >= ny) continue;
        const long jump = r.dx + r.dy * nx;
        a[-jump].resize(n);
        a[-jump][y * nx + x + jump] += r.propensity(x, y);
        a[0][y * nx + x] -= r.propensity(x, y);
      }
    }
  }
  // The races have one tolerance, relative and absolute, so the largest entry is made 1.
  const double peak = *std::max_element(problem.y0.begin(), problem.y0.end());
  for (double& p : problem.y0) p /= peak;
  problem.set_sparse(std::move(a), context);
  problem.peers = "cvode-gmres,erkstep4";
  problem.reference_tolerance = kQuickReference;
  return problem;
}

struct Chain {
  double exchange;    ///< of x x + y y, between neighbours
  double ising;       ///< of z z
  double transverse;  ///< the field along x
  double disorder;    ///< the largest random field along z
  double drive;       ///< the amplitude of a field along z that alternates from spin to spin
  double frequency;
  bool interleaved;  ///< whether the real and imaginary parts of an amplitude are neighbours
};

/// i psi' = (H + drive sin(frequency t) D) psi, from the Neel state, with H in A.
Problem spin_chain(long count, const Chain& chain, const Context& context) {
  if (count > 24) throw example::UsageError("a chain has at most 24 spins");
  const long n = 1L << count;
  const long stride = chain.interleaved ? 2 : 1;
  const long gap = chain.interleaved ? 1 : n;
  Uniform uniform(5);
  const Values fields = tabulate(count, [&](long /*spin*/) { return chain.disorder * (2 * uniform() - 1); });
  Entries a;
  Values staggered(n);
  for (long state = 0; state < n; ++state) {
    const auto add = [&](long other, double value) {
      if (value == 0) return;
      a.push_back({state * stride, other * stride + gap, value});
      a.push_back({state * stride + gap, other * stride, -value});
    };
    const auto z = [state](long spin) { return (state >> spin & 1) != 0 ? 1.0 : -1.0; };
    for (long spin = 0; spin < count; ++spin) {
      staggered[state] += spin % 2 == 0 ? z(spin) : -z(spin);
      add(state, fields[spin] * z(spin));
      add(state ^ (1L << spin), chain.transverse);
      if (spin == count - 1) continue;
      add(state, chain.ising * z(spin) * z(spin + 1));
      if (z(spin) != z(spin + 1)) add(state ^ (3L << spin), 2 * chain.exchange);
    }
  }
  Problem problem;
  problem.y0.resize(2 * n);
  problem.y0[(n - 1) / 3 * stride] = 1;
  problem.forcing = [=](double t, const double* y, double* f) {
    const double field = chain.drive * std::sin(chain.frequency * t);
    for (long state = 0; state < n; ++state) {
      f[state * stride] = field * staggered[state] * y[state * stride + gap];
      f[state * stride + gap] = -field * staggered[state] * y[state * stride];
    }
  };
  problem.set_entries(std::move(a), context);
  problem.peers = "erkstep8,erkstep5,cvode-adams";
  return problem;
}

/// u_i' = sum_j w(|x_i - x_j|) (u_j - u_i) / n + u_i - u_i^3, for random points in the unit cube of these
/// dimensions.
Problem nonlocal_diffusion(long n, long dimensions, double (*weight)(double), const Context& context) {
  Uniform uniform(6);
  const Values x = tabulate(n * dimensions, [&](long /*k*/) { return uniform(); });
  Values a(n * n);
  for (long j = 0; j < n; ++j) {
    for (long i = 0; i < n; ++i) {
      if (i == j) continue;
      double squares = 0;
      for (long d = 0; d < dimensions; ++d) squares += square(x[d * n + i] - x[d * n + j]);
      a[j * n + j] -= a[j * n + i] = weight(std::sqrt(squares)) / n;
    }
  }
  Problem problem;
  problem.y0 =
      tabulate(n, [&](long i) { return 0.4 * std::cos(2 * kPi * x[i]) * std::cos(kPi * x[n + i]) + 0.05; });
  set_bistable_reaction(problem);
  problem.set_dense(a, true, context);
  problem.peers = "cvode-cg,cvode-lu";
  problem.reference_tolerance = kQuickReference;
  return problem;
}

}  // namespace

/// A toggle switch: each species represses the other.
Problem master(long m, const Context& context) {
  const auto made = [m](double other) { return 0.6 * m / (1 + square(other / (0.2 * m))); };
  Problem problem = master_equation(m, m,
                                    {{1, 0, [=](double /*x*/, double y) { return made(y); }},
                                     {-1, 0, [](double x, double /*y*/) { return x; }},
                                     {0, 1, [=](double x, double /*y*/) { return made(x); }},
                                     {0, -1, [](double /*x*/, double y) { return y; }}},
                                    0.07 * m, 0.05 * m, context);
  problem.end = 20;
  return problem;
}

Problem spins(long spins, const Context& context) {
  Problem problem = spin_chain(spins, {1, 0.8, 0.5, 1, 0.3, 2, false}, context);
  problem.end = 20;
  return problem;
}

Problem kernel(long n, const Context& context) {
  Problem problem = nonlocal_diffusion(
      n, 2, [](double r) { return 0.01 / std::pow(square(r) + 1e-5, 1.75); }, context);
  problem.end = 20;
  return problem;
}

/// The expression of a gene that its own protein represses: x counts the messengers, and y the proteins.
Problem master2(long m, const Context& context) {
  const auto transcribed = [m](double /*x*/, double y) { return 1.2 * m / (1 + y / (2.0 * m)); };
  Problem problem = master_equation(m, 5 * m,
                                    {{1, 0, transcribed},
                                     {-1, 0, [](double x, double /*y*/) { return 2 * x; }},
                                     {0, 1, [](double x, double /*y*/) { return 3 * x; }},
                                     {0, -1, [](double /*x*/, double y) { return 0.4 * y; }}},
                                    0.05 * m, 0.1 * m, context);
  problem.end = 10;
  return problem;
}

/// Ising's chain in a transverse field, under a fast drive.
Problem spins2(long spins, const Context& context) {
  Problem problem = spin_chain(spins, {0, 1, 0.9, 0.4, 0.5, 5, true}, context);
  problem.end = 8;
  return problem;
}

/// A screened kernel in three dimensions, which is only mildly stiff.
Problem kernel2(long n, const Context& context) {
  Problem problem = nonlocal_diffusion(
      n, 3, [](double r) { return 30 * std::exp(-12 * r) / (r + 0.01); }, context);
  problem.end = 12;
  return problem;
}

}  // namespace race
