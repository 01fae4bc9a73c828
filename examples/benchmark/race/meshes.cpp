// The races on irregular meshes and on trees. doc/performance.md states each equation.
#include <algorithm>
#include <array>
#include <numeric>

#include "benchmark/race/equations.hpp"

namespace race {
namespace {

using Point = std::array<double, 2>;

struct Mesh {
  std::vector<Point> nodes;
  std::vector<std::array<long, 3>> triangles;
};

/// The image of nx x ny points of the unit square, each moved at random. A cell is cut along its shorter
/// diagonal, and the nodes are numbered at random within runs of a few lines, as a mesh generator leaves
/// them.
Mesh irregular_mesh(long nx, long ny, Point (*map)(double, double), unsigned seed) {
  const long n = nx * ny;
  Uniform uniform(seed);
  std::vector<long> number(n);
  std::iota(number.begin(), number.end(), 0);
  for (long k = 0; k < n; ++k)
    std::swap(number[k], number[k + static_cast<long>(uniform() * std::min(4 * nx, n - k))]);
  Mesh mesh{std::vector<Point>(n), {}};
  for (long k = 0; k < n; ++k) {
    const auto moved = [&](long i, long count) {
      return (i + (i > 0 && i < count - 1 ? 0.5 * (uniform() - 0.5) : 0)) / (count - 1.0);
    };
    const double s = moved(k % nx, nx);
    mesh.nodes[number[k]] = map(s, moved(k / nx, ny));
  }
  const auto distance = [&](long a, long b) {
    return std::hypot(mesh.nodes[a][0] - mesh.nodes[b][0], mesh.nodes[a][1] - mesh.nodes[b][1]);
  };
  for (long k = 0; k < n - nx; ++k) {
    if (k % nx == nx - 1) continue;
    std::array corners{number[k], number[k + 1], number[k + nx + 1], number[k + nx]};
    if (distance(corners[0], corners[2]) > distance(corners[1], corners[3]))
      std::rotate(corners.begin(), corners.begin() + 1, corners.end());
    mesh.triangles.push_back({corners[0], corners[1], corners[2]});
    mesh.triangles.push_back({corners[0], corners[2], corners[3]});
  }
  return mesh;
}

/// u_t = div(k grad u) + rate(u) by P1 elements, with no flux through the boundary. The reaction is taken at
/// the nodes. With `lump`, the rows of A are divided by the lumped masses, and there is no M.
template <class Rate, class Slope>
Problem finite_elements(const Mesh& mesh, bool lump, double (*conductivity)(Point), Rate rate, Slope slope,
                        double (*start)(Point), const Context& context) {
  const auto n = static_cast<long>(mesh.nodes.size());
  Entries a;
  Entries mass;
  Values lumps(n);
  for (const auto& triangle : mesh.triangles) {
    std::array<Point, 3> edges{};  // opposite each corner
    Point centre{};
    for (int c = 0; c < 3; ++c) {
      for (int d = 0; d < 2; ++d) {
        edges[c][d] = mesh.nodes[triangle[(c + 2) % 3]][d] - mesh.nodes[triangle[(c + 1) % 3]][d];
        centre[d] += mesh.nodes[triangle[c]][d] / 3;
      }
    }
    const double area = std::abs(edges[0][0] * edges[1][1] - edges[0][1] * edges[1][0]) / 2;
    const double factor = -conductivity(centre) / (4 * area);
    for (int c = 0; c < 3; ++c) {
      lumps[triangle[c]] += area / 3;
      for (int d = 0; d < 3; ++d) {
        a.push_back(
            {triangle[c], triangle[d], factor * (edges[c][0] * edges[d][0] + edges[c][1] * edges[d][1])});
        mass.push_back({triangle[c], triangle[d], area / (c == d ? 6 : 12)});
      }
    }
  }
  Problem problem;
  problem.y0 = tabulate(n, [&](long i) { return start(mesh.nodes[i]); });
  problem.reference_tolerance = kQuickReference;
  if (lump) {
    for (example::Entry& entry : a) entry.value /= lumps[entry.row];
    set_reaction(problem, rate, slope);
    problem.peers = "cvode-klu,arkstep4-klu,cvode-gmres";
  } else {
    problem.forcing = [lumps, rate](double /*t*/, const double* y, double* f) {
      for (std::size_t i = 0; i < lumps.size(); ++i) f[i] = lumps[i] * rate(y[i]);
    };
    problem.slope = [lumps, slope](double /*t*/, const double* y, double* out) {
      for (std::size_t i = 0; i < lumps.size(); ++i) out[i] = lumps[i] * slope(y[i]);
    };
    problem.add_mass_product = product_by_rows(n, mass);
    problem.mass = example::make_sparse(n, std::move(mass), context);
    problem.peers = "ida-klu,arkstep4-klu";
  }
  problem.set_entries(std::move(a), context);
  return problem;
}

/// A front of Fisher's equation on three quarters of a ring, whose mesh is finest at the hole.
Problem fisher_on_ring(long m, bool lump, const Context& context) {
  const auto map = [](double s, double t) {
    const double radius = 0.1 * std::pow(10, s);
    return Point{radius * std::cos(1.5 * kPi * t), radius * std::sin(1.5 * kPi * t)};
  };
  Problem problem = finite_elements(
      irregular_mesh(m, m, map, 3), lump,
      [](Point p) { return 0.02 * (1 + 0.5 * std::sin(4 * p[0] + 3 * p[1])); },
      [](double u) { return 2 * u * (1 - u); }, [](double u) { return 2 - 4 * u; },
      [](Point p) { return std::exp(-20 * (square(p[0] - 0.3) + square(p[1] - 0.4))); }, context);
  problem.end = 4;
  return problem;
}

/// A bistable front enters a bent channel that narrows to a third, and conducts ten times better at its far
/// end.
Problem nagumo_in_channel(long m, bool lump, const Context& context) {
  const auto map = [](double s, double t) {
    const double width = 1 - std::exp(-30 * square(s - 0.5)) / 1.5;
    return Point{4 * s, 0.4 * std::sin(2 * kPi * s) + width * (t - 0.5)};
  };
  Problem problem = finite_elements(
      irregular_mesh(2 * m, m / 2, map, 13), lump, [](Point p) { return 0.01 * std::pow(10, p[0] / 4); },
      [](double u) { return 8 * u * (1 - u) * (u - 0.2); },
      [](double u) { return 8 * (2.4 * u - 3 * u * u - 0.2); },
      [](Point p) { return 1 / (1 + std::exp(12 * (p[0] + 0.3 * p[1] - 1))); }, context);
  problem.end = 6;
  return problem;
}

/// Hodgkin and Huxley's rates of opening and closing for m, h and n, in 1/ms at `v` mV.
std::array<double, 6> gate_rates(double v) {
  const auto ramp = [](double x) {
    return std::abs(x) < 1e-4 ? 1 + x / 2 + x * x / 12 : x / (1 - std::exp(-x));
  };
  return {ramp((v + 40) / 10),
          4 * std::exp(-(v + 65) / 18),
          0.07 * std::exp(-(v + 65) / 20),
          1 / (1 + std::exp(-(v + 35) / 10)),
          0.1 * ramp((v + 55) / 10),
          0.125 * std::exp(-(v + 65) / 80)};
}

struct Cell {
  long branch;       ///< the mean number of compartments in one
  double length;     ///< of a compartment, in cm
  double diameter;   ///< at the root, in cm
  double current;    ///< into each compartment of the first branch, in uA / cm^2
  bool interleaved;  ///< whether V, m, h and n of a compartment are neighbours
  unsigned seed;
};

/// The axial currents of a random binary tree, whose diameter falls by a fifth at each fork.
Entries cable(long n, const Cell& cell, long stride) {
  constexpr double kResistivity = 0.1;  // kOhm cm
  Uniform uniform(cell.seed);
  Values diameters{cell.diameter};
  std::vector<long> forks{0};  // the parent of each branch that is to come
  Entries a;
  for (std::size_t branch = 0; static_cast<long>(diameters.size()) < n; ++branch) {
    long parent = forks[branch];
    const double diameter = (branch == 0 ? 1 : 0.8) * diameters[parent];
    for (auto left = std::lround(cell.branch * (0.5 + uniform()));
         left > 0 && static_cast<long>(diameters.size()) < n; --left) {
      const auto child = static_cast<long>(diameters.size());
      diameters.push_back(diameter);
      const double conductance = 1 / (2 * kResistivity * square(cell.length) *
                                      (1 / square(diameter) + 1 / square(diameters[parent])));
      for (const auto& [i, j] : {std::pair(child, parent), std::pair(parent, child)}) {
        a.push_back({i * stride, j * stride, conductance / diameters[i]});
        a.push_back({i * stride, i * stride, -conductance / diameters[i]});
      }
      parent = child;
    }
    forks.insert(forks.end(), 2, parent);
  }
  return a;
}

/// The cable equation in A, and the channels in F.
Problem hodgkin_huxley(long n, const Cell& cell, const Context& context) {
  constexpr double kRest = -65;
  const long stride = cell.interleaved ? 4 : 1;
  const long gap = cell.interleaved ? 1 : n;
  Problem problem;
  problem.y0.resize(4 * n);
  const std::array<double, 6> resting = gate_rates(kRest);
  for (long i = 0; i < n; ++i) {
    const long v = i * stride;
    problem.y0[v] = kRest;
    for (long g = 0; g < 3; ++g) {
      problem.y0[v + (g + 1) * gap] = resting[2 * g] / (resting[2 * g] + resting[2 * g + 1]);
      problem.couplings.push_back({v, v + (g + 1) * gap, 0});
      problem.couplings.push_back({v + (g + 1) * gap, v, 0});
    }
  }
  problem.forcing = [=](double /*t*/, const double* y, double* f) {
    for (long i = 0; i < n; ++i, y += stride, f += stride) {
      const double v = y[0], m = y[gap], h = y[2 * gap], k = y[3 * gap];
      f[0] = (i < cell.branch ? cell.current : 0) - 120 * m * m * m * h * (v - 50) -
             36 * square(k * k) * (v + 77) - 0.3 * (v + 54.4);
      const std::array<double, 6> r = gate_rates(v);
      for (long g = 0; g < 3; ++g) f[(g + 1) * gap] = r[2 * g] - (r[2 * g] + r[2 * g + 1]) * y[(g + 1) * gap];
    }
  };
  problem.slope = [=](double /*t*/, const double* y, double* diagonal) {
    constexpr double kShift = 1e-5;  // mV
    double* coupling = diagonal + 4 * n;
    for (long i = 0; i < n; ++i, y += stride, diagonal += stride) {
      const double v = y[0], m = y[gap], h = y[2 * gap], k = y[3 * gap];
      diagonal[0] = -120 * m * m * m * h - 36 * square(k * k) - 0.3;
      const std::array by_gate{-360 * m * m * h * (v - 50), -120 * m * m * m * (v - 50),
                               -144 * k * k * k * (v + 77)};
      const std::array<double, 6> r = gate_rates(v);
      const std::array<double, 6> s = gate_rates(v + kShift);
      for (long g = 0; g < 3; ++g) {
        const double open = y[(g + 1) * gap];
        diagonal[(g + 1) * gap] = -r[2 * g] - r[2 * g + 1];
        *coupling++ = by_gate[g];
        *coupling++ = ((s[2 * g] - r[2 * g]) * (1 - open) - (s[2 * g + 1] - r[2 * g + 1]) * open) / kShift;
      }
    }
  };
  problem.set_entries(cable(n, cell, stride), context);
  problem.peers = "cvode-klu,arkstep4-klu";
  problem.reference_tolerance = kQuickReference;
  return problem;
}

}  // namespace

Problem fem(long m, const Context& context) { return fisher_on_ring(m, false, context); }
Problem lumped(long m, const Context& context) { return fisher_on_ring(m, true, context); }
Problem fem2(long m, const Context& context) { return nagumo_in_channel(m, false, context); }
Problem lumped2(long m, const Context& context) { return nagumo_in_channel(m, true, context); }

Problem neuron(long n, const Context& context) {
  Problem problem = hodgkin_huxley(n, {30, 1e-3, 4e-4, 400, false, 4}, context);
  problem.end = 10;
  return problem;
}

/// Short branches of short compartments, with the gates beside their voltage.
Problem neuron2(long n, const Context& context) {
  Problem problem = hodgkin_huxley(n, {12, 4e-4, 6e-4, 1500, true, 14}, context);
  problem.end = 8;
  return problem;
}

}  // namespace race
