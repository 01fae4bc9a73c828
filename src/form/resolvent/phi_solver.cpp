#include "form/resolvent/phi_solver.hpp"

#include <algorithm>

namespace schurstep::resolvent {
namespace {

/// At this scaled time phi_k(t B) is phi_k(0) to rounding, and pole / t is still far from overflow.
constexpr double kShortestScaledTime = 1e-30;

}  // namespace

Sweeps choose_sweeps(int width, bool diagonal_mass) {
  return width == 1 && diagonal_mass ? tridiagonal_sweeps() : band_sweeps(width);
}

PhiSolver::PhiSolver(const FoldedPencil& pencil, const Poles& poles, Isa isa, Index times, Index jobs,
                     double bytes, WorkCounter counter)
    : counter_(counter),
      pencil_(pencil),
      poles_(poles),
      isa_(isa),
      sweeps_(choose_sweeps(pencil.width(), pencil.has_diagonal_mass())),
      group_size_(lane_count(isa) / 2),
      groups_(groups_for(length(poles.poles), isa)),
      work_(std::min<Index>(sweeps_.solvings, jobs)) {
  const Index numbers = 2 * pencil.rows() * lane_count(isa);
  for (Array& work : work_) work.resize(numbers);
  const double room = bytes / static_cast<double>(sizeof(double) * numbers * sweeps_.factor_entries);
  const auto kept = static_cast<Index>(std::min(room, static_cast<double>(times * groups_)));
  cache_.resize(std::max(kept, length(work_)));
  for (Factors& factors : cache_) factors.numbers.resize(numbers * sweeps_.factor_entries);
  factorings_.reserve(sweeps_.factorings);
  solvings_.reserve(sweeps_.solvings);
}

double PhiSolver::scaled(double time) const { return std::max(time * pencil_.scale(), kShortestScaledTime); }

const double* PhiSolver::claim(double time, Index group) {
  auto found = std::find_if(cache_.begin(), cache_.end(),
                            [&](const Factors& kept) { return kept.time == time && kept.group == group; });
  if (found == cache_.end()) {
    found = std::min_element(cache_.begin(), cache_.end(),
                             [](const Factors& a, const Factors& b) { return a.last_use < b.last_use; });
    found->time = time;
    found->group = group;
    counter_.add(&FormWork::factorizations,
                 std::min(group_size_, length(poles_.poles) - group * group_size_));
    Factoring& job = factorings_.emplace_back();
    job.factors = found->numbers.data();
    for (Index p = 0; p < group_size_; ++p)
      job.shifts.set(p, poles_.poles[(group * group_size_ + p) % length(poles_.poles)] / time);
    if (length(factorings_) == sweeps_.factorings) factor_queued();
  }
  found->last_use = ++uses_;
  return found->numbers.data();
}

void PhiSolver::factor_queued() {
  if (!factorings_.empty()) sweeps_.factor(isa_, pencil_, factorings_);
  factorings_.clear();
}

void PhiSolver::expect(Span<const double> times) {
  const Index count = std::min(times.size() * groups_, length(cache_));
  for (Index job = 0; job < count; ++job) claim(scaled(times[job / groups_]), job % groups_);
  factor_queued();
}

void PhiSolver::queue_solving(Index inputs, const PhiSum& sum, Index group) {
  const double time = scaled(sum.time);
  Solving& job = solvings_.emplace_back();
  job.factors = claim(time, group);
  job.work = work_[solvings_.size() - 1].data();
  job.out = sum.out;
  const Poles::Residues& residues = sum.rough ? poles_.rough_residues : poles_.residues;
  for (Index i = 0; i < inputs; ++i) {
    for (Index p = 0; p < group_size_; ++p) {
      const Index pole = group * group_size_ + p;
      Complex weight = 0;
      for (int k = 1; k <= sum.orders && pole < length(residues[k]); ++k)
        weight += sum.coefficients[i][k] * residues[k][pole];
      job.weights[i].set(p, weight / time);
    }
  }
}

void PhiSolver::solve_queued(Span<const double* const> inputs) {
  factor_queued();
  if (!solvings_.empty()) sweeps_.solve(isa_, pencil_, inputs, solvings_);
  solvings_.clear();
}

void PhiSolver::add(Span<const double* const> inputs, Span<const PhiSum> sums) {
  for (const PhiSum& sum : sums) {
    const Index groups = sum.rough ? groups_for(Poles::kRoughCount, isa_) : groups_;
    counter_.add(&FormWork::solves, sum.rough ? Poles::kRoughCount : length(poles_.poles));
    for (Index group = 0; group < groups; ++group) {
      queue_solving(inputs.size(), sum, group);
      if (solvings_.size() == work_.size()) solve_queued(inputs);
    }
  }
  solve_queued(inputs);
}

}  // namespace schurstep::resolvent
