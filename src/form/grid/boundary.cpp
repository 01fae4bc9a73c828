// If G = V B inv(V), and boundary values b decay at the rate r, then z = inv(V) y + inv(B - r) inv(V) E b
// obeys z' = B z. So b itself is a mode, and the second term, the lift of b, is all that a boundary adds.
#include "form/grid/boundary.hpp"

#include "external/lu.hpp"
#include "form/grid/matching.hpp"
#include "form/grid/spectrum.hpp"

namespace schurstep::grid {
namespace {

/// Each rate costs one more transform whenever the boundary values change.
constexpr Index kMostFeeds = 4;
/// Rates this close are taken as one, which changes a value by about as much for each e-folding.
constexpr double kSameRate = 8 * kEpsilon;

/// inv(B - rate), block by block. A singular block leaves infinities, which fail the check of the plan.
Modes resolvent_of(Modes modes, double rate) {
  for (double& real : modes.reals) real = 1 / (real - rate);
  for (Complex& pair : modes.pairs) pair = 1.0 / (pair - rate);
  for (DenseMatrix& cluster : modes.clusters) {
    const Index order = cluster.rows();
    DenseMatrix factors = std::exchange(cluster, DenseMatrix::identity(order));
    for (Index i = 0; i < order; ++i) factors(i, i) -= rate;
    Lu lu(order);
    if (!lu.factor(factors.data())) cluster(0, 0) = kInfinity;
    lu.solve(cluster.data(), order);
  }
  return modes;
}

class BoundaryBasis final : public Basis {
 public:
  BoundaryBasis(const Boundary& boundary, std::unique_ptr<Basis> interior, const Modes& modes)
      : points_(boundary.points),
        feeds_(boundary.feeds),
        interior_(std::move(interior)),
        size_(modes.size()),
        lifted_(points_.size()),
        lift_(size_),
        grid_(size_),
        modal_(size_) {
    for (const Boundary::Feed& feed : feeds_) resolvents_.push_back(resolvent_of(modes, feed.rate));
    Index start = 0;
    for (Index k = 0; k <= length(points_); ++k) {
      const Index end = k < length(points_) ? points_[k] : size_ + k;
      if (end > start) runs_.push_back({start, start - k, end - start});
      start = end + 1;
    }
  }

  void reserve(Index /*count*/) override { interior_->reserve(1); }

  void to_modal(Span<const double* const> in, Span<double* const> out) override {
    for (Index v = 0; v < in.size(); ++v) {
      double* const z = out[v] + length(points_);
      for (Index k = 0; k < length(points_); ++k) out[v][k] = in[v][points_[k]];
      for (const Run& run : runs_) std::copy_n(in[v] + run.outer, run.count, &grid_[run.inner]);
      transform(&Basis::to_modal, grid_.data(), z);
      if (lift(out[v])) std::transform(z, z + size_, lift_.begin(), z, std::plus<>());
    }
  }

  void from_modal(Span<const double* const> in, Span<double* const> out) override {
    for (Index v = 0; v < in.size(); ++v) {
      const double* z = in[v] + length(points_);
      if (lift(in[v])) {
        std::transform(z, z + size_, lift_.begin(), modal_.begin(), std::minus<>());
        z = modal_.data();
      }
      transform(&Basis::from_modal, z, grid_.data());
      for (const Run& run : runs_) std::copy_n(&grid_[run.inner], run.count, out[v] + run.outer);
      for (Index k = 0; k < length(points_); ++k) out[v][points_[k]] = in[v][k];
    }
  }

 private:
  /// Consecutive interior unknowns, and where they start among all unknowns and within the interior.
  struct Run {
    Index outer;
    Index inner;
    Index count;
  };

  template <class Product>
  void transform(Product product, const double* in, double* out) {
    (*interior_.*product)({&in, 1}, {&out, 1});
  }

  /// Makes lift_ that of `values`, or returns false if theirs is zero. Boundary values mostly stay as they
  /// are, and F is then zero on them, so neither direction costs another transform.
  bool lift(const double* values) {
    const double* const end = values + length(points_);
    if (feeds_.empty() || std::all_of(values, end, [](double value) { return value == 0; })) return false;
    if (std::equal(values, end, lifted_.begin())) return true;
    std::copy(values, end, lifted_.begin());
    std::fill(lift_.begin(), lift_.end(), 0.0);
    for (Index f = 0; f < length(feeds_); ++f) {
      std::fill(grid_.begin(), grid_.end(), 0.0);
      for (const Entry& entry : feeds_[f].entries) grid_[entry.row] += entry.value * values[entry.column];
      transform(&Basis::to_modal, grid_.data(), modal_.data());
      add_product(resolvents_[f], modal_.data(), lift_.data());
    }
    return true;
  }

  std::vector<Index> points_;
  std::vector<Run> runs_;
  std::vector<Boundary::Feed> feeds_;
  std::vector<Modes> resolvents_;  // by feed
  std::unique_ptr<Basis> interior_;
  Index size_;                  // of the interior
  std::vector<double> lifted_;  // the boundary values that lift_ belongs to
  Array lift_;
  Array grid_;
  Array modal_;
};

}  // namespace

std::optional<Boundary> find_boundary(const Matrix& a) {
  std::vector<Index> points;
  std::vector<double> rates;
  for (Index i = 0; i < a.size(); ++i) {
    if (!all_in_row(a, i, [i](Index j, double) { return j == i; })) continue;
    points.push_back(i);
    rates.push_back(a(i, i));
  }
  const Index size = a.size() - length(points);
  if (points.empty() || size < 2) return {};
  std::vector<Index> place(a.size());  // within the interior, or -1 less the place within the boundary
  for (Index i = 0, k = 0; i < a.size(); ++i) place[i] = k < length(points) && points[k] == i ? -++k : i - k;
  std::vector<Entry> entries;
  entries.reserve(a.nonzeros());
  std::vector<Boundary::Feed> feeds;
  a.for_each([&](Index i, Index j, double value) {
    if (place[i] < 0 || length(feeds) > kMostFeeds) return;
    if (place[j] >= 0) return entries.push_back({place[i], place[j], value});
    const Index k = -1 - place[j];
    const auto same = [&](const auto& feed) {
      return std::abs(feed.rate - rates[k]) <= kSameRate * std::abs(feed.rate);
    };
    auto feed = std::find_if(feeds.begin(), feeds.end(), same);
    if (feed == feeds.end()) feed = feeds.insert(feed, {rates[k], {}});
    rates[k] = feed->rate;
    feed->entries.push_back({place[i], k, value});
  });
  if (length(feeds) > kMostFeeds) return {};
  return Boundary{std::move(points), std::move(rates), std::move(feeds), {size, entries}};
}

Factorization with_boundary(const Boundary& boundary, Factorization interior) {
  interior.basis = std::make_unique<BoundaryBasis>(boundary, std::move(interior.basis), interior.modes);
  interior.modes.reals.insert(interior.modes.reals.begin(), boundary.rates.begin(), boundary.rates.end());
  return interior;
}

}  // namespace schurstep::grid
