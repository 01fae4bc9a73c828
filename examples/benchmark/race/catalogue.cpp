// The list of races, and those on points in one dimension. doc/performance.md states each equation.
#include <algorithm>
#include <array>
#include <cmath>

#include "benchmark/race/equations.hpp"
#include "common/program.hpp"

namespace race {
namespace {

/// F = 1/(1 + y^2) - 1/(1 + u^2) + u' - A u, which makes u = v (mean + sin(frequency t)) + level the
/// solution.
struct Manufactured {
  Values v;
  Values av;  ///< A v
  double mean;
  double frequency;
  double level = 0;
  std::array<double, 2> ends{};  ///< -A level, which is zero but in the first and last rows

  void operator()(double t, const double* y, double* f) const {
    const double amplitude = mean + std::sin(frequency * t);
    const double rate = frequency * std::cos(frequency * t);
    const double shift = level;
    for (std::size_t i = 0; i < v.size(); ++i) {
      const double u = v[i] * amplitude + shift;
      f[i] = 1 / (1 + y[i] * y[i]) - 1 / (1 + u * u) + v[i] * rate - av[i] * amplitude;
    }
    f[0] += ends[0];
    f[v.size() - 1] += ends[1];
  }

  Problem problem() const {
    const long n = static_cast<long>(v.size());
    Problem made;
    made.forcing = *this;
    made.slope = [n](double /*t*/, const double* y, double* out) {
      for (long i = 0; i < n; ++i) out[i] = -2 * y[i] / square(1 + y[i] * y[i]);
    };
    made.solution = [*this, n](double t) {
      const double amplitude = mean + std::sin(frequency * t);
      return tabulate(n, [&](long i) { return v[i] * amplitude + level; });
    };
    made.y0 = made.solution(0);
    made.end = 200;
    return made;
  }
};

/// A y = (k y_x)_x, with the boundary values 2 in F, and u = 10 x (1 - x) (1 + sin t) + 2.
Problem heat(long n, double (*conductivity)(double), const Context& context) {
  const double dx = 1 / (n + 1.0);
  // Face i lies before point i. The difference of v across it is exact, so that A v has no cancellation.
  const Values k = tabulate(n + 1, [&](long i) { return conductivity((i + 0.5) * dx) * square(n + 1.0); });
  const auto flux = [&](long i) { return k[i] * static_cast<double>(n - 2 * i); };
  Problem problem = Manufactured{
      tabulate(n, [&](long i) { return 10 * (i + 1) * dx * (1 - (i + 1) * dx); }),
      tabulate(n, [&](long i) { return 10 * (flux(i + 1) - flux(i)) * dx * dx; }),
      1,
      1,
      2,
      {2 * k[0],
       2 * k[n]}}.problem();
  problem.set_band({{-1, tabulate(n, [&](long i) { return i > 0 ? k[i] : 0; })},
                    {0, tabulate(n, [&](long i) { return -k[i] - k[i + 1]; })},
                    {1, tabulate(n, [&](long i) { return i + 1 < n ? k[i + 1] : 0; })}},
                   context);
  problem.outputs = 20;
  problem.peers = "cvode-band,arkstep5-dirk-band";
  return problem;
}

Problem heat1d(long n, const Context& context) {
  return heat(
      n, [](double /*x*/) { return 1.0; }, context);
}

Problem varheat1d(long n, const Context& context) {
  return heat(
      n, [](double x) { return (1 + x) * (1 + 0.8 * std::sin(5 * kPi * x)); }, context);
}

/// Fractional centred differences of order 3/2.
Problem fractional(long n, const Context& context) {
  Values g{-0.005 * std::pow(n + 1.0, 1.5) * std::tgamma(2.5) / square(std::tgamma(1.75))};
  for (long i = 1; i < n; ++i) g.push_back(g.back() * (1 - 2.5 / (0.75 + i)));
  Problem problem;
  problem.y0 = tabulate(n, [n](long i) {
    const double x = kPi * (i + 1) / (n + 1.0);
    return 0.5 * std::sin(3 * x) + 0.2 * std::sin(8 * x);
  });
  set_bistable_reaction(problem);
  problem.set_dense(tabulate(n * n, [&](long k) { return g[std::abs(k % n - k / n)]; }), true, context);
  problem.end = 20;
  problem.peers = "cvode-cg,arkstep4-cg";
  return problem;
}

/// The interior of D^2, where D differentiates on the n + 2 points cos(pi i / (n + 1)).
Problem chebyshev(long n, const Context& context) {
  const long points = n + 2;
  const Values x = tabulate(points, [n](long i) { return std::cos(kPi * i / (n + 1.0)); });
  const auto weight = [n](long i) { return (i == 0 || i == n + 1 ? 2.0 : 1.0) * (i % 2 ? -1 : 1); };
  std::vector<Values> d(points, Values(points));
  for (long i = 0; i < points; ++i) {
    for (long j = 0; j < points; ++j) {
      if (j == i) continue;
      d[i][j] = weight(i) / weight(j) / (x[i] - x[j]);
      d[i][i] -= d[i][j];
    }
  }
  const Values a = tabulate(n * n, [&](long k) {
    const long i = k % n + 1;
    const long j = k / n + 1;
    double sum = 0;
    for (long l = 0; l < points; ++l) sum += d[i][l] * d[l][j];
    return sum;
  });
  const Values v = tabulate(n, [&](long i) { return std::cos(kPi * x[i + 1] / 2); });
  const Values av = tabulate(n, [&](long i) {
    long double sum = 0;
    for (long j = 0; j < n; ++j) sum += static_cast<long double>(a[j * n + i]) * v[j];
    return static_cast<double>(sum);
  });
  Problem problem = Manufactured{v, av, 2, 3}.problem();
  problem.set_dense(a, false, context);
  problem.peers = "cvode-lu,arkstep5-lu";
  return problem;
}

constexpr Race kRaces[] = {
    {"heat1d", 3000, 20, heat1d},
    {"varheat1d", 3000, 20, varheat1d},
#if SCHURSTEP_WITH_FFTW
    {"kdv", 512, 128, kdv},
    {"kuramoto", 1024, 256, kuramoto},
    {"kuramoto2", 640, 160, kuramoto2, true},
    {"schroedinger", 1024, 256, schroedinger},
    {"schroedinger2", 2048, 256, schroedinger2, true},
#endif
    {"allencahn2d", 256, 12, allencahn2d},
    {"allencahn3d", 48, 5, allencahn3d},
    {"fractional", 1500, 40, fractional},
    {"chebyshev", 255, 7, chebyshev},
    {"advection2d", 400, 12, advection2d},
#if SCHURSTEP_WITH_FFTW
    {"swifthohenberg", 128, 12, swifthohenberg, true},
    {"swifthohenberg2", 192, 16, swifthohenberg2, true},
    {"cahnhilliard", 128, 12, cahnhilliard, true},
    {"cahnhilliard2", 150, 15, cahnhilliard2, true},
#endif
#if RACE_WITH_KLU
#if RACE_WITH_IDA
    {"fem", 100, 6, fem, true},
    {"fem2", 130, 6, fem2, true},
#endif
    {"lumped", 100, 6, lumped, true},
    {"lumped2", 130, 6, lumped2, true},
    {"neuron", 3000, 20, neuron, true},
    {"neuron2", 5000, 20, neuron2, true},
#endif
    {"wave", 100, 8, wave, true},
    {"wave2", 180, 10, wave2, true},
    {"master", 141, 8, master, true},
    {"master2", 80, 5, master2, true},
    {"spins", 10, 4, spins, true},
    {"spins2", 12, 4, spins2, true},
    {"upwind", 200, 10, upwind, true},
    {"upwind2", 320, 10, upwind2, true},
    {"kernel", 1000, 20, kernel, true},
    {"kernel2", 1600, 20, kernel2, true},
};

}  // namespace

std::vector<Race> choose_races(const std::vector<std::string>& names) {
  if (names.empty()) return {std::begin(kRaces), std::end(kRaces)};
  std::vector<Race> chosen;
  for (const std::string& name : names) {
    const Race* race =
        std::find_if(std::begin(kRaces), std::end(kRaces), [&](const Race& r) { return name == r.name; });
    if (race == std::end(kRaces)) {
      std::string message = "there is no race '" + name + "'; this build has";
      for (const Race& known : kRaces) message.append(" ").append(known.name);
      throw example::UsageError(message);
    }
    chosen.push_back(*race);
  }
  return chosen;
}

Problem make_problem(const Race& race, long size, const Context& context) {
  if (size < 4) throw example::UsageError("the size must be at least 4");
  Problem problem = race.make(size, context);
  problem.name = race.name;
  return problem;
}

}  // namespace race
