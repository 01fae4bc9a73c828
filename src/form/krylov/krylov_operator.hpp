// The KRYLOV form: phi functions of A from products with A alone.
#pragma once

#include <functional>
#include <memory>

#include "form/krylov/projector.hpp"
#include "form/krylov/row_product.hpp"
#include "form/operator.hpp"

namespace schurstep::krylov {

/// out = A x. The two are distinct, and shaped like the model given to prepare(). It may throw Error, but
/// then on every rank at once.
using Product = std::function<void(const Vector& x, Vector& out)>;

struct SeriesSource;

/// With distributed vectors, these must be the same on every rank.
struct KrylovOptions {
  /// A hint, on which no result depends: whether A is known to be symmetric.
  bool symmetric = false;
  /// Modelled seconds for one product. Zero stands for a stencil of a few points.
  double product_cost = 0;
  /// The bytes that the operator may take on one rank. prepare() throws if they are too few.
  double memory_limit = kInfinity;
  /// A run with fixed steps has seldom chosen its tolerances, so the projections go far below them.
  bool fixed_step = false;
  /// If set, makes the Krylov space, in place of the polynomial one.
  std::function<std::unique_ptr<Projector>(const Vector& model)> projector{};
  /// If set, the rows of a multistep method are series in A wherever those can serve.
  std::shared_ptr<const SeriesSource> series{};
  /// If set, brings the product and `series` up to date with an A that is edited. Returns whether it was.
  std::function<bool()> refresh{};
  /// See Operator.
  std::shared_ptr<ShiftedSolver> shifted_solver{};
};

/// Touches vectors only through their operations, so they need no array and may be distributed.
std::unique_ptr<Operator> make_krylov_operator(Product product, const KrylovOptions& options = {});

}  // namespace schurstep::krylov
