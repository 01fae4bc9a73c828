// The mass matrix and its factors: the one that the plan was made with, and M(t) if that differs.
#pragma once

#include <list>
#include <optional>

#include "linalg/linear_solver.hpp"
#include "method/stepper.hpp"
#include "problem/linearization_point.hpp"
#include "problem/mass_reader.hpp"
#include "problem/solver/user_mass.hpp"

namespace schurstep {

/// A plan holds inv(M) A for one *frozen* M. If M depends on time, the right-hand side is divided by M(t),
/// and the difference from the frozen operator joins F, as that of a stale Jacobian does. Every call that
/// takes a vector, a site or the User is collective. Where M cannot be factored, the user's solver stands for
/// the factors, and is set up again for the frozen time or the present one as needed.
class Mass {
 public:
  /// The sources, to be changed. M is read again before the next step.
  MassSources& edit() {
    due_ = edited_ = true;
    return sources_;
  }
  /// The same, for a new function.
  MassSources& edit_functions();
  /// Makes `matrix` the only source; null means the identity. Throws, changing nothing, if it is singular.
  /// `shown` is what storage() is to give.
  void set(std::shared_ptr<const Matrix> matrix, OwnedSunMatrix shown, const Vector& model);
  /// The user has had control, and may have changed what the functions give.
  void distrust() { trusted_ = false; }
  /// Reads and factors M if that is due. Returns whether the frozen matrix changed.
  bool refresh(const LinearizationPoint& site);

  /// See UserMass. `roughly` says that solve() will only serve for estimates.
  void aim(const Progress& progress, bool roughly);

  bool by_solver() const { return user_mass_ != nullptr; }
  /// Whether the user has a mass preconditioner that is not called.
  bool ignores_preconditioner() const { return sources_.precondition && !user_mass_; }
  /// Whether M is the identity, on all ranks.
  bool is_identity() const { return identity_; }
  /// The frozen matrix; null for the identity, or if M is by_solver().
  const std::shared_ptr<const Matrix>& matrix() const { return frozen_.matrix; }
  const std::shared_ptr<LinearSolver>& solver() const { return frozen_.solver; }
  /// out = M(t) x. Returns the status on this rank.
  int multiply(const Vector& x, Vector& out) const;
  /// x = inv(M) x, with the frozen matrix. It is NaN if the user's solver has not converged.
  void solve(Vector& x) const { user_mass_ ? solve_by_user(x) : frozen_.solve(x); }
  /// About the largest factor by which solve() can stretch a vector.
  double inverse_norm() const { return frozen_.solver ? frozen_.solver->inverse_norm() : 1; }
  /// M as a SUNMatrix, as of the last move_to(); null if it was not given as one.
  SUNMatrix storage() const {
    return user_mass_ ? user_mass_->matrix() : reader_ ? reader_->filled() : shown_.get();
  }

  bool time_dependent() const { return sources_.time_dependent && (sources_.entries || sources_.times); }
  /// Sets M up for the time t, as ARKODE does before it calls the right-hand side. Only a matrix that has not
  /// been seen lately is factored, and only that allocates. Throws if a function fails for good.
  Outcome move_to(double t, User& user) {
    if (user_mass_) return move_user_mass(t, user);
    return reader_ && sources_.time_dependent ? sample(t, user) : Outcome::done;
  }
  /// Whether M(t) differs from the frozen matrix on any rank.
  bool has_moved() const {
    return user_mass_ ? sources_.time_dependent && time_ != frozen_time_ : present_ != nullptr;
  }
  /// About the norm of inv(M(t)) M - I, over all ranks.
  double drift() const { return present_ ? present_->drift : 0; }
  /// x = inv(M(t)) x, for a value of the right-hand side.
  Outcome solve_present(Vector& x) const {
    if (user_mass_) return solve_slope(x);
    (present_ ? *present_ : frozen_).solve(x);
    return Outcome::done;
  }
  /// See LaggedJacobian.
  Vector* expected_slope() { return user_mass_ ? &user_mass_->expected_slope() : nullptr; }
  /// Whether M(t) should be frozen before an attempt. `norm` is that of the frozen inv(M) A.
  bool is_stale(const Progress& progress, double norm);
  /// Whether a stiff step with the frozen operator has an error estimate that cannot be believed.
  bool hides_error() const;
  /// Makes M(t) the frozen matrix.
  void freeze();

 private:
  struct Factors {
    std::shared_ptr<const Matrix> matrix;
    std::shared_ptr<LinearSolver> solver;
    Fingerprint fingerprint{};
    double drift = 0;

    void solve(Vector& x) const {
      if (solver) solver->solve(x.data());
    }
  };

  void solve_by_user(Vector& x) const;
  Outcome solve_slope(Vector& x) const;
  Outcome move_user_mass(double t, User& user);
  bool read(const LinearizationPoint& site);
  Outcome sample(double t, User& user);
  const Factors* factor_sample(User& user);
  bool matches(const Factors& factors) const;
  void forget_samples();

  MassSources sources_;
  bool due_ = false;
  bool edited_ = false;  // since user_mass_ was made
  bool trusted_ = true;
  bool identity_ = true;
  std::shared_ptr<LinearSolver> given_solver_;  // for sources_.matrix
  OwnedSunMatrix shown_;
  std::optional<MassReader> reader_;  // if the frozen matrix came from functions
  std::unique_ptr<UserMass> user_mass_;
  double frozen_time_ = 0;
  double product_error_ = 0;  // of solve(), by the user's solver
  Factors frozen_;
  std::list<Factors> samples_;  // the latest first
  const Factors* present_ = nullptr;
  std::optional<double> time_;  // for which the user's functions are set up
  double wasted_ = 0;           // the steps that drift has hindered since M was frozen
};

}  // namespace schurstep
