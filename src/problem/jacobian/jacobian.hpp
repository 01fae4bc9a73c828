// The Jacobian of fi, from the best source that the user has given.
#pragma once

#include <functional>
#include <utility>
#include "problem/jacobian/differences.hpp"
#include "problem/probing/coloured_probing.hpp"
#include "problem/user_matrix.hpp"

namespace schurstep {

/// What the user has said about the Jacobian. Of the functions, the first that is set serves.
struct JacobianSources {
  LinearSystemFn system = nullptr;
  JacobianFn entries = nullptr;
  JacobianTimesFn times = nullptr;
  JacobianSetupFn times_setup = nullptr;
  SUNMatrix storage = nullptr;
  SUNMatrix mass = nullptr;  ///< for the linear system function
  bool affine = false;       ///< fi is promised to be affine, so that it may be called at any state
  bool constant = false;     ///< and to have a Jacobian that does not vary with t

  bool has_function() const { return system || entries || times; }
  JacobianSources without_functions() const {
    JacobianSources promises;
    promises.affine = affine;
    return promises;
  }

  // fi has the given value at the site.

  /// Has `system` or `entries` fill `matrix`, with three work vectors, and returns its status.
  int fill(const LinearizationPoint& site, const Vector& value, SUNMatrix matrix, Span<Vector> work) const;
  Role filler(User& user) const;
  /// The entry of the Jacobian that an entry of that matrix stands for.
  double entry_of(double filled) const;
  /// Calls `times_setup`, if there is one. Throws as User::call_checked() does.
  void prepare_products(const LinearizationPoint& site, const Vector& value) const;
  /// Returns the status of `times`.
  int multiply(const LinearizationPoint& site, const Vector& value, N_Vector x, N_Vector out,
               N_Vector work) const;
  static Role multiplier(User& user);
};

class Jacobian {
 public:
  using Judge = std::function<bool(const Matrix&)>;

  Jacobian(RhsFn fi, const Vector& model) : differences(fi, model) {}

  /// The Jacobian at the site, to which `differences` must have moved. `last` is the one before, or zero.
  /// Differences are rid of their noise if `seeks_structure` says so of them. Throws RecoverableFailure after
  /// a recoverable failure.
  Matrix take(const JacobianSources& sources, const LinearizationPoint& site, const Matrix& last,
              const Judge& seeks_structure);
  /// The user may have changed fi, so that it is affine after all.
  void restart() {
    may_be_affine_ = true;
    measurements_ = 0;
  }

  /// The Jacobian at a state close to the site, and bounds on its errors. Throws as take() does.
  std::pair<Matrix, EntryErrors> take_nearby(const JacobianSources& sources, const LinearizationPoint& site,
                                             const Matrix& last);

  const ColouredProbing& probing() const { return probing_; }

  Differences differences;

 private:
  Matrix take_by_differences(bool affine, const Matrix& last, const Judge& seeks_structure);
  Matrix take_from_function(const JacobianSources& sources, const LinearizationPoint& site);
  Matrix take_filled(const JacobianSources& sources, const LinearizationPoint& site);
  Matrix take_by_products(const JacobianSources& sources, const LinearizationPoint& site);

  ColouredProbing probing_;
  bool may_be_affine_ = true;
  long measurements_ = 0;  // by near differences, since the last restart
};

}  // namespace schurstep
