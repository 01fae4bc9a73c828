#include "operator/schur/matrix_trial.hpp"

#include "operator/matrix_form.hpp"
#include "operator/schur/dense_algebra.hpp"
#include "operator/schur/drift.hpp"

namespace schurstep {
namespace {

/// exp(time A) x, as a schedule of one row.
std::vector<double> propagate(const DenseMatrix& a, double time, const std::vector<double>& x) {
  Schedule schedule;
  schedule.rows = {Row{1, {Weight{{0, 1, 1}}, Weight{{1, 1, 1}}}}};
  schedule.levels = {Level{0, 1, 0}};
  Vector weights(a.rows());
  weights.fill(1);
  std::vector<Vector> slots = weights.clones(2);
  std::vector<Vector> rows = weights.clones(1);
  std::copy(x.begin(), x.end(), slots[0].data());
  const std::unique_ptr<Operator> op = make_matrix_operator(a);
  op->prepare(schedule, weights);
  op->load(0, slots);
  op->set_step(time, weights);
  if (!op->evaluate(0, rows)) rows[0].fill(kInfinity);
  return {rows[0].data(), rows[0].data() + a.rows()};
}

}  // namespace

double matrix_form_error(const DenseMatrix& a, double horizon) {
  if (horizon == 0) return 0;
  DenseMatrix moved = a;
  const std::vector<double> directions = probe_vector(a.size());
  for (Index k = 0; k < a.size(); ++k) {
    double& entry = moved.data()[k];
    if (entry != 0) entry = std::nextafter(entry, directions[k] * kInfinity);
  }
  const std::vector<double> x = probe_vector(a.rows());
  std::vector<double> y = propagate(a, horizon, x);
  const double size = std::max(1.0, largest(y));
  if (size == kInfinity) return kInfinity;
  const std::vector<double> other = propagate(moved, horizon, x);
  for (Index i = 0; i < a.rows(); ++i) y[i] -= other[i];
  return largest(y) / size;
}

}  // namespace schurstep
