#include "driver/system.hpp"

#include <cmath>
#include <utility>

namespace schurstep {
namespace {

std::shared_ptr<const Matrix> zero_matrix(Index size) {
  return std::make_shared<Matrix>(size, std::vector<Entry>{});
}

Vector work_like(const Vector& model) {
  require(model.has_array() && !model.distributed(), "the vector must keep all its entries in host memory");
  return model.clone();
}

/// Null also while a resize has left M behind.
const Matrix* mass_of_size(const Mass& mass, Index size) {
  return mass.matrix() && mass.matrix()->size() == size ? mass.matrix().get() : nullptr;
}

Outcome failure(int status) { return status > 0 ? Outcome::forcing_retry : Outcome::forcing_failed; }

}  // namespace

System::System(ARKRhsFn f, std::shared_ptr<const Matrix> matrix, const Vector& model)
    : fe_(f), matrix_(matrix ? std::move(matrix) : zero_matrix(model.size())), work_(work_like(model)) {}

System System::additive(ARKRhsFn fe, ARKRhsFn fi, const Vector& model) {
  System system(nullptr, nullptr, model);
  system.additive_ = true;
  system.reinitialize(fe, fi);
  return system;
}

int System::call(const char* name, ARKRhsFn f, double t, const Vector& y, Vector& out) {
  return call_user(
      name, [&] { return f(t, y.handle(), out.handle(), user_data); }, fault_);
}

/// out = fe + fi - A increment
Outcome System::evaluate_terms(double t, const Vector& y, const Vector* increment, Vector& out) {
  if (fi_) {
    ++fi_evaluations;
    if (const int status = call("the right-hand side fi", fi_, t, y, work_)) return failure(status);
    if (increment) {
      matrix_->multiply(increment->data(), out.data());
      work_.assign_sum(1, work_, -1, out);
    }
  }
  if (fe_) {
    ++fe_evaluations;
    const char* name = additive_ ? "the right-hand side fe" : "the right-hand side F";
    if (const int status = call(name, fe_, t, y, out)) return failure(status);
    if (fi_) out.assign_sum(1, out, 1, work_);
  } else if (fi_) {
    out.assign(work_);
  } else {
    out.fill(0);
  }
  return Outcome::done;
}

Outcome System::evaluate(double t, const Vector& y, const Vector* increment, Vector& out) {
  const Outcome outcome = evaluate_terms(t, y, increment, out);
  if (outcome != Outcome::done) return outcome;
  // With no increment, this is the start of a step or the end of one that has passed the error test.
  if (linearization_ && !increment && !linearization_->approves(t, y, work_, out, *matrix_, user_data)) {
    return Outcome::forcing_retry;
  }
  mass.solve(out);
  if (add_forcing) add_forcing(t, out);
  return outcome;
}

Outcome System::full_rhs(double t, const Vector& y, Vector& out) {
  refresh_given({t, y, y, 0, user_data});
  const Outcome outcome = evaluate_terms(t, y, nullptr, out);
  if (outcome != Outcome::done) return outcome;
  if (!additive_) {
    (next_matrix_ ? next_matrix_ : matrix_)->multiply(y.data(), work_.data());
    out.assign_sum(1, out, 1, work_);
  }
  mass.solve(out);
  return outcome;
}

/// Makes sure of the matrices that do not depend on y.
void System::refresh_given(const Site& site) {
  require(!matrix_missing_, "the matrix A has the size from before the resize: call SchurStepSetMatrix");
  if (!mass.refresh(site)) return;
  changed_ = true;
  if (linearization_) linearization_->set_mass(mass.matrix().get());
}

bool System::refresh(const Progress& progress) {
  const Site site{progress.t, progress.y, progress.weights, std::abs(progress.h), user_data};
  refresh_given(site);
  if (linearization_)
    next_matrix_ = linearization_->renew(sources_, auto_relinearize, progress, site, *matrix_);
  if (next_matrix_ && !(*next_matrix_ == *matrix_)) {
    matrix_ = next_matrix_;
    changed_ = true;
  }
  next_matrix_ = nullptr;
  return std::exchange(changed_, false);
}

void System::restart() {
  if (linearization_) linearization_->restart();
}

void System::reinitialize(ARKRhsFn fe, ARKRhsFn fi) {
  require(additive_ || !fi, "fi must be NULL for an integrator from SchurStepCreate");
  require(!additive_ || fe || fi, "fe and fi are both NULL");
  if (fi) {
    linearization_ = Linearization(fi, work_, mass_of_size(mass, size()));
  } else if (fi_) {
    next_matrix_ = zero_matrix(size());
    linearization_.reset();
  }
  fe_ = fe;
  fi_ = fi;
  fe_evaluations = fi_evaluations = 0;
}

void System::resize(const Vector& model) {
  Vector work = work_like(model);
  std::shared_ptr<const Matrix> zero = model.size() != size() ? zero_matrix(model.size()) : nullptr;
  if (linearization_) {
    Linearization resized(fi_, model, mass_of_size(mass, model.size()));
    resized.jacobian.continue_counts(linearization_->jacobian);
    linearization_ = std::move(resized);
  }
  if (zero) {
    matrix_missing_ =
        matrix_missing_ || (!additive_ && (next_matrix_ ? next_matrix_ : matrix_)->nonzeros() > 0);
    matrix_ = std::move(zero);
    next_matrix_ = nullptr;
    changed_ = true;
  }
  mass.edit();
  work_ = std::move(work);
}

void System::multiply(const Vector& x, Vector& out) {
  matrix_->multiply(x.data(), out.data());
  mass.solve(out);
}

void System::describe(PlanRequest& request) const {
  request.matrix = matrix_;
  request.mass = mass.matrix();
  if (linearization_) {
    request.horizon =
        std::copysign(std::min(std::abs(request.horizon), linearization_->lifetime()), request.horizon);
  }
}

void System::set_matrix(std::shared_ptr<const Matrix> matrix) {
  require(!additive_, "an integrator from SchurStepCreateAdditive takes A from fi, and cannot be given one");
  next_matrix_ = matrix ? std::move(matrix) : zero_matrix(size());
  matrix_missing_ = false;
}

JacobianSources& System::edit_sources() {
  require(additive_, "an integrator from SchurStepCreate has no fi: give it A with SchurStepSetMatrix");
  if (linearization_) linearization_->demand();
  return sources_;
}

}  // namespace schurstep
