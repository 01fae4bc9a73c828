#include "problem/solver/user_mass.hpp"

#include <cmath>

namespace schurstep {
namespace {

/// SUNDIALS' Krylov solvers stop after five iterations by default, and no shorter step makes M easier.
constexpr SunSolver::Purpose kPurpose{"the mass solver", Failure::mass_setup, Failure::mass_solve,
                                      &CallCounts::mass, 40};
/// The error of a slope may move y by this share of the factor of SetMassEpsLin in a step, in tolerances.
/// That is ARKODE's default share.
constexpr double kOfTolerance = 0.1;
/// The relative error of a slope where the step is not yet known, and where the tolerances do not set it.
constexpr double kFirstSlopeError = 1e-8;
constexpr double kFixedSlopeError = 1e-11;

}  // namespace

bool UserMass::serves(const MassSources& sources, const Vector& model) {
  const GivenSolver& solver = sources.solver;
  if (!solver.handle || sources.matrix) return false;
  if (solver.uses_matrix() ? !solver.matrix || !sources.entries : !sources.times) return false;
  return !model.has_array() || solver.custom_matrix || (model.distributed() && !sources.entries);
}

UserMass::UserMass(const MassSources& sources, User& user, const Vector& model)
    : sources_(sources),
      user_(user),
      solver_(kPurpose, *this, user, model),
      work_(model.clones(3)),
      probe_(model.clone()),
      last_slope_(model.clone()),
      accuracy_{kInfinity, kFirstSlopeError} {
  const GivenSolver& given = sources_.solver;
  require(sources_.times || given.matrix->ops->matvec,
          "the mass matrix has no product: give a mass-times-vector function");
  if (given.type == SUNLINEARSOLVER_DIRECT) {
    require(given.matrix->ops->clone && given.matrix->ops->copy && given.matrix->ops->zero,
            "the matrix of a direct mass solver needs the operations Clone, Copy and Zero");
    factors_.reset(SUNMatClone(given.matrix));
    if (!factors_) throw std::bad_alloc();
  }
  solver_.attach(given, sources_.preconditioner_setup != nullptr, sources_.precondition != nullptr);
}

int UserMass::fill() {
  return user_.call("the mass function", [&](void* data) {
    if (factors_ && SUNMatZero(matrix()) != 0) return -1;
    const int status =
        sources_.entries(t_, matrix(), data, work_[0].handle(), work_[1].handle(), work_[2].handle());
    if (status != 0) return status;
    if (factors_ && SUNMatCopy(matrix(), factors_.get()) != 0) return -1;
    return !sources_.times && matrix()->ops->matvecsetup && SUNMatMatvecSetup(matrix()) != 0 ? -1 : 0;
  });
}

bool UserMass::set_up(double t) {
  const bool known = ready_ && (t == t_ || !sources_.time_dependent);
  t_ = t;
  if (known) return true;
  ready_ = false;
  if (sources_.times_setup) {
    ++user_.counts.mass.product_setups;
    const int status = user_.call("the mass-times-vector setup function", [&](void* /*data*/) {
      return sources_.times_setup(t, sources_.times_data);
    });
    if (!solver_.settle(status, Failure::mass_setup)) return false;
  }
  const bool fills = sources_.entries && matrix();
  if (fills && !solver_.settle(fill(), Failure::mass_setup)) return false;
  ready_ = (!fills && !sources_.preconditioner_setup) || solver_.set_up(factors_ ? factors_.get() : matrix());
  return ready_;
}

int UserMass::times(N_Vector x, N_Vector out) {
  ++user_.counts.mass.products;
  return user_.call("the mass-times-vector function", [&](void* /*data*/) {
    return sources_.times ? sources_.times(x, out, t_, sources_.times_data) : SUNMatMatvec(matrix(), x, out);
  });
}

void UserMass::multiply(const Vector& x, Vector& out) {
  if (!solver_.settle(times(x.handle(), out.handle()), Failure::mass_product)) out.fill(std::nan(""));
}

int UserMass::set_up_preconditioner() {
  ++user_.counts.mass.preconditioner_setups;
  return user_.call("the setup function of the mass preconditioner",
                    [&](void* data) { return sources_.preconditioner_setup(t_, data); });
}

int UserMass::precondition(N_Vector r, N_Vector z, double tolerance, int side) {
  return user_.call("the mass preconditioner",
                    [&](void* data) { return sources_.precondition(t_, r, z, tolerance, side, data); });
}

void UserMass::weigh(const Vector& weights) {
  solver_.weigh(weights, [this](const Vector& x, Vector& out) { multiply(x, out); });
  N_VInv(weights.handle(), probe_.handle());
  weighed_ = true;
}

void UserMass::aim(const Progress& progress) {
  weigh(progress.weights);
  accuracy_ = {kInfinity, progress.fixed_step ? kFixedSlopeError : kFirstSlopeError};
  if (!progress.fixed_step && progress.h > 0)
    accuracy_ = {kOfTolerance * sources_.solver.tolerance / progress.h, kInfinity};
}

bool UserMass::solve(Vector& x, double share) {
  return solver_.solve(factors_ ? factors_.get() : matrix(), x, {kInfinity, share});
}

bool UserMass::solve_slope(Vector& x) {
  if (!weighed_) {
    work_[0].fill(1);
    weigh(work_[0]);
  }
  if (!all_finite(x, work_[0])) return true;  // for the driver to find
  has_slope_ = solver_.solve(factors_ ? factors_.get() : matrix(), x, accuracy_,
                             has_slope_ && accuracy_.absolute < kInfinity ? &last_slope_ : nullptr);
  if (has_slope_) last_slope_.assign(x);
  return has_slope_;
}

double UserMass::growth() {
  multiply(probe_, work_[0]);
  return solver_.norm(work_[0]);
}

}  // namespace schurstep
