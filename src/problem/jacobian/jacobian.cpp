#include "problem/jacobian/jacobian.hpp"
#include "core/probe.hpp"
#include "problem/jacobian/stiff_part.hpp"

namespace schurstep {
namespace {

/// The linear system function gives M - gamma J. With this gamma, M is lost in rounding wherever J has an
/// entry, and is what remains elsewhere.
constexpr double kGamma = 0x1p200;

}  // namespace

int JacobianSources::fill(const LinearizationPoint& site, const Vector& value, SUNMatrix matrix,
                          Span<Vector> work) const {
  if (!system) {
    return entries(site.t, site.y.handle(), value.handle(), matrix, site.user.data, work[0].handle(),
                   work[1].handle(), work[2].handle());
  }
  sunbooleantype current = SUNFALSE;
  return system(site.t, site.y.handle(), value.handle(), matrix, mass, SUNFALSE, &current, kGamma,
                site.user.data, work[0].handle(), work[1].handle(), work[2].handle());
}

Role JacobianSources::filler(User& user) const {
  return {user, system ? "the linear system function" : "the Jacobian function", Failure::linear_setup};
}

double JacobianSources::entry_of(double filled) const {
  return !system ? filled : filled * filled <= kGamma ? 0 : -filled / kGamma;
}

void JacobianSources::prepare_products(const LinearizationPoint& site, const Vector& value) const {
  if (!times_setup) return;
  site.user.call_checked("the Jacobian-times-vector setup function", Failure::linear_setup, [&](void* data) {
    return times_setup(site.t, site.y.handle(), value.handle(), data);
  });
}

int JacobianSources::multiply(const LinearizationPoint& site, const Vector& value, N_Vector x, N_Vector out,
                              N_Vector work) const {
  ++site.user.counts.products;
  return times(x, out, site.t, site.y.handle(), value.handle(), site.user.data, work);
}

Role JacobianSources::multiplier(User& user) {
  return {user, "the Jacobian-times-vector function", Failure::linear_product};
}

Matrix Jacobian::take(const JacobianSources& sources, const LinearizationPoint& site, const Matrix& last,
                      const Judge& seeks_structure) {
  ++site.user.counts.jacobians;
  return sources.has_function() ? take_from_function(sources, site)
                                : take_by_differences(sources.affine, last, seeks_structure);
}

Matrix Jacobian::take_from_function(const JacobianSources& sources, const LinearizationPoint& site) {
  return sources.system || sources.entries ? take_filled(sources, site) : take_by_products(sources, site);
}

std::pair<Matrix, EntryErrors> Jacobian::take_nearby(const JacobianSources& sources,
                                                     const LinearizationPoint& site, const Matrix& last) {
  const Index n = site.y.size();
  Vector y = site.y.clone();
  for (Index j = 0; j < n; ++j) {
    const double own = site.y.data()[j];
    y.data()[j] =
        own + std::copysign(kNearby * probe_entry(j, 7) * (std::abs(own) + 1 / site.weights.data()[j]), own);
  }
  const LinearizationPoint point{site.t, y, site.weights, site.h, site.user};
  differences.move_to(point);
  ++site.user.counts.jacobians;
  if (sources.has_function())
    return {take_from_function(sources, point), {std::vector<double>(n, 0), std::vector<double>(n, 1)}};
  const Products products = differences.near(last);
  Matrix measured = probing_.recover(products);
  EntryErrors errors = differences.errors(measured, products);
  return {std::move(measured), std::move(errors)};
}

Matrix Jacobian::take_by_differences(bool affine, const Matrix& last, const Judge& seeks_structure) {
  // The promise is checked, since a limiter or a clipped coefficient breaks it only far from the solution.
  may_be_affine_ = may_be_affine_ && affine && differences.is_affine();
  if (may_be_affine_) {
    try {
      return probing_.recover(differences.far());
    } catch (const RecoverableFailure&) {
      may_be_affine_ = false;
    }
  }
  const Products products = differences.near(last);
  Matrix measured = probing_.recover(products);
  // A Jacobian that keeps changing has no structure to find. The second may only be more precise than the
  // first.
  if (++measurements_ > 2 || !seeks_structure(measured)) return measured;
  const EntryErrors errors = differences.errors(measured, products);
  return measurements_ == 1 && !last.is_editable() && agrees(measured, errors, last)
             ? last
             : denoised(measured, errors);
}

Matrix Jacobian::take_filled(const JacobianSources& sources, const LinearizationPoint& site) {
  std::vector<Vector> work = site.y.clones(3);
  Matrix filled = read_filled(sources.filler(site.user), sources.storage, site.y, [&](SUNMatrix matrix) {
    return sources.fill(site, differences.value(), matrix, work);
  });
  if (!sources.system) return filled;
  std::vector<Entry> entries;
  filled.for_each([&](Index i, Index j, double value) {
    entries.push_back({i, j, sources.entry_of(value)});
  });
  return {filled.size(), entries};
}

Matrix Jacobian::take_by_products(const JacobianSources& sources, const LinearizationPoint& site) {
  sources.prepare_products(site, differences.value());
  const Vector work = site.y.clone();
  const auto multiply = [&](N_Vector x, N_Vector out) {
    return sources.multiply(site, differences.value(), x, out, work.handle());
  };
  return probing_.recover(user_products(JacobianSources::multiplier(site.user), site.y, multiply));
}

}  // namespace schurstep
