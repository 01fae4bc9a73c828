#include "problem/solver/sun_solver.hpp"

#include <algorithm>
#include <cmath>

#include "linalg/collective.hpp"
#include "linalg/probe_vector.hpp"

namespace schurstep {
namespace {

/// The rows of a mass matrix of higher order can add up to zero. None counts as less than this share of the
/// typical one.
constexpr double kLightestRow = 1e-2;
/// What a solve that shows nothing of its work is taken to cost, in iterations.
constexpr double kHiddenIterations = 10;

/// Fatal before recoverable.
int worse(int a, int b) { return std::min(a, b) < 0 ? std::min(a, b) : std::max(a, b); }

}  // namespace

GivenSolver::GivenSolver(SUNLinearSolver solver, SUNMatrix storage) : matrix(storage) {
  if (!solver || !solver->ops || !solver->ops->gettype || !solver->ops->solve) return;
  handle = solver;
  type = SUNLinSolGetType(solver);
  custom = !solver->ops->getid || SUNLinSolGetID(solver) > SUNLINEARSOLVER_SPTFQMR;
  takes_preconditioner = solver->ops->setpreconditioner != nullptr;
  if (!custom || !uses_matrix() || !storage || !storage->ops) return;
  const SUNMatrix_ID id = storage->ops->getid ? SUNMatGetID(storage) : SUNMATRIX_CUSTOM;
  custom_matrix = id != SUNMATRIX_DENSE && id != SUNMATRIX_BAND && id != SUNMATRIX_SPARSE;
}

SunSolver::SunSolver(const Purpose& purpose, Callbacks& callbacks, User& user, const Vector& model)
    : purpose_(purpose), callbacks_(callbacks), user_(user) {
  for (Vector* vector : {&weights_, &residual_weights_, &rhs_, &residual_, &step_})
    *vector = model.blank_clone();
}

/// A call of the solver back to us. If one rank left the iteration, the others would wait for it. So there a
/// failure is only noted, until the solver has returned.
template <class Call>
int SunSolver::relay(void* self, N_Vector out, const Call& call) {
  SunSolver& solver = *static_cast<SunSolver*>(self);
  const User::Visit visit(solver.user_);
  try {
    solver.callback_status_ = worse(solver.callback_status_, call(solver));
  } catch (const std::exception& thrown) {  // of a vector operation
    solver.callback_status_ = -1;
    solver.user_.fault = thrown.what();
  }
  if (solver.callback_status_ == 0 || !solver.rhs_.distributed()) return solver.callback_status_;
  if (out) N_VConst(0, out);
  return 0;
}

/// Returns the status of a call of the solver. Not every solver passes on that of a callback, whose message
/// also says more.
template <class Call>
int SunSolver::run(const Call& call) {
  callback_status_ = 0;
  const int status = user_.call(purpose_.name, [&](void* /*data*/) {
    const int own = call();
    return callback_status_ != 0 ? 0 : own;
  });
  return callback_status_ == 0 ? status : callback_status_ < 0 ? -1 : 1;
}

bool SunSolver::settle(int status, Failure code) const {
  const Outcome outcome = agree(product_outcome(status), rhs_);
  if (!is_fatal(outcome)) return outcome == Outcome::done;
  throw Error(code, status < 0 ? user_.fault : format("%s failed on another rank", purpose_.name));
}

void SunSolver::attach(const GivenSolver& solver, bool preconditioner_setup, bool preconditioner) {
  const SUNATimesFn times = [](void* self, N_Vector x, N_Vector out) {
    return relay(self, out, [&](SunSolver& own) {
      ++own.products_;
      return own.callbacks_.times(x, out);
    });
  };
  const SUNPSetupFn setup = [](void* self) {
    return relay(self, nullptr, [](SunSolver& own) { return own.callbacks_.set_up_preconditioner(); });
  };
  const SUNPSolveFn precondition = [](void* self, N_Vector r, N_Vector z, double tolerance, int side) {
    return relay(self, z, [&](SunSolver& own) {
      ++own.counts().preconditioner_solves;
      return own.callbacks_.precondition(r, z, tolerance, side);
    });
  };
  solver_ = solver;
  step_.fill(1);
  norm_factor_ = solver.norm_factor > 0   ? solver.norm_factor
                 : solver.norm_factor < 0 ? std::sqrt(dot(step_, step_))
                                          : std::sqrt(static_cast<double>(step_.global_size()));
  const int status = run([&] {
    int flag = solver.handle->ops->setatimes ? SUNLinSolSetATimes(solver.handle, this, times) : 0;
    if (flag == 0 && solver.takes_preconditioner) {
      flag = SUNLinSolSetPreconditioner(solver.handle, this, preconditioner_setup ? setup : nullptr,
                                        preconditioner ? precondition : nullptr);
    }
    return -std::abs(flag == 0 ? SUNLinSolInitialize(solver.handle) : flag);
  });
  settle(status, purpose_.setup_failure);
}

// A change of y by its tolerances has the residual M times those.
void SunSolver::weigh(const Vector& weights, const std::function<void(const Vector&, Vector&)>& mass) {
  weights_.assign(weights);
  mean_weight_.reset();
  if (!mass) return residual_weights_.assign(weights);
  N_VInv(weights_.handle(), step_.handle());
  mass(step_, residual_weights_);
  take_absolute(residual_weights_);
  mass_size_ = wrms_norm(residual_weights_, weights_);
  if (!(mass_size_ > 0 && mass_size_ < kInfinity)) {
    mass_size_ = 1;
    residual_weights_.assign(step_);
  }
  residual_weights_.assign_sum(1, residual_weights_, kLightestRow * mass_size_, step_);
  N_VInv(residual_weights_.handle(), residual_weights_.handle());
}

bool SunSolver::set_up(SUNMatrix matrix) {
  if (solver_.type == SUNLINEARSOLVER_MATRIX_EMBEDDED) return true;
  ++counts().setups;
  return settle(run([&] { return SUNLinSolSetup(solver_.handle, matrix); }), purpose_.setup_failure);
}

/// Solves for residual_, which the solver may overwrite. Returns its status.
int SunSolver::solve_once(SUNMatrix matrix, Vector& x, double error) {
  const SUNLinearSolver_Ops ops = solver_.handle->ops;
  // A preconditioner on the left turns residuals into changes of y, which a heavy M would weigh too lightly.
  double bound = error * norm_factor_ / std::max(mass_size_, 1.0);
  if (solver_.type == SUNLINEARSOLVER_DIRECT) {
    bound = 0;
  } else if (!ops->setscalingvectors) {
    x.fill(1);
    if (!mean_weight_) mean_weight_ = norm(x);
    bound /= *mean_weight_;
  }
  x.fill(0);
  products_ = 0;
  int iterations = 0;
  const int status = run([&] {
    int flag = SUNLinSolSetZeroGuess(solver_.handle, SUNTRUE);
    if (flag == 0 && ops->setscalingvectors)
      flag = SUNLinSolSetScalingVectors(solver_.handle, residual_weights_.handle(), weights_.handle());
    if (flag != 0) return -std::abs(flag);
    flag = SUNLinSolSolve(solver_.handle, matrix, x.handle(), residual_.handle(), bound);
    if (ops->numiters) iterations = SUNLinSolNumIters(solver_.handle);
    return flag;
  });
  ++counts().solves;
  counts().iterations += iterations;
  counts().failures += status != 0 ? 1 : 0;
  const long seen = std::max<long>(iterations, products_);
  work_ += seen > 0 || !solver_.custom ? static_cast<double>(seen) : kHiddenIterations;
  return status;
}

bool SunSolver::solve(SUNMatrix matrix, Vector& x, Accuracy accuracy, const Vector* guess) {
  double size = norm(x);
  if (!std::isfinite(size)) return false;
  const double error = size > 0 ? std::min(accuracy.absolute, accuracy.relative * size) : 0;
  if (size <= error) {
    x.fill(0);
    return true;
  }
  rhs_.assign(x);
  bool has_start = guess && solver_.type != SUNLINEARSOLVER_DIRECT;
  has_start ? x.assign(*guess) : residual_.assign(x);
  for (int round = 0; round < purpose_.rounds; ++round, has_start = true) {
    if (has_start) {
      if (!settle(callbacks_.times(x.handle(), residual_.handle()), purpose_.solve_failure)) return false;
      residual_.assign_sum(1, rhs_, -1, residual_);
      size = norm(residual_);
      if (!(size > error)) return size <= error;
    }
    const int status = solve_once(matrix, has_start ? step_ : x, error);
    const bool converged = !on_any_rank(status != 0, x);
    if (!converged && !settle(status == SUNLS_RES_REDUCED ? 0 : status, purpose_.solve_failure)) return false;
    if (has_start) x.assign_sum(1, x, 1, step_);
    if (converged) return true;
  }
  return false;
}

}  // namespace schurstep
