#include "linalg/linear_solver.hpp"

#include <algorithm>
#include <cmath>
#include <new>

#include "core/denormals.hpp"
#include "external/blas.hpp"
#include "external/lu.hpp"
#include "linalg/band_lu.hpp"
#include "linalg/ordering.hpp"
#include "linalg/small_lu.hpp"
#include "linalg/sparse_cholesky.hpp"

#ifdef SCHURSTEP_WITH_KLU
#include <klu.h>
#endif

namespace schurstep {
namespace {

/// A band is worth its zeros while it holds at most this many places for each nonzero.
constexpr Index kBandWaste = 8;

void assemble(const MatrixPair& pair, double alpha, double beta, DenseMatrix& sum) {
  if (pair.a.is_dense() && !pair.mass) {
    const double* a = pair.a.dense().data();
    std::transform(a, a + sum.size(), sum.data(), [beta](double entry) { return beta * entry; });
    for (Index i = 0; i < sum.rows(); ++i) sum(i, i) += alpha;
    return;
  }
  std::fill_n(sum.data(), sum.size(), 0.0);
  pair.for_each(alpha, beta, [&sum](Index i, Index j, double value) { sum(i, j) += value; });
}

template <class Factors>
class DenseSolver : public LinearSolver {
 public:
  explicit DenseSolver(const MatrixPair& pair)
      : pair_(pair), lu_(pair.a.size()), sum_(pair.a.size(), pair.a.size()) {}

  bool factor(double alpha, double beta) override {
    assemble(pair_, alpha, beta, sum_);
    return lu_.factor(sum_.data());
  }

  void solve(double* x) override { lu_.solve(x); }

 private:
  MatrixPair pair_;
  Factors lu_;
  DenseMatrix sum_;
};

class BandSolver : public LinearSolver {
 public:
  BandSolver(const MatrixPair& pair, const SolverLayout& layout)
      : pair_(pair),
        band_(pair.a.size(), layout.lower, layout.upper),
        positions_(layout.positions),
        ordered_(positions_.size()) {}

  bool factor(double alpha, double beta) override {
    band_.clear();
    if (positions_.empty()) {
      pair_.for_each(alpha, beta, [this](Index i, Index j, double value) { band_(i, j) += value; });
    } else {
      pair_.for_each(alpha, beta, [this](Index i, Index j, double value) {
        band_(positions_[i], positions_[j]) += value;
      });
    }
    return band_.factor();
  }

  void solve(double* x) override {
    for (Index i = 0; i < length(positions_); ++i) ordered_[positions_[i]] = x[i];
    band_.solve(positions_.empty() ? x : ordered_.data());
    for (Index i = 0; i < length(positions_); ++i) x[i] = ordered_[positions_[i]];
  }

 private:
  MatrixPair pair_;
  BandLu band_;
  std::vector<Index> positions_;
  Array ordered_;
};

#ifdef SCHURSTEP_WITH_KLU
/// Up to this order KLU gains nothing on LAPACK for a matrix that is factored again and again.
constexpr Index kLargestDense = 100;
/// Beyond this half-width, a band that has a symmetry is better off with half the factors.
constexpr Index kWidestSymmetricBand = 8;

/// KLU wants columns, so it factors the transpose.
class SparseSolver : public LinearSolver {
 public:
  explicit SparseSolver(const MatrixPair& pair) : pair_(pair), n_(blas::narrow(pair.a.size())) {
    std::vector<Entry> entries;
    pair.for_each(1, 1, [&entries](Index i, Index j, double /*value*/) { entries.push_back({i, j, 1}); });
    const Matrix pattern(n_, entries);
    starts_.resize(n_ + 1);
    for (Index i = 0; i < n_; ++i) {
      const auto take = [this](Index j) { columns_.push_back(blas::narrow(j)); };
      if (pattern.is_dense()) {
        for (Index j = 0; j < n_; ++j) take(j);
      } else {
        const SparseRows& rows = pattern.sparse();
        std::for_each(rows.columns.begin() + rows.starts[i], rows.columns.begin() + rows.starts[i + 1], take);
      }
      starts_[i + 1] = blas::narrow(length(columns_));
    }
    values_.resize(columns_.size());
    klu_defaults(&common_);
    common_.tol = 0.1;  // the default of 0.001 gives up digits for sparsity
    symbolic_ = klu_analyze(n_, starts_.data(), columns_.data(), &common_);
    if (!symbolic_) throw std::bad_alloc();
  }
  ~SparseSolver() override {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  bool factor(double alpha, double beta) override {
    std::fill(values_.begin(), values_.end(), 0.0);
    pair_.for_each(alpha, beta, [this](Index i, Index j, double value) {
      const auto first = columns_.begin();
      values_[std::lower_bound(first + starts_[i], first + starts_[i + 1], j) - first] += value;
    });
    const FlushDenormals flush;
    if (refactor()) return true;
    klu_free_numeric(&numeric_, &common_);
    numeric_ = klu_factor(starts_.data(), columns_.data(), values_.data(), symbolic_, &common_);
    if (common_.status == KLU_OUT_OF_MEMORY || common_.status == KLU_TOO_LARGE) throw std::bad_alloc();
    if (numeric_ && pair_.a.is_editable()) growth_ = reciprocal_growth();
    return numeric_ != nullptr;
  }

  void solve(double* x) override {
    const FlushDenormals flush;
    klu_tsolve(symbolic_, numeric_, n_, 1, x, &common_);
  }

 private:
  double reciprocal_growth() {
    return klu_rgrowth(starts_.data(), columns_.data(), values_.data(), symbolic_, numeric_, &common_)
               ? common_.rgrowth
               : 0;
  }

  /// Keeps the pivots and the storage. An iteration can spare the three digits that old pivots may lose.
  bool refactor() {
    constexpr double kMostLoss = 1e3;
    return numeric_ && growth_ > 0 &&
           klu_refactor(starts_.data(), columns_.data(), values_.data(), symbolic_, numeric_, &common_) &&
           common_.status == KLU_OK && kMostLoss * reciprocal_growth() > growth_;
  }

  MatrixPair pair_;
  double growth_ =
      0;  // the reciprocal growth when the pivots were chosen, if the matrix is one that is edited
  int n_;
  std::vector<int> starts_;
  std::vector<int> columns_;
  std::vector<double> values_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

/// KLU steps in for a matrix that turns out not to be definite.
class SymmetricSolver : public LinearSolver {
 public:
  SymmetricSolver(const MatrixPair& pair, const SolverLayout& layout)
      : pair_(pair), cholesky_(pair.a, pair.mass, *layout.symmetry, *layout.graph, layout.order.unknowns) {}

  bool factor(double alpha, double beta) override {
    definite_ = cholesky_.factor(alpha, beta);
    if (!definite_ && !lu_) lu_.emplace(pair_);
    return definite_ || lu_->factor(alpha, beta);
  }
  void solve(double* x) override { definite_ ? cholesky_.solve(x) : lu_->solve(x); }
  bool is_definite(double alpha, double beta, double relief) override {
    return cholesky_.factor(alpha, beta, relief);
  }

 private:
  MatrixPair pair_;
  SparseCholesky cholesky_;
  std::optional<SparseSolver> lu_;
  bool definite_ = false;
};
#endif

/// The largest |inv(M) (sizes * signs)| / units over two irregular choices of the signs.
double amplification(LinearSolver& solver, const std::vector<double>& sizes,
                     const std::vector<double>& units) {
  double largest = 0;
  for (const double frequency : {0.0, 1.0}) {
    std::vector<double> x = sizes;
    for (Index i = 0; i < length(x); ++i) x[i] *= std::cos(frequency * static_cast<double>(i * i));
    solver.solve(x.data());
    for (Index i = 0; i < length(x); ++i) {
      largest = std::isnan(x[i]) ? kInfinity : std::max(largest, std::abs(x[i]) / units[i]);
    }
  }
  return largest;
}

}  // namespace

SolverLayout::SolverLayout(const MatrixPair& pair) {
  const Index n = pair.a.size();
  if (pair.a.is_dense() && (pair.a.is_editable() || (pair.a(n - 1, 0) != 0 && pair.a(0, n - 1) != 0))) {
    lower = upper = n - 1;
  } else {
    pair.for_each(1, 1, [this](Index i, Index j, double /*value*/) {
      lower = std::max(lower, i - j);
      upper = std::max(upper, j - i);
    });
  }
  const Index width = 2 * lower + upper + 1;
  if (width <= n) kind = band;
  const Index nonzeros = std::max(pair.a.nonzeros(), pair.mass ? pair.mass->nonzeros() : n);
  if (nonzeros > n * n / 4) return;
  const bool full_band = width * n <= kBandWaste * nonzeros;
#ifdef SCHURSTEP_WITH_KLU
  if (!pair.a.is_editable() && (!full_band || lower > kWidestSymmetricBand)) {
    if (!symmetry.emplace(pair.a, pair.mass).objection.empty()) symmetry.reset();
  }
  if (symmetry || (!full_band && (n > kLargestDense || !pair.a.is_editable()))) kind = sparse;
#endif
  // A ring is a band in another order. Only a matrix that is edited is sure to repay the search.
  if (full_band || !pair.a.is_editable()) return;
  const Ordering ordering = narrow_ordering(pair.a, pair.mass);
  if (ordering.unknowns.empty() || (3 * ordering.width + 1) * n > kBandWaste * nonzeros) return;
  kind = band;
  lower = upper = ordering.width;
  positions = ordering.positions(n);
}

void SolverLayout::analyse([[maybe_unused]] const MatrixPair& pair) {
#ifdef SCHURSTEP_WITH_KLU
  if (kind != sparse) return;
  order =
      minimum_degree(graph.emplace(pair.a, pair.mass, symmetry ? symmetry->coupled : std::vector<bool>()));
#endif
}

std::unique_ptr<LinearSolver> make_pair_solver(const MatrixPair& pair, const SolverLayout& layout) {
#ifdef SCHURSTEP_WITH_KLU
  if (layout.symmetry) return std::make_unique<SymmetricSolver>(pair, layout);
  if (layout.kind == SolverLayout::sparse) return std::make_unique<SparseSolver>(pair);
#endif
  if (layout.kind == SolverLayout::band) return std::make_unique<BandSolver>(pair, layout);
  if (pair.a.size() <= SmallLu::kLargestOrder) return std::make_unique<DenseSolver<SmallLu>>(pair);
  return std::make_unique<DenseSolver<Lu>>(pair);
}

std::unique_ptr<LinearSolver> make_linear_solver(const Matrix& matrix) {
  const Index n = matrix.size();
  if (matrix.nonzeros() < n) return nullptr;
  const MatrixPair pair{matrix, nullptr};
  SolverLayout layout(pair);
  layout.analyse(pair);
  std::unique_ptr<LinearSolver> solver = make_pair_solver(pair, layout);
  if (!solver->factor(0, 1)) return nullptr;
  // Rounding seldom leaves a pivot at exactly zero, so judge the condition, of M with its rows and then its
  // columns scaled to a largest entry of 1.
  std::vector<double> rows(n);
  std::vector<double> units(n, kInfinity);
  matrix.for_each([&](Index i, Index /*j*/, double value) { rows[i] = std::max(rows[i], std::abs(value)); });
  matrix.for_each(
      [&](Index i, Index j, double value) { units[j] = std::min(units[j], rows[i] / std::abs(value)); });
  // A solve with under two correct digits counts as singular.
  if (amplification(*solver, rows, units) * kEpsilon > 1e-2) return nullptr;
  const std::vector<double> ones(n, 1);
  solver->inverse_norm_ = amplification(*solver, ones, ones);
  return solver;
}

}  // namespace schurstep
