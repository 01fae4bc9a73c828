#include "problem/mass.hpp"

#include "linalg/collective.hpp"
#include "plan/payback.hpp"
#include "plan/planner.hpp"

namespace schurstep {
namespace {

/// ERK54 visits four times after the start of a step, most of them more than once.
constexpr std::size_t kKeptSamples = 4;
/// The drift, times h |inv(M) A| if that is below 1, is the factor by which each level of stages shrinks the
/// error of the last. From the first value it can shorten adaptive steps, and from the second it does.
constexpr double kDriftHinders = 0.01;
constexpr double kDriftSpoils = 0.25;
/// An attempt that factors M at each of its times costs about this many of those that the planner prices.
constexpr double kMovingStepCost = 8;
/// The relative error of a solve in a product with inv(M) A: for a projection, and for an estimate.
constexpr double kExactProduct = 1e-10;
constexpr double kRoughProduct = 1e-2;

std::shared_ptr<LinearSolver> factor(const Matrix& mass, Failure code) {
  std::shared_ptr<LinearSolver> solver = make_linear_solver(mass);
  if (solver) return solver;
  throw Error(code,
              "the mass matrix is singular to working precision; differential-algebraic equations are not "
              "supported");
}

}  // namespace

MassSources& Mass::edit_functions() {
  sources_.matrix = nullptr;
  if (std::exchange(sources_.inherited, false)) {
    sources_.entries = nullptr;
    sources_.times = nullptr;
  }
  return edit();
}

void Mass::set(std::shared_ptr<const Matrix> matrix, OwnedSunMatrix shown, const Vector& model) {
  std::shared_ptr<LinearSolver> solver;
  collectively(model, "factoring the mass matrix", [&] {
    if (matrix) solver = factor(*matrix, Failure::invalid_input);
  });
  given_solver_ = std::move(solver);
  shown_ = std::move(shown);
  edit() = {std::move(matrix)};
}

bool Mass::refresh(const LinearizationPoint& site) {
  try {
    if (!trusted_) time_.reset();
    // ARKODE calls the product at every solve, so a change in it counts at once.
    if (!trusted_ && !due_ && reader_ && sources_.by_products() && !sources_.time_dependent) {
      reader_->multiply_probe(site.user);
      due_ = !matches(frozen_);
    }
    trusted_ = true;
    return due_ && read(site);
  } catch (const RecoverableFailure& refusal) {
    throw Error(Failure::mass_setup, refusal.what());  // no shorter step leads away from here
  }
}

bool Mass::read(const LinearizationPoint& site) {
  const Vector& y = site.y;
  const bool by_functions = !sources_.matrix && (sources_.entries || sources_.times);
  const bool by_solver = !on_any_rank(!UserMass::serves(sources_, y), y);
  collectively(y, "the check of the mass matrix", [&] {
    require(y.has_array() || by_solver || !(sources_.matrix || by_functions),
            "a mass matrix needs a vector whose entries are in host memory, or a mass solver");
    require(!sources_.matrix || y.size() == 0 || sources_.matrix->size() == y.size(),
            "the mass matrix has the size from before the resize: call SchurStepSetMassMatrix");
    if (sources_.expected && !sources_.matrix && !by_functions) {
      throw Error(Failure::mass_missing,
                  "a mass solver is attached, but no mass function or mass-times-vector function");
    }
  });
  identity_ = !on_any_rank(sources_.matrix || by_functions, y);
  if (by_solver) {
    auto made = std::make_unique<UserMass>(sources_, site.user, y);
    if (!made->set_up(site.t)) throw RecoverableFailure("the set-up of the mass matrix");
    user_mass_ = std::move(made);
    frozen_ = {};
    reader_.reset();
    forget_samples();
    time_ = frozen_time_ = site.t;
    product_error_ = kExactProduct;
    due_ = edited_ = false;
    return true;
  }
  Factors fresh{y.size() > 0 ? sources_.matrix : nullptr, nullptr};
  std::optional<MassReader> reader;
  if (by_functions) {
    reader.emplace(sources_, y);
    reader->set_up(site.t, site.user);
    fresh.matrix = reader->read(site.user);
    if (fresh.matrix) reader->balance_probe(*fresh.matrix);
    if (sources_.by_products()) reader->multiply_probe(site.user);
  }
  const bool same = fresh.matrix == matrix() || (fresh.matrix && matrix() && *fresh.matrix == *matrix());
  if (same) fresh = {frozen_.matrix, frozen_.solver};
  collectively(y, "factoring the mass matrix", [&] {
    if (reader) fresh.fingerprint = reader->fingerprint();
    if (same || !fresh.matrix) return;
    fresh.solver = by_functions ? factor(*fresh.matrix, Failure::mass_setup) : given_solver_;
  });
  frozen_ = std::move(fresh);
  reader_ = std::move(reader);
  forget_samples();
  time_ = site.t;
  due_ = false;
  return std::exchange(user_mass_, nullptr) || on_any_rank(!same, y);
}

void Mass::aim(const Progress& progress, bool roughly) {
  if (!user_mass_) return;
  user_mass_->aim(progress);
  product_error_ = roughly ? kRoughProduct : kExactProduct;
}

// Output within the last step comes before refresh(), and the solver of that step may have been freed.
Outcome Mass::move_user_mass(double t, User& user) {
  if (edited_ && UserMass::serves(sources_, user_mass_->model()))
    user_mass_ = std::make_unique<UserMass>(sources_, user, user_mass_->model());
  edited_ = false;
  time_ = t;
  return user_mass_->set_up(t) ? Outcome::done : Outcome::mass_retry;
}

int Mass::multiply(const Vector& x, Vector& out) const {
  if (user_mass_) return user_mass_->times(x.handle(), out.handle());
  matrix() ? matrix()->multiply(x.data(), out.data()) : out.assign(x);
  return 0;
}

void Mass::solve_by_user(Vector& x) const {
  const bool solved = user_mass_->set_up(frozen_time_) && user_mass_->solve(x, product_error_);
  if (!solved) x.fill(std::nan(""));
}

Outcome Mass::solve_slope(Vector& x) const {
  if (!user_mass_->set_up(time_.value_or(frozen_time_))) return Outcome::mass_retry;
  return user_mass_->solve_slope(x) ? Outcome::done : Outcome::mass_unsolved;
}

bool Mass::matches(const Factors& factors) const {
  return !on_any_rank(factors.fingerprint != reader_->fingerprint(), reader_->probe());
}

Outcome Mass::sample(double t, User& user) {
  if (time_ == t) return Outcome::done;
  time_.reset();
  present_ = nullptr;
  try {
    reader_->set_up(t, user);
    if (!matches(frozen_)) {
      const auto known = std::find_if(samples_.begin(), samples_.end(),
                                      [this](const Factors& factors) { return matches(factors); });
      present_ = known != samples_.end() ? &*known : factor_sample(user);
      if (!present_) return Outcome::mass_retry;
    }
  } catch (const RecoverableFailure&) {
    return Outcome::mass_retry;
  }
  time_ = t;
  return Outcome::done;
}

/// Null if the matrix is singular, which it may well be beyond the end of the run.
const Mass::Factors* Mass::factor_sample(User& user) {
  const Vector& probe = reader_->probe();
  std::list<Factors> made;
  const std::shared_ptr<const Matrix> mass = reader_->read(user);
  double drift = 0;
  collectively(probe, "factoring the mass matrix", [&] {
    made.push_back({mass, mass ? make_linear_solver(*mass) : nullptr, reader_->fingerprint()});
    if (!made.front().solver) return;
    std::vector<double> image(probe.size());
    matrix()->multiply(probe.data(), image.data());
    made.front().solver->solve(image.data());
    for (Index i = 0; i < probe.size(); ++i)
      drift = std::max(drift, std::abs(image[i] / probe.data()[i] - 1));
  });
  if (on_any_rank(mass && !made.front().solver, probe)) return nullptr;
  made.front().drift = max_over_ranks(drift, probe);
  if (samples_.size() == kKeptSamples) samples_.pop_back();
  samples_.splice(samples_.begin(), made);
  return &samples_.front();
}

bool Mass::is_stale(const Progress& progress, double norm) {
  const double stiffness = progress.h > 0 ? progress.h * norm : 1;
  if (drift() * stiffness <= kDriftHinders) return false;
  // Fixed steps keep their order on a stiff problem only if the drift shrinks with them.
  if (progress.fixed_step || drift() * std::min(stiffness, 1.0) > kDriftSpoils) return true;
  wasted_ += kMovingStepCost;
  return on_any_rank(switch_has_paid(wasted_, 0, setup_in_steps(progress.plan, progress.y.size())),
                     progress.y);
}

// If M has grown by some factor, the frozen operator is too stiff by it, and the estimate too small.
bool Mass::hides_error() const {
  return user_mass_ ? user_mass_->growth() > kRejectExcess : drift() > 1 - 1 / kRejectExcess;
}

void Mass::freeze() {
  if (user_mass_) {
    frozen_time_ = time_.value_or(frozen_time_);
    return;
  }
  const auto present =
      std::find_if(samples_.begin(), samples_.end(), [this](const Factors& one) { return &one == present_; });
  frozen_ = std::move(*present);
  forget_samples();
  wasted_ = 0;
}

void Mass::forget_samples() {
  present_ = nullptr;
  samples_.clear();
}

}  // namespace schurstep
