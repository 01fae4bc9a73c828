#include "driver/invariants.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/passes.hpp"

namespace schurstep {
namespace {

/// Up to this order all left null vectors are found, by elimination; that costs a small part of a Schur form.
/// Above it there is one candidate, the sum of all components.
constexpr Index kLargestEliminated = 100;
/// A sum is zero if it is within this share of its terms: the first allows for a Jacobian from differences.
constexpr double kCancelled = 1e-7;
constexpr double kCancelledExactly = 8 * kEpsilon;
/// Stoichiometry gives whole numbers or simple fractions, which are multiples of one over this.
constexpr double kDenominator = 2520;
/// A defect is put down to rounding up to this share of h |w|' |A| |y|, and this share of |c|' |y|.
constexpr double kOfRates = 1e-9;
constexpr double kOfState = 1e-12;
/// A method may give F at the end of a step as a value plus A times an update within the tolerance. What that
/// shows of a source is rounding, up to this share of its terms.
constexpr double kOfUpdate = 64 * kEpsilon;
/// To mend a defect below this share of |c|' |y|, the components would have to move by under half an ulp.
constexpr double kOfLastPlace = kEpsilon / 2;
/// After so many steps in a row in which F changed it, a candidate is not worth its passes.
constexpr int kMostViolations = 8;

double simplified(double x, double cancelled) {
  const double fraction = std::round(x * kDenominator) / kDenominator;
  return std::abs(x - fraction) <= cancelled * std::abs(x) ? fraction : x;
}

/// x -= factor y, with exact zeros where that cancels.
void eliminate(std::vector<double>& x, double factor, const std::vector<double>& y, double cancelled) {
  for (Index i = 0; i < length(x); ++i) {
    const double rest = x[i] - factor * y[i];
    x[i] = std::abs(rest) <= cancelled * std::abs(x[i]) ? 0 : rest;
  }
}

template <class L>
struct Entries {
  Index first;

  auto operator()(const double* x) const { return L::load(x + first); }
  auto size(const double* x) const {
    const auto entries = L::load(x + first);
    return entries < 0 ? -entries : entries;
  }
  template <class Pack>
  void store(double* x, const Pack& entries) const {
    L::store(x + first, entries);
  }
};

/// The sum of term(at) over [0, n), where at(x) loads some entries of x, and at.size(x) their magnitudes.
template <class Term>
double sum_of(Index n, const Term& term) {
  return sum_over(n, [term](auto lanes, Index i) { return term(Entries<decltype(lanes)>{i}); });
}

/// Adds w' A to `sums`, and |w|' |A| to `sizes`.
void sum_columns(const Matrix& a, const double* w, double* sums, double* sizes) {
  if (!a.is_dense() || a.size() <= kLargestEliminated) {
    return a.for_each([=](Index i, Index j, double value) {
      sums[j] += w[i] * value;
      sizes[j] += std::abs(w[i] * value);
    });
  }
  for (Index j = 0; j < a.size(); ++j) {
    const auto term = [w, column = a.dense().column(j)](auto lanes, Index i) {
      return lanes.load(w + i) * lanes.load(column + i);
    };
    sums[j] += sum_over(a.size(), term);
    sizes[j] += sum_over(a.size(), [term](auto lanes, Index i) {
      const auto product = term(lanes, i);
      return product < 0 ? -product : product;
    });
  }
}

}  // namespace

/// Gaussian elimination on the rows w' A, column by column. Each pivot costs one candidate.
void Invariants::intersect(const Matrix& a, double cancelled) {
  for (Invariant& each : list_) {
    each.normal.assign(a.size(), 0);
    each.terms.assign(a.size(), 0);
    sum_columns(a, each.w.data(), each.normal.data(), each.terms.data());
    for (Index j = 0; j < a.size(); ++j) {
      if (std::abs(each.normal[j]) <= cancelled * each.terms[j]) each.normal[j] = 0;
    }
  }
  for (Index j = 0; j < a.size() && !list_.empty(); ++j) {
    const auto pivot =
        std::max_element(list_.begin(), list_.end(), [j](const Invariant& x, const Invariant& y) {
          return std::abs(x.normal[j]) < std::abs(y.normal[j]);
        });
    if (pivot->normal[j] == 0) continue;
    const Invariant used = std::move(*pivot);
    list_.erase(pivot);
    for (Invariant& each : list_) {
      const double factor = simplified(each.normal[j] / used.normal[j], cancelled);
      if (factor == 0) continue;
      eliminate(each.w, factor, used.w, cancelled);
      eliminate(each.normal, factor, used.normal, cancelled);
      for (Index k = 0; k < a.size(); ++k) each.terms[k] += std::abs(factor) * used.terms[k];
    }
  }
}

void Invariants::update(const std::shared_ptr<const Matrix>& a, const std::shared_ptr<const Matrix>& mass,
                        bool given) {
  if (a == a_ && mass == mass_ && (list_.empty() || a->revision() == revision_)) return;
  const bool first = !a_ || !a || a_->nonzeros() == 0 || a_->size() != a->size();
  if (first) list_.clear();
  exact_ = false;
  try {
    if (a && a->nonzeros() > 0) find(*a, mass.get(), first, given ? kCancelledExactly : kCancelled);
  } catch (...) {
    *this = {};
    throw;
  }
  a_ = a;
  revision_ = a ? a->revision() : 0;
  mass_ = mass;
}

void Invariants::find(const Matrix& a, const Matrix* mass, bool first, double cancelled) {
  const Index n = a.size();
  if (first && n > kLargestEliminated) list_.push_back({std::vector<double>(n, 1)});
  for (Index i = 0; first && n <= kLargestEliminated && i < n; ++i) {
    list_.push_back({std::vector<double>(n)});
    list_.back().w[i] = 1;
  }
  intersect(a, cancelled);
  correction_.reserve(list_.empty() ? 0 : n);
  for (Invariant& each : list_) {
    for (double& entry : each.w) entry = simplified(entry, cancelled);
    each.weighed.assign(mass ? n : 0, 0);
    if (!mass) continue;
    mass->for_each([&each](Index i, Index j, double value) { each.weighed[j] += each.w[i] * value; });
  }
}

void Invariants::forget_step() {
  for (Invariant& each : list_) each.kept = false;
}

/// Returns whether all of them are lost in the rounding of y1.
bool Invariants::measure_defects(const Vector& y0, const Vector& y1) {
  bool exact = true;
  for (Invariant& each : list_) {
    if (each.violations >= kMostViolations) continue;
    const double* const c = each.c().data();
    const double* const to = y1.data();
    each.defect = sum_of(y1.size(), [=, from = y0.data()](auto at) { return at(c) * (at(to) - at(from)); });
    exact = exact && std::abs(each.defect) <=
                         kOfLastPlace * sum_of(y1.size(), [=](auto at) { return at.size(c) * at.size(to); });
  }
  return exact;
}

double Invariants::conserve(const Vector& y0, const Vector& f0, const Vector& f1, double h,
                            const Vector& weights, Vector& y1) {
  forget_step();
  // One step can be exact by chance, at its end alone. Two in a row show that the form needs no help.
  const bool was_exact = std::exchange(exact_, measure_defects(y0, y1));
  if (exact_ && was_exact) return 0;
  for (Invariant& each : list_) {
    if (each.violations >= kMostViolations) continue;
    const Index n = y0.size();
    const double* const c = each.c().data();
    const double* const terms = each.terms.data();
    const double* const from = y0.data();
    const double* const to = y1.data();
    const double first = sum_of(n, [c, f = f0.data()](auto at) { return at(c) * at(f); });
    const double last = sum_of(n, [c, f = f1.data()](auto at) { return at(c) * at(f); });
    const double noise = sum_of(n, [=, w = weights.data()](auto at) {
      const auto tolerance = 1 / at(w);
      return at(terms) * (tolerance < at.size(to) ? tolerance : at.size(to));
    });
    const double rounding = sum_of(n, [=, of_rates = kOfRates * std::abs(h)](auto at) {
      return (of_rates * at(terms) + kOfState * at.size(c)) * (at.size(from) + at.size(to));
    });
    const double source = std::abs(h) * std::max(std::abs(first), std::abs(last));
    each.kept = std::abs(each.defect) <= rounding &&
                source <= std::max(std::abs(each.defect) / 2, kOfUpdate * std::abs(h) * noise);
    each.violations = source > rounding ? each.violations + 1 : 0;
  }
  if (list_.size() == 1 && list_[0].violations >= kMostViolations) list_.clear();  // for its memory
  if (!solve(y0, y1)) return 0;
  const double squares = sum_of(y0.size(), [x = correction_.data(), w = weights.data()](auto at) {
    return at(x) * at(w) * (at(x) * at(w));
  });
  const double size = std::sqrt(squares / static_cast<double>(y0.size()));
  // More than the tolerance could be the work of a pulse between the ends.
  if (!(size <= 1)) {
    forget_step();
    return size;
  }
  for (Index i = 0; i < y0.size(); ++i) y1.data()[i] -= correction_[i];
  return size;
}

void Invariants::restore(const Vector& y0, Vector& y) {
  if (!solve(y0, y)) return;
  for (Index i = 0; i < y0.size(); ++i) y.data()[i] -= correction_[i];
}

/// The correction that is least relative to each component, and so keeps zeros and signs, by Gram-Schmidt.
/// Returns false if there is nothing to keep.
bool Invariants::solve(const Vector& y0, const Vector& y) {
  if (std::none_of(list_.begin(), list_.end(), [](const Invariant& each) { return each.kept; })) return false;
  const Index n = y.size();
  const auto dot = [n](const std::vector<double>& u, const std::vector<double>& v) {
    return sum_of(n, [x = u.data(), z = v.data()](auto at) { return at(x) * at(z); });
  };
  correction_.assign(n, 0);
  for (auto each = list_.begin(); each != list_.end(); ++each) {
    if (!each->kept) continue;
    each->defect = sum_of(
        n, [c = each->c().data(), normal = each->normal.data(), from = y0.data(), to = y.data()](auto at) {
          at.store(normal, at(c) * at.size(to));
          return at(c) * (at(to) - at(from));
        });
    const double whole = dot(each->normal, each->normal);
    for (auto earlier = list_.begin(); earlier != each; ++earlier) {
      if (!earlier->kept) continue;
      const double overlap = dot(earlier->normal, each->normal);
      for (Index i = 0; i < n; ++i) each->normal[i] -= overlap * earlier->normal[i];
      each->defect -= overlap * earlier->defect;
    }
    // What is left after cancellation holds only the rounding of the larger components.
    const double rest = dot(each->normal, each->normal);
    const double scale = std::isnormal(rest) && rest > kCancelled * whole ? 1 / std::sqrt(rest) : 0;
    each->defect *= scale;
    assign_over(n, correction_.data(),
                [scale, defect = each->defect, normal = each->normal.data(), sum = correction_.data(),
                 to = y.data()](auto lanes, Index i) {
                  const Entries<decltype(lanes)> at{i};
                  at.store(normal, scale * at(normal));
                  return at(sum) + defect * at(normal) * at.size(to);
                });
  }
  return true;
}

}  // namespace schurstep
