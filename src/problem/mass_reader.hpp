// Calls the user's functions for the mass matrix, and tells cheaply whether they give one that is known.
#pragma once

#include "linalg/matrix.hpp"
#include "problem/callback.hpp"
#include "problem/probing/coloured_probing.hpp"
#include "problem/solver/given_solver.hpp"
#include "problem/user_matrix.hpp"

namespace schurstep {

/// What the user has said about M. A matrix comes first. Of the functions, the product defines M, as it does
/// for ARKODE's iterative solvers; the other is still called, since the product may use what it fills.
struct MassSources {
  std::shared_ptr<const Matrix> matrix;
  MassFn entries = nullptr;
  MassTimesFn times = nullptr;
  MassSetupFn times_setup = nullptr;
  void* times_data = nullptr;
  SUNMatrix storage = nullptr;
  bool expected = false;        ///< a mass solver was attached, so that a function must follow
  bool direct = false;          ///< that solver takes no products, so that the entries define M
  bool inherited = false;       ///< the functions are those of an earlier solver, and go when one is set
  bool time_dependent = false;  ///< as declared
  GivenSolver solver{};
  MassSetupFn preconditioner_setup = nullptr;
  MassPreconditionerFn precondition = nullptr;

  bool by_products() const { return times && !(direct && entries); }
};

/// Numbers that are equal for equal matrices: the stored entries, or the product with a random vector.
using Fingerprint = std::vector<double>;

/// Every call that takes the User is collective, and throws RecoverableFailure if a function asks for a
/// retry.
class MassReader {
 public:
  MassReader(const MassSources& sources, const Vector& model);

  /// Has the user's functions set M up for the time t, and takes its fingerprint. It allocates only once.
  void set_up(double t, User& user);
  /// Takes the fingerprint of the products again, with no set-up.
  void multiply_probe(User& user);
  const Fingerprint& fingerprint() const { return fingerprint_; }
  /// The matrix that was set up; null on a rank with no entries.
  std::shared_ptr<const Matrix> read(User& user);
  /// Scales the random vector so that no column of matrices like `mass` is lost beside another.
  void balance_probe(const Matrix& mass);
  const Vector& probe() const { return probe_; }
  /// What the mass function has filled, or null if there is none.
  SUNMatrix filled() const { return sources_.entries ? sources_.storage : nullptr; }

 private:
  void fill(User& user);
  bool explains_product(const Matrix& mass) const;

  MassSources sources_;
  OwnedSunMatrix stand_in_;  // for a mass function that was given no storage
  double t_ = 0;
  Vector probe_;
  std::vector<Vector> work_;
  Fingerprint fingerprint_;
  ColouredProbing probing_;
};

}  // namespace schurstep
