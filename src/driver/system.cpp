#include "driver/system.hpp"

#include "driver/callback.hpp"

namespace schurstep {

System::System(ARKRhsFn f, std::shared_ptr<const Matrix> matrix, const Vector& model)
    : f_(f), matrix_(std::move(matrix)) {
  require(model.has_array() && !model.distributed(), "the vector must keep all its entries in host memory");
  if (!matrix_) matrix_ = std::make_shared<Matrix>(model.size(), std::vector<Entry>{});
}

Outcome System::evaluate(double t, const Vector& y, const Vector* /*increment*/, Vector& out) {
  if (!f_) {
    out.fill(0);
    if (add_forcing) add_forcing(t, out);
    return Outcome::done;
  }
  ++fe_evaluations;
  const int status = call_user(
      "the right-hand side F", [&] { return f_(t, y.handle(), out.handle(), user_data); }, fault_);
  if (status == 0 && add_forcing) add_forcing(t, out);
  if (status == 0) return Outcome::done;
  return status > 0 ? Outcome::forcing_retry : Outcome::forcing_failed;
}

void System::reinitialize(ARKRhsFn fe, ARKRhsFn fi) {
  require(!fi, "fi must be NULL for an integrator from SchurStepCreate");
  f_ = fe;
  fe_evaluations = fi_evaluations = 0;
}

void System::resize(const Vector& model) {
  require(model.size() == matrix_->size(), "the new state differs in size from the matrix A");
}

void System::multiply(const Vector& x, Vector& out) { matrix_->multiply(x.data(), out.data()); }

}  // namespace schurstep
