#include "problem/solver/band_preconditioner.hpp"

#include <algorithm>
#include <cmath>

namespace schurstep {
namespace {

/// As in SUNDIALS, no shift is so small that rounding in fi would amount to more than its inverse over a
/// step.
constexpr double kAboveRounding = 1000;

BandOptions within(BandOptions options, Index size) {
  for (BandOptions::Widths* widths : {&options.differenced, &options.kept}) {
    for (Index* width : {&widths->upper, &widths->lower})
      *width = std::max<Index>(std::min(*width, size - 1), 0);
  }
  if (!(options.increment > 0)) options.increment = std::sqrt(kEpsilon);
  return options;
}

}  // namespace

BandPreconditioner::BandPreconditioner(const BandOptions& options, RhsFn fi, const Vector& model)
    : options_(within(options, model.size())),
      fi_(fi),
      size_(model.size()),
      band_(options_.kept.upper + options_.kept.lower + 1, size_),
      factors_(size_, options_.kept.lower, options_.kept.upper),
      shifted_(model.clone()),
      base_(model.clone()),
      result_(model.clone()) {}

/// Calls visit(row, entry) for a column of the band.
template <class Visit>
void BandPreconditioner::for_column(Index j, const Visit& visit) {
  const auto [upper, lower] = options_.kept;
  for (Index i = std::max<Index>(j - upper, 0); i < std::min(j + lower + 1, size_); ++i)
    visit(i, band_(upper + i - j, j));
}

int BandPreconditioner::evaluate(const LinearizationPoint& site, Vector& out) {
  ++site.user.counts.band_differences;
  return site.user.call(
      options_.local ? "the local function of the preconditioner" : "the right-hand side fi",
      [&](void* data) {
        if (!options_.local) return fi_(site.t, shifted_.handle(), out.handle(), data);
        return options_.local(static_cast<sunindextype>(size_), site.t, shifted_.handle(), out.handle(),
                              data);
      });
}

int BandPreconditioner::take(const LinearizationPoint& site, const Vector& value) {
  const double travel = site.h * wrms_norm(value, site.weights);
  const double least = travel > 0 ? kAboveRounding * kEpsilon * static_cast<double>(size_) * travel : 1;
  shifted_.assign(site.y);
  int status = 0;
  if (options_.exchange) {
    status = site.user.call("the communication function of the preconditioner", [&](void* data) {
      return options_.exchange(static_cast<sunindextype>(size_), site.t, shifted_.handle(), data);
    });
  }
  if (status == 0 && options_.local) status = evaluate(site, base_);
  const Vector& base = options_.local ? base_ : value;
  const Index width = options_.differenced.upper + options_.differenced.lower + 1;
  for (Index group = 0; group < std::min(width, size_) && status == 0; ++group) {
    // Away from zero, which keeps any constraint on the sign.
    for (Index j = group; j < size_; j += width) {
      const double y = site.y.data()[j];
      const double shift = std::max(options_.increment * std::abs(y), least / site.weights.data()[j]);
      shifted_.data()[j] = y < 0 ? y - shift : y + shift;
    }
    status = evaluate(site, result_);
    const double* before = base.data();
    const double* after = result_.data();
    for (Index j = group; j < size_; j += width) {
      const double y = site.y.data()[j];
      const double inverse = 1 / (std::exchange(shifted_.data()[j], y) - y);
      for_column(j, [&](Index i, double& entry) { entry = inverse * (after[i] - before[i]); });
    }
  }
  return status;
}

bool BandPreconditioner::factor(double gamma) {
  if (size_ == 0) return true;
  factors_.clear();
  for (Index j = 0; j < size_; ++j)
    for_column(j, [&](Index i, double entry) { factors_(i, j) = (i == j ? 1 : 0) - gamma * entry; });
  return factors_.factor();
}

void BandPreconditioner::solve(N_Vector r, N_Vector z) {
  result_.assign(r);
  if (size_ > 0) factors_.solve(result_.data());
  result_.copy_to(z);
}

}  // namespace schurstep
