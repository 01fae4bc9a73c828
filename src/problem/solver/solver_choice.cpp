#include "problem/solver/solver_choice.hpp"

#include <algorithm>

#include "linalg/collective.hpp"
#include "problem/solver/user_solver.hpp"

namespace schurstep {
namespace {

/// Up to this many unknowns even a dense Jacobian costs fewer calls of fi than a run on an iterative solver.
constexpr Index kAlwaysStored = 400;
/// Up to this many, it also costs less than Krylov projections with no preconditioner.
constexpr Index kLargestDense = 2000;
/// Quadratic elements in three dimensions have up to 125 entries in a column.
constexpr Index kDenseColumn = 200;

/// Whether two columns of the Jacobian are both dense, as they are if fi holds a solve or a transform.
bool has_dense_columns(RhsFn fi, const LinearizationPoint& site) {
  const Index n = site.y.size();
  DifferenceQuotient differences(fi, site.y);
  differences.move_to(site, site.y);
  std::vector<Vector> work = site.y.clones(2);
  const auto is_dense = [&](Index j) {
    const double y = site.y.data()[j];
    work[0].fill(0);
    work[0].data()[j] = std::copysign(std::max(0x1p-20 * std::abs(y), 1 / site.weights.data()[j]), y);
    if (differences.divide(1, work[0], work[1]) != Outcome::done) return false;
    return n - std::count(work[1].data(), work[1].data() + n, 0.0) > kDenseColumn;
  };
  return differences.settle() == Outcome::done && is_dense(n / 2 + 1) && is_dense(n / 3);
}

}  // namespace

SolverChoice choose_solver(RhsFn fi, const LinearInputs& inputs, const LinearizationPoint& site, bool named) {
  const SolverSources& given = inputs.solver;
  const Vector& y = site.y;
  const bool usable = !on_any_rank(!UserSolver::can_serve(inputs, y), y);
  if (named || inputs.mass.by_solver() || on_any_rank(given.custom_matrix, y)) return {false, usable};
  // Projections do at least as well as a Krylov solver with no preconditioner.
  const bool rival = usable && on_any_rank(given.is_tuned(), y);
  if (!y.has_array() || y.distributed()) return {true, rival};
  if (y.size() <= kAlwaysStored) return {};
  const bool matrix_free =
      given.handle && !given.uses_matrix() && !inputs.sources.entries && !inputs.sources.system;
  return {!(matrix_free && (rival || y.size() > kLargestDense) && has_dense_columns(fi, site)), rival};
}

}  // namespace schurstep
