#include "problem/solver/user_solver.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/collective.hpp"

namespace schurstep {
namespace {

/// A solver that runs out of iterations is started again from its result, which costs less than the shorter
/// steps that follow a failure.
constexpr SunSolver::Purpose kPurpose{"the linear solver", Failure::linear_setup, Failure::linear_product,
                                      &CallCounts::solver, 3};
/// The residual of a solve in tolerances, as a share of the factor of SetEpsLin, and at most. By default it
/// is a fifth of what the corrector may leave.
constexpr double kOfTolerance = 0.2;
constexpr double kLargestResidual = 0.025;
/// The first update of a step is its error estimate, so it needs a digit even if it is small.
constexpr double kFirstShare = 0.1;
/// The corrector sees nothing of a stale preconditioner. So a set-up takes the Jacobian again after this many
/// attempts, which cover about as long as CVODE's 51 steps.
constexpr long kMaxAge = 20;
/// ARKODE's choices for a difference quotient: a shift of one tolerance, and three tries at a quarter each.
constexpr int kDifferenceTries = 3;
/// Guesses at the user's code: taking a Jacobian, in calls of fi, and a set-up, in solves.
constexpr double kRenewalCost = 10;
constexpr double kSetupCost = 10;
/// A good preconditioner leaves three iterations to each of the three or four solves in a step. That guess
/// weighs as much as this many attempts.
constexpr double kGuessedIterations = 10;
constexpr double kGuessWeight = 5;

int status_of(Outcome outcome) { return outcome == Outcome::done ? 0 : is_fatal(outcome) ? -1 : 1; }

}  // namespace

bool UserSolver::can_serve(const LinearInputs& inputs, const Vector& model) {
  const SolverSources& given = inputs.solver;
  if (!given.handle || (given.has_preconditioner() && !given.takes_preconditioner)) return false;
  if (given.band && (!model.has_array() || (model.distributed() && !given.band->local))) return false;
  if (!given.uses_matrix()) return true;
  if (!given.matrix || inputs.sources.system) return given.matrix != nullptr;
  const auto& ops = *given.matrix->ops;
  const bool shifts =
      inputs.mass.is_identity() ? ops.scaleaddi != nullptr : ops.scaleadd && inputs.mass.storage();
  return inputs.sources.entries && ops.clone && ops.copy && shifts;
}

UserSolver::UserSolver(RhsFn fi, LinearInputs& inputs, const Vector& model)
    : inputs_(inputs),
      given_(inputs.solver),
      sources_(inputs.sources),
      point_(fi, model),
      solver_(kPurpose, *this, inputs.user, model),
      work_(model.clones(3)) {}

void UserSolver::notify(Event event) {
  point_.distrust();
  products_ready_ = false;
  if (event < Event::restart) return;
  attached_ = has_point_ = false;
  outdated_ = true;
  shift_ = 0;
}

Change UserSolver::update(const Progress& progress) {
  t_ = progress.t;
  h_ = progress.h;
  y_ = &progress.y;
  weights_ = &progress.weights;
  return Change::none;
}

LinearizationPoint UserSolver::site() const {
  return {point_.time(), point_.state(), point_.weights(), h_, inputs_.user};
}

void UserSolver::move_to(const LinearizationPoint& site, const Vector& fi) {
  ++attempts_;
  h_ = site.h;
  point_.move_to(site, site.y, &fi);
  has_point_ = true;
  products_ready_ = false;
  if (inputs_.mass.is_identity()) return solver_.weigh(site.weights, nullptr);
  solver_.weigh(site.weights, [this](const Vector& x, Vector& out) {
    if (!solver_.settle(inputs_.mass.multiply(x, out), Failure::mass_product)) out.fill(0);
  });
}

void UserSolver::renew(const LinearizationPoint& /*site*/, const Vector& /*fi*/) {
  outdated_ = outdated_ || !sources_.constant;
  shift_ = 0;
}

/// Returns the outcome of all ranks.
Outcome UserSolver::prepare_products() {
  if (!std::exchange(has_point_, true)) point_.move_to({t_, *y_, *weights_, h_, inputs_.user}, *y_);
  Outcome outcome = point_.settle();
  if (outcome != Outcome::done || products_ready_ || !sources_.times || !sources_.times_setup) return outcome;
  ++inputs_.user.counts.solver.product_setups;
  const int status = inputs_.user.call("the Jacobian-times-vector setup function", [&](void* data) {
    return sources_.times_setup(point_.time(), point_.state().handle(), point_.value().handle(), data);
  });
  outcome = agree(product_outcome(status), work_[0]);
  products_ready_ = outcome == Outcome::done;
  return outcome;
}

Outcome UserSolver::multiply_here(const Vector& x, Vector& out) {
  if (sources_.times) {
    return product_outcome(inputs_.user.call("the Jacobian-times-vector function", [&](void* /*data*/) {
      return sources_.multiply(site(), point_.value(), x.handle(), out.handle(), work_[2].handle());
    }));
  }
  double shift = sources_.affine ? 1 : std::max(DifferenceQuotient::kNear, 1 / point_.size());
  for (int tries = 1;; ++tries, shift /= 4) {
    point_.set_shift(shift);
    const Outcome outcome = point_.multiply(x, out);
    if (outcome != Outcome::forcing_retry || tries == kDifferenceTries || x.distributed()) return outcome;
  }
}

Outcome UserSolver::multiply(const Vector& x, Vector& out) {
  const Outcome outcome = prepare_products();
  return outcome == Outcome::done ? multiply_here(x, out) : outcome;
}

// The solver's vectors are its own, so they are copied to ours.
int UserSolver::times(N_Vector x, N_Vector out) {
  Vector& operand = work_[0];
  Vector& product = work_[1];
  operand.assign(x);
  const int status = status_of(multiply(operand, product));
  const int mass_status = inputs_.mass.is_identity() ? 0 : inputs_.mass.multiply(operand, work_[2]);
  N_VLinearSum(1, inputs_.mass.is_identity() ? x : work_[2].handle(), -gamma_, product.handle(), out);
  return status != 0 && mass_status >= 0 ? status : mass_status;
}

int UserSolver::set_up_preconditioner() {
  User& user = inputs_.user;
  sunbooleantype current = outdated_ ? SUNTRUE : SUNFALSE;
  int status = 0;
  if (band_) {
    if (outdated_) status = band_->take(site(), point_.value());
    if (status == 0 && !band_->factor(gamma_)) status = 1;
  } else {
    status = user.call("the setup function of the preconditioner", [&](void* data) {
      return given_.preconditioner_setup(point_.time(), point_.state().handle(), point_.value().handle(),
                                         outdated_ ? SUNFALSE : SUNTRUE, &current, gamma_, data);
    });
  }
  user.counts.solver.preconditioner_setups += current != SUNFALSE ? 1 : 0;
  return status;
}

int UserSolver::precondition(N_Vector r, N_Vector z, double tolerance, int side) {
  if (band_) {
    band_->solve(r, z);
    return 0;
  }
  return inputs_.user.call("the preconditioner", [&](void* data) {
    return given_.precondition(point_.time(), point_.state().handle(), point_.value().handle(), r, z, gamma_,
                               tolerance, side, data);
  });
}

/// Makes the user's matrix M - gamma J, and returns the status.
int UserSolver::fill() {
  SUNMatrix matrix = given_.matrix;
  SUNMatrix mass = inputs_.mass.storage();
  User& user = inputs_.user;
  user.counts.jacobians += outdated_ ? 1 : 0;
  return user.call(sources_.filler(user).name, [&](void* data) {
    if (sources_.system) {
      sunbooleantype current = SUNFALSE;
      return sources_.system(point_.time(), point_.state().handle(), point_.value().handle(), matrix, mass,
                             outdated_ ? SUNFALSE : SUNTRUE, &current, gamma_, data, work_[0].handle(),
                             work_[1].handle(), work_[2].handle());
    }
    if (outdated_) {
      if (given_.type == SUNLINEARSOLVER_DIRECT && matrix->ops->zero && SUNMatZero(matrix) != 0) return -1;
      if (const int status = sources_.fill(site(), point_.value(), matrix, work_)) return status;
      if (!jacobian_) jacobian_.reset(SUNMatClone(matrix));
    }
    if (!jacobian_ ||
        (outdated_ ? SUNMatCopy(matrix, jacobian_.get()) : SUNMatCopy(jacobian_.get(), matrix)) != 0)
      return -1;
    return (mass ? SUNMatScaleAdd(-gamma_, matrix, mass) : SUNMatScaleAddI(-gamma_, matrix)) != 0 ? -1 : 0;
  });
}

bool UserSolver::factor(double tau) {
  if (!attached_) {
    collectively(work_[0], "making the band preconditioner", [&] {
      if (given_.band && !band_) band_.emplace(*given_.band, point_.fi, work_[0]);
    });
    solver_.attach(given_, given_.preconditioner_setup || band_, given_.has_preconditioner());
    attached_ = true;
  }
  shift_ = 0;
  gamma_ = tau;
  outdated_ = outdated_ || (attempts_ - taken_at_ >= kMaxAge && !sources_.constant);
  const bool was_outdated = outdated_;
  const bool ready = (!given_.uses_matrix() || solver_.settle(fill(), Failure::linear_setup)) &&
                     solver_.set_up(given_.matrix);
  outdated_ = !ready;
  if (was_outdated) taken_at_ = attempts_;
  if (ready) shift_ = tau;
  return ready;
}

bool UserSolver::try_solve(Vector& x, bool refines) {
  if (sources_.times_setup && !solver_.settle(status_of(prepare_products()), Failure::linear_product))
    return false;
  if (!inputs_.mass.is_identity()) {
    work_[0].assign(x);
    if (!solver_.settle(inputs_.mass.multiply(work_[0], x), Failure::mass_product)) return false;
  }
  return solver_.solve(given_.matrix, x, {tolerance(), refines ? kInfinity : kFirstShare});
}

void UserSolver::solve(Vector& x) {
  if (!try_solve(x, false)) x.fill(std::nan(""));
}

double UserSolver::tolerance() const { return std::min(kOfTolerance * given_.tolerance, kLargestResidual); }

double UserSolver::renewal_cost() const { return kRenewalCost; }

double UserSolver::factor_cost() const { return kSetupCost; }

double UserSolver::iterations_per_step() const {
  return (kGuessWeight * kGuessedIterations + solver_.work()) /
         (kGuessWeight + static_cast<double>(attempts_));
}

std::string UserSolver::description() const {
  const char* kind = given_.type == SUNLINEARSOLVER_DIRECT      ? "direct"
                     : given_.type == SUNLINEARSOLVER_ITERATIVE ? "iterative"
                     : given_.uses_matrix()                     ? "matrix-iterative"
                                                                : "matrix-embedded";
  return format("your %s solver%s", kind,
                given_.band           ? ", with a band preconditioner"
                : given_.precondition ? " and preconditioner"
                                      : "");
}

}  // namespace schurstep
