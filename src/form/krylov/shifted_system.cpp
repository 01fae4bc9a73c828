#include "form/krylov/shifted_system.hpp"

#include <algorithm>
#include <cmath>

namespace schurstep::rational {
namespace {

/// The number of solves varies little while tau is within this factor of its best.
constexpr double kShiftRange = 2.25;

}  // namespace

SolverCosts::SolverCosts(const MatrixPair& pair, const SolverLayout& layout) {
  const auto n = static_cast<double>(pair.a.size());
  const auto lower = static_cast<double>(layout.lower);
  const auto upper = static_cast<double>(layout.upper);
  if (layout.kind == SolverLayout::band) {
    name = "a band";
    lu = costs::band_lu(n, lower, upper);
    bytes = 8 * n * (4 * lower + 2 * upper + 3);
  } else if (layout.kind == SolverLayout::dense) {
    name = "a dense matrix";
    lu = costs::dense_lu(n);
    bytes = 8 * n * n;
  } else {
    const auto nonzeros = static_cast<double>(pair.a.nonzeros());
    const double fill = layout.graph ? layout.order.fill : std::max(nonzeros - n, 0.0) / 2;
    const double products = layout.graph ? layout.order.products : fill;
    if (layout.symmetry) {
      name = "a sparse symmetric matrix, by Cholesky's method";
      lu = costs::sparse_cholesky(n, nonzeros, fill, products);
      // The largest front and the stack are about as large as the factor.
      bytes = 20 * fill + 50 * nonzeros + 100 * n;
    } else {
      name = "a sparse matrix, by KLU";
      lu = costs::sparse_lu(n, nonzeros, 2 * fill + n, 4 * products);
      bytes = 32 * fill + 50 * nonzeros;
    }
  }
  if (pair.mass) lu.solve += costs::sparse_product(static_cast<double>(pair.mass->nonzeros()));
}

ShiftedSystem::ShiftedSystem(std::shared_ptr<const Matrix> a, std::shared_ptr<const Matrix> mass,
                             const SolverLayout& layout, WorkCounter counter)
    : a_(std::move(a)),
      mass_(std::move(mass)),
      costs_({*a_, mass_.get()}, layout),
      solver_(make_pair_solver({*a_, mass_.get()}, layout)),
      copy_(mass_ ? a_->size() : 0),
      counter_(counter) {}

bool ShiftedSystem::suit(double time, double share) {
  const double ratio = shift() / (share * time);
  return (ratio >= 1 / kShiftRange && ratio <= kShiftRange) || factor(share * time);
}

bool ShiftedSystem::factor(double tau) {
  cost_ += costs_.lu.factor;
  counter_.add(&FormWork::factorizations);
  shift_ = 0;  // should it throw
  revision_ = a_->revision();
  if (solver_->factor(1, -tau)) shift_ = tau;
  return shift_ != 0;
}

void ShiftedSystem::solve(Vector& x) {
  if (mass_) {
    std::copy_n(x.data(), x.size(), copy_.data());
    mass_->multiply(copy_.data(), x.data());
  }
  divide(x);
}

void ShiftedSystem::solve(const Vector& x, Vector& out) {
  mass_ ? mass_->multiply(x.data(), out.data()) : out.assign(x);
  divide(out);
}

void ShiftedSystem::divide(Vector& x) {
  solver_->solve(x.data());
  cost_ += costs_.lu.solve;
  counter_.add(&FormWork::solves);
}

bool ShiftedSystem::is_definite(double alpha, double beta, double relief) {
  shift_ = 0;
  counter_.add(&FormWork::factorizations);
  return solver_->is_definite(alpha, beta, relief);
}

}  // namespace schurstep::rational
