#include "backend/linear_solver.hpp"

#include <algorithm>
#include <cmath>
#include <new>

#include "backend/blas.hpp"
#include "backend/lu.hpp"

#ifdef SCHURSTEP_WITH_KLU
#include <klu.h>
#endif

extern "C" {
void dgbtrf_(const int*, const int*, const int*, const int*, double*, const int*, int*, int*);
}

namespace schurstep {
namespace {

/// A band is worth its zeros while it holds at most this many places for each nonzero.
constexpr Index kBandWaste = 8;

class DenseSolver : public LinearSolver {
 public:
  explicit DenseSolver(const Matrix& matrix) : lu_(matrix.size()), factors_(matrix.to_dense()) {}
  bool factor() { return lu_.factor(factors_.data()); }
  void solve(double* x) override { lu_.solve(factors_.data(), x, 1); }

 private:
  Lu lu_;
  DenseMatrix factors_;
};

/// LU with partial pivoting. The solve is written out, because dgbtrs makes a BLAS call for every column.
class BandSolver : public LinearSolver {
 public:
  BandSolver(const Matrix& matrix, Index lower, Index upper)
      : lower_(lower), upper_(upper), band_(2 * lower + upper + 1, matrix.size()), pivots_(matrix.size()) {
    matrix.for_each([this](Index i, Index j, double value) { diagonal(j)[i - j] = value; });
  }

  bool factor() {
    const int n = blas::narrow(band_.columns());
    const int lower = blas::narrow(lower_);
    const int upper = blas::narrow(upper_);
    const int rows = blas::narrow(band_.rows());
    int info = 0;
    dgbtrf_(&n, &n, &lower, &upper, band_.data(), &rows, pivots_.data(), &info);
    if (info != 0) return false;
    reach_ = upper_;
    for (Index j = 0; j < n; ++j) {
      *diagonal(j) = 1 / *diagonal(j);
      if (--pivots_[j] != j) reach_ = lower_ + upper_;
    }
    return true;
  }

  void solve(double* x) override {
    const Index n = band_.columns();
    for (Index j = 0; j < n && lower_ > 0; ++j) {
      if (pivots_[j] != j) std::swap(x[j], x[pivots_[j]]);
      const double* column = diagonal(j);
      const double value = x[j];
      for (Index k = 1; k <= std::min(lower_, n - 1 - j); ++k) x[j + k] -= column[k] * value;
    }
    for (Index j = n - 1; j >= 0; --j) {
      const double* column = diagonal(j);
      const double value = x[j] *= *column;
      for (Index k = -std::min(reach_, j); k < 0; ++k) x[j + k] -= column[k] * value;
    }
  }

 private:
  double* diagonal(Index j) { return band_.column(j) + lower_ + upper_; }

  Index lower_;
  Index upper_;
  Index reach_ = 0;  // the upper bandwidth of U
  DenseMatrix band_;
  std::vector<int> pivots_;
};

#ifdef SCHURSTEP_WITH_KLU
/// KLU wants columns, so it factors the transpose.
class SparseSolver : public LinearSolver {
 public:
  explicit SparseSolver(const Matrix& matrix) : n_(blas::narrow(matrix.size())), matrix_(&matrix) {
    klu_defaults(&common_);
  }
  ~SparseSolver() override {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }

  bool factor() {
    const SparseRows& rows = matrix_->sparse();
    std::vector<int> starts(rows.starts.size());
    std::vector<int> columns(rows.columns.size());
    std::transform(rows.starts.begin(), rows.starts.end(), starts.begin(), blas::narrow);
    std::transform(rows.columns.begin(), rows.columns.end(), columns.begin(), blas::narrow);
    std::vector<double> values = rows.values;
    common_.tol = 0.1;  // the default of 0.001 gives up digits for sparsity
    symbolic_ = klu_analyze(n_, starts.data(), columns.data(), &common_);
    if (symbolic_) numeric_ = klu_factor(starts.data(), columns.data(), values.data(), symbolic_, &common_);
    if (common_.status == KLU_OUT_OF_MEMORY || common_.status == KLU_TOO_LARGE) throw std::bad_alloc();
    return numeric_ != nullptr;
  }

  void solve(double* x) override { klu_tsolve(symbolic_, numeric_, n_, 1, x, &common_); }

 private:
  int n_;
  const Matrix* matrix_;  // needed only by factor()
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};
#endif

template <class Solver, class... Arguments>
std::unique_ptr<LinearSolver> factored(const Arguments&... arguments) {
  auto solver = std::make_unique<Solver>(arguments...);
  return solver->factor() ? std::move(solver) : nullptr;
}

std::unique_ptr<LinearSolver> factor_by_structure(const Matrix& matrix) {
  Index lower = 0;
  Index upper = 0;
  matrix.for_each([&](Index i, Index j, double /*value*/) {
    lower = std::max(lower, i - j);
    upper = std::max(upper, j - i);
  });
  const Index width = 2 * lower + upper + 1;
#ifdef SCHURSTEP_WITH_KLU
  if (!matrix.is_dense() && width * matrix.size() > kBandWaste * matrix.nonzeros()) {
    return factored<SparseSolver>(matrix);
  }
#endif
  return width <= matrix.size() ? factored<BandSolver>(matrix, lower, upper) : factored<DenseSolver>(matrix);
}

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

std::unique_ptr<LinearSolver> make_linear_solver(const Matrix& matrix) {
  const Index n = matrix.size();
  if (matrix.nonzeros() < n) return nullptr;
  std::unique_ptr<LinearSolver> solver = factor_by_structure(matrix);
  if (!solver) return nullptr;
  // Rounding seldom leaves a pivot at exactly zero, so judge the condition, of M with its rows and then its
  // columns scaled to a largest entry of 1.
  std::vector<double> rows(n);
  std::vector<double> units(n, kInfinity);
  matrix.for_each([&](Index i, Index /*j*/, double value) { rows[i] = std::max(rows[i], std::abs(value)); });
  matrix.for_each(
      [&](Index i, Index j, double value) { units[j] = std::min(units[j], rows[i] / std::abs(value)); });
  if (amplification(*solver, rows, units) * kEpsilon > 1e-2) return nullptr;
  const std::vector<double> ones(n, 1);
  solver->inverse_norm_ = amplification(*solver, ones, ones);
  return solver;
}

}  // namespace schurstep
