// The one table of costs, in modelled seconds on one core. examples/benchmark/costs.cpp measures it.
//
// Only ratios decide between forms. The unit is the time on a core with AVX-512. On a slower core with AVX2,
// each entry is within about a factor of three of what the others lead one to expect, and most within two.
#pragma once

#include <algorithm>
#include <cmath>

#include "form/schedule.hpp"

namespace schurstep {

/// What a method asks of an operator in a step. The defaults are those of ERK54 with adaptive steps.
struct StepWork {
  double rows = 12;         ///< computed, and so transformed out of the form's coordinates
  double loads = 11;        ///< vectors transformed into them
  double levels = 5;        ///< batches of rows
  double nodes = 4;         ///< distinct fractions of h at which phi functions are needed
  double step_changes = 1;  ///< the share of the steps that have a new h
  bool multistep = false;

  double transforms() const { return loads + rows; }
  double new_nodes() const { return nodes * step_changes; }
  /// Where rows are projections, AUTO turns from Adams to ERK54: its levels, and how much farther it steps.
  double projected_levels() const { return multistep ? StepWork{}.levels : levels; }
  double projected_reach() const { return multistep ? 1.5 : 1; }
};

/// The work of a step that loads F_0 and each stage of `schedule`.
inline StepWork work_of(const Schedule& schedule, double step_changes = 1) {
  const auto count = [](const auto& items) { return static_cast<double>(items.size()); };
  StepWork work{count(schedule.rows), 1, count(schedule.levels), count(schedule.nodes()), step_changes};
  for (const Level& level : schedule.levels) work.loads += level.stages;
  return work;
}

namespace costs {

struct Lu {
  double factor;
  double solve;
  double analysis = 0;
};

// Kernels.
inline double stream(double bytes) { return bytes / 4e10; }
inline double vector_pass(double bytes) { return 2e-8 + stream(bytes); }
inline double sparse_product(double nonzeros) { return 1e-9 * nonzeros; }
inline double toeplitz_product(double length) { return 3e-7 + 5e-10 * length * std::log2(length); }
inline Lu dense_lu(double n) { return {n * n * (4e-9 + 3e-11 * n), 2.5e-10 * n * n}; }
inline Lu band_lu(double n, double lower, double upper) {
  return {n * (1.5e-8 + 1.5e-9 * (lower + upper) + 3e-10 * lower * upper),
          n * (2e-9 + 3e-10 * (lower + upper))};
}
inline Lu sparse_lu(double n, double nonzeros, double fill, double flops) {
  return {2e-8 * fill + 5e-10 * flops, 5e-9 * n + 8e-10 * fill, 1e-7 * nonzeros};
}
/// `fill` is that of one triangle. A solve is slower once that has left the cache.
inline Lu sparse_cholesky(double n, double nonzeros, double fill, double products) {
  return {1e-7 * n + 5e-9 * fill + 5e-11 * products, 5e-9 * n + (fill < 1e6 ? 5e-10 : 1e-9) * fill,
          1e-7 * nonzeros};
}

// Every form with a basis: a step of one real mode or half of a pair, and the bytes that it keeps.
inline double mode_step(const StepWork& work) { return 2e-9 * work.rows + 4e-9 * work.new_nodes(); }
inline constexpr double kModeBytes = 8 * 45;

// SCHUR and MATRIX, of order n.
inline constexpr double kDenseStepOverhead = 1e-6;
inline double schur_setup(double n, bool symmetric) {
  return 6e-6 + n * n * (symmetric ? 7e-8 + 1.1e-10 * n : 3e-7 + 6e-10 * n);
}
/// To cut the halves out of a centrosymmetric A, join their bases, and check those against all of A.
inline double halving(double n) { return 3e-8 * n * n; }
/// A basis that is not orthogonal has its inverse too. Within 16 MB of cache the arithmetic binds it, and
/// beyond that the two passes of each level.
inline double basis_step(double entries, bool orthogonal, const StepWork& work) {
  const bool cached = (orthogonal ? 1 : 2) * entries <= 2e6;
  return entries * (cached ? 5e-11 * work.transforms() : 6e-10 * work.levels);
}
/// A node takes about 12 products, at 3e10 flops a second, since most are sums of two others.
inline double phi_matrices(double n, double nodes) { return 1e-5 + 12 * nodes * 2 * n * n * n / 3e10; }
/// The products of those matrices with the slots.
inline double matrix_rows(double n, const StepWork& work) { return 3.5e-10 * n * n * work.rows; }

// BLOCKS, with n unknowns in blocks of order m.
inline double blocks_setup(double n, bool factored) { return (factored ? 3e-6 : 4e-5) + 1.5e-8 * n; }
inline double blocks_overhead(bool factored, const StepWork& work) {
  return (factored ? 4e-7 : 2e-6) * work.levels;
}
inline double factored_blocks_step(double n, double m, const StepWork& work) {
  return n * (mode_step(work) + 4e-10 * std::min(m, 8 + m / 4) * work.transforms());
}
inline double unfactored_blocks_step(double n, double m, const StepWork& work) {
  return n * (8e-9 * work.rows + 2e-9 * m * m * work.new_nodes());
}
inline double gather_step(double n, const StepWork& work) { return 2e-9 * n * work.transforms(); }

// GRID, with n unknowns and axes of m points. The passes and the lines are those of one transform.
inline double grid_setup(double n) { return 1e-4 + 1e-7 * n; }
inline double fourier_setup(double m) { return 3e-7 * m; }
inline double axis_setup(double m, bool symmetric) { return (symmetric ? 2e-10 : 2e-9) * m * m * m; }
inline double grid_pass(double n) { return 4.5e-10 * n; }
inline double mixing_pass(double n) { return 1.5e-9 * n; }
inline double dense_line(double m, bool folded) { return 3e-11 * m * ((folded ? m / 2 : m) + 8); }
/// For each arithmetic instruction of an FFT: of a line in a full panel, or of one alone.
inline constexpr double kPanelFft = 1.5e-11;
inline double lone_fft(bool by_fftw) { return by_fftw ? 8e-11 : 1.7e-10; }
inline double clusters_step(double n, double order, const StepWork& work) {
  return 1e-8 * n * order * order * work.new_nodes();
}

// RESOLVENT, for a band of half-width w.
inline double resolvent_overhead(const StepWork& work) { return 6e-7 * work.levels; }
/// For one unknown, and the poles that share a SIMD register.
inline Lu pole_lu(double w, bool tridiagonal) {
  return tridiagonal ? Lu{1.7e-9, 3.2e-9} : Lu{1e-8 + 1e-9 * w * w, 3e-9 + 2.6e-9 * w};
}
/// For one unknown: the reordering and the band products around the solves.
inline double band_passes(double w, const StepWork& work) { return (5e-10 + 2.5e-10 * w) * work.rows; }
/// The check takes about half a step of ERK54, and the storage must be touched.
inline double resolvent_setup(double step, double bytes) { return 0.5 * step + 2e-10 * bytes; }

// KRYLOV and RATIONAL, with n unknowns and a basis of m vectors.
inline double krylov_setup(double product) { return 1e-4 + 50 * product; }
inline double projected_exponential(double m) { return 3e-6 + 8e-9 * m * m + 5e-10 * m * m * m; }
/// A term of a series in A, besides its product.
inline double series_term(double n, double inputs) { return 1e-7 + 6e-11 * n * (3 + inputs); }
/// To form the inputs of a series from as many slots, and the coefficients of a step.
inline double series_inputs(double n, double inputs) {
  return 1.2e-5 + 1e-10 * n * inputs * (4 + inputs / 2);
}
inline double rational_setup(double n, double nonzeros) { return 5e-5 + 3e-8 * n + 1e-8 * nonzeros; }
/// All of a projection but its solves.
inline double rational_projection(double n, double m) {
  return 1.5 * projected_exponential(m) + 2e-10 * n * m * (10 + m);
}

}  // namespace costs
}  // namespace schurstep
