// A mass matrix whose entries cannot be had, by the user's own products and solver.
#pragma once

#include "problem/linearization_point.hpp"
#include "problem/mass_reader.hpp"
#include "problem/solver/sun_solver.hpp"

namespace schurstep {

/// The user's objects hold M for one time only. Every call is collective.
class UserMass final : SunSolver::Callbacks {
 public:
  /// Whether these sources are served so on this rank, and not by factors of our own.
  static bool serves(const MassSources& sources, const Vector& model);

  UserMass(const MassSources& sources, User& user, const Vector& model);

  /// Has the user's functions set M up for the time t. Returns false if one asks for a shorter step.
  bool set_up(double t);
  /// Takes the weights and the length of the step that follows, which say how accurate slopes must be.
  void aim(const Progress& progress);
  /// Returns the status on this rank.
  int times(N_Vector x, N_Vector out) override;
  /// x = inv(M) x, to within this share of it. Returns false if the solver has not converged.
  bool solve(Vector& x, double share);
  /// The same for a value of the right-hand side.
  bool solve_slope(Vector& x);
  /// Where the next of those starts from: the last result, unless the caller writes a better guess.
  Vector& expected_slope() {
    has_slope_ = true;
    return last_slope_;
  }
  /// About the factor by which M has grown since aim().
  double growth();
  const Vector& model() const { return probe_; }
  SUNMatrix matrix() const { return sources_.solver.matrix; }

 private:
  int set_up_preconditioner() override;
  int precondition(N_Vector r, N_Vector z, double tolerance, int side) override;
  int fill();
  void weigh(const Vector& weights);
  void multiply(const Vector& x, Vector& out);

  MassSources sources_;
  User& user_;
  SunSolver solver_;
  OwnedSunMatrix factors_;  // a direct solver overwrites its matrix, which products still need
  std::vector<Vector> work_;
  Vector probe_;       // the tolerances of y
  Vector last_slope_;  // the guess for the next
  bool has_slope_ = false;
  bool weighed_ = false;
  SunSolver::Accuracy accuracy_;
  double t_ = 0;
  bool ready_ = false;  // M is set up for t_
};

}  // namespace schurstep
