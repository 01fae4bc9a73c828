// Applies phi functions of B = inv(M) A by shifted solves, and keeps the factors that it has room for.
//
//   phi_k(t B) v = Re sum_p residue_kp inv(pole_p M - t A) M v
#pragma once

#include "core/statistics.hpp"
#include "form/resolvent/poles.hpp"
#include "form/resolvent/sweeps.hpp"

namespace schurstep::resolvent {

/// out += sum over inputs i and orders k of coefficients[i][k] phi_k(time B) v_i, where input i is m v_i.
/// The vectors are folded.
struct PhiSum {
  double time = 0;
  std::array<std::array<double, SlotPolynomial::kMaxPowers + 1>, kMaxInputs> coefficients{};
  double* out = nullptr;
  int orders = kMaxPhiOrder;  ///< the last k that counts
  bool rough = false;         ///< Poles::rough_residues will do
};

Sweeps choose_sweeps(int width, bool diagonal_mass);
/// The registers that so many poles take. Lanes that are left over idle.
inline Index groups_for(Index poles, Isa isa) { return (2 * poles + lane_count(isa) - 1) / lane_count(isa); }

class PhiSolver {
 public:
  /// Keeps the factors for up to `times` different times, if they fit in `bytes`. It takes more only if one
  /// call of the kernels needs more. Up to `jobs` solves go side by side, each with work space.
  PhiSolver(const FoldedPencil& pencil, const Poles& poles, Isa isa, Index times, Index jobs, double bytes,
            WorkCounter counter = {});

  /// Factors ahead, side by side, for as many of `times` as there is room for.
  void expect(Span<const double> times);
  void add(Span<const double* const> inputs, Span<const PhiSum> sums);

 private:
  /// The factors for one time, and for the group of poles that fills the lanes.
  struct Factors {
    Array numbers;
    double time = 0;  // scaled; never zero once in use
    Index group = 0;
    long last_use = 0;
  };

  double scaled(double time) const;
  /// Finds the factors, or gives up the stalest to them and queues the work.
  const double* claim(double time, Index group);
  void factor_queued();
  void solve_queued(Span<const double* const> inputs);
  void queue_solving(Index inputs, const PhiSum& sum, Index group);

  WorkCounter counter_;
  const FoldedPencil& pencil_;
  const Poles& poles_;
  Isa isa_;
  Sweeps sweeps_;
  Index group_size_;
  Index groups_;
  std::vector<Factors> cache_;
  std::vector<Array> work_;
  std::vector<Factoring> factorings_;
  std::vector<Solving> solvings_;
  long uses_ = 0;
};

}  // namespace schurstep::resolvent
