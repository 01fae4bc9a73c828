// What the equations of the races are written with.
#pragma once

#include <cmath>
#include <random>

#include "benchmark/race/problem.hpp"

namespace race {

constexpr double kPi = M_PI;

inline double square(double x) { return x * x; }

template <class Function>
Values tabulate(long n, Function value) {
  Values values(n);
  for (long i = 0; i < n; ++i) values[i] = value(i);
  return values;
}

/// Numbers in (0, 1) that are the same with every standard library.
class Uniform {
 public:
  explicit Uniform(unsigned seed) : engine_(seed) {}
  double operator()() { return (static_cast<double>(engine_()) + 0.5) / 4294967296.0; }

 private:
  std::mt19937 engine_;
};

/// Tight enough to judge an error of 1e-6, where the usual reference would take minutes.
constexpr double kQuickReference = 1e-11;

/// F = r(y) at each point, and its derivative.
template <class Rate, class Slope>
void set_reaction(Problem& problem, Rate rate, Slope slope) {
  const auto at_each_point = [n = problem.size()](auto function) {
    return [n, function](double /*t*/, const double* y, double* out) {
#ifdef _OPENMP
#pragma omp parallel for if (n > 20000)
#endif
      for (long i = 0; i < n; ++i) out[i] = function(y[i]);
    };
  };
  problem.forcing = at_each_point(rate);
  problem.slope = at_each_point(slope);
}

inline void set_bistable_reaction(Problem& problem) {
  set_reaction(
      problem, [](double u) { return u - u * u * u; }, [](double u) { return 1 - 3 * u * u; });
}

// A name that ends in 2 is a second instance of its family, with another size, geometry and coefficients.

/// The equations in Fourier space, from `n` points. They need FFTW.
Problem kdv(long n, const Context& context);
Problem kuramoto(long n, const Context& context);
Problem kuramoto2(long n, const Context& context);
Problem schroedinger(long n, const Context& context);
Problem schroedinger2(long n, const Context& context);

/// The equations on grids, with `m` points along each axis.
Problem allencahn2d(long m, const Context& context);
Problem allencahn3d(long m, const Context& context);
Problem advection2d(long m, const Context& context);
Problem wave(long m, const Context& context);
Problem wave2(long m, const Context& context);
Problem upwind(long m, const Context& context);
Problem upwind2(long m, const Context& context);

/// The equations on periodic grids. They need FFTW.
Problem swifthohenberg(long m, const Context& context);
Problem swifthohenberg2(long m, const Context& context);
Problem cahnhilliard(long m, const Context& context);
Problem cahnhilliard2(long m, const Context& context);

/// The equations on meshes, of about m^2 nodes, and on trees of `n` compartments. They need KLU.
Problem fem(long m, const Context& context);
Problem fem2(long m, const Context& context);
Problem lumped(long m, const Context& context);
Problem lumped2(long m, const Context& context);
Problem neuron(long n, const Context& context);
Problem neuron2(long n, const Context& context);

/// The equations on sets of states: m^2 of them, those of `spins` spins, and `n` points.
Problem master(long m, const Context& context);
Problem master2(long m, const Context& context);
Problem spins(long spins, const Context& context);
Problem spins2(long spins, const Context& context);
Problem kernel(long n, const Context& context);
Problem kernel2(long n, const Context& context);

}  // namespace race
