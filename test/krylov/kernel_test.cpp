// The tuned products and fused operations against their plain twins, and whole runs through the C API.
#include <gtest/gtest.h>

#include "krylov/harness.hpp"
#include "linalg/fused.hpp"
#include "linalg/sparse_product.hpp"
#include "linalg/symmetric_product.hpp"
#include "linalg/toeplitz_product.hpp"

namespace schurstep::test {
namespace {

template <class Test>
void for_each_isa(const Test& test) {
  for (const Isa isa : {Isa::baseline, Isa::avx2, Isa::avx512}) {
    if (isa <= best_isa()) test(isa);
  }
}

template <class Multiply>
void expect_product(const Matrix& a, const Multiply& multiply) {
  const Values x = random_values(a.size(), 3);
  Values expected(a.size());
  Values out(a.size(), std::nan(""));
  a.multiply(x.data(), expected.data());
  multiply(x.data(), out.data());
  EXPECT_LE(max_difference(out, expected), 8 * kEpsilon * a.norm()) << a.size();
}

template <class Value>
Matrix dense(Index n, const Value& value) {
  DenseMatrix a(n, n);
  for (Index k = 0; k < n * n; ++k) a.data()[k] = value(k % n, k / n);
  return Matrix(std::move(a));
}

TEST(SparseProduct, AgreesWithThePlainOne) {
  for (const Index n : {31, 64, 1003}) {
    Entries entries = laplacian(n);
    for (Index i = 0; i < n; ++i) {
      if (i % 5 > 0) entries.push_back({i, (i + 20) % n, std::sin(i)});
      if (i % 3 == 0) entries.push_back({i, i * i % n, 1e3});
    }
    const Matrix a(n, entries);
    const SparseProduct product(a.sparse());
    for_each_isa([&](Isa isa) {
      for (const Index block : {n, SparseProduct::kTile, 3 * SparseProduct::kTile}) {
        expect_product(a, [&](auto x, auto out) {
          for (Index i = 0; i < n; i += block) product.multiply(x, i, std::min(i + block, n), out + i, isa);
        });
      }
    });
    Index reach = 0;
    a.for_each([&reach](Index i, Index j, double /*value*/) { reach = std::max(reach, std::abs(i - j)); });
    EXPECT_EQ(product.reach(), reach);
  }
}

TEST(SparseProduct, FollowsEditedValues) {
  const Index n = 1003;
  Entries entries = laplacian(n);
  for (Index i = 0; i < n; i += 3) entries.push_back({i, i * i % n, 1e3});
  Matrix a = Matrix::editable(Matrix(n, entries), Matrix(n, laplacian(n)));
  SparseProduct product(a.sparse(), true);
  for (const Entry& entry : entries)
    *a.place(entry.row, entry.column) = std::sin(entry.row + 2 * entry.column);
  a.note_edit();
  product.refresh(a.sparse());
  expect_product(a, [&](auto x, auto out) { product.multiply(x, 0, n, out); });
}

TEST(SparseProduct, StoresAConstantStencilInAFractionOfItsEntries) {
  const Matrix a(10000, laplacian(10000));
  EXPECT_LT(SparseProduct(a.sparse()).bytes(), a.nonzeros());
}

TEST(SymmetricProduct, AgreesWithThePlainOne) {
  for (const Index n : {1, 8, 45}) {
    const Matrix a = dense(n, [](Index i, Index j) { return std::cos(i * j); });
    EXPECT_TRUE(a.is_symmetric());
    for_each_isa([&](Isa isa) {
      expect_product(a, [&](auto x, auto out) { multiply_symmetric(a.dense(), x, out, isa); });
    });
  }
}

TEST(ToeplitzProduct, AgreesWithThePlainOneAndNeedsTheExactStructure) {
  const auto value = [](Index i, Index j) { return i == j ? std::cos(i) : std::sin(i - j + 0.5); };
  for (const Index n : {1, 7, 64, 75, 96, 161}) {
    const Matrix a = dense(n, value);
    ASSERT_TRUE(ToeplitzProduct::suits(a));
    for_each_isa([&](Isa isa) {
      expect_product(a, [&](auto x, auto out) { ToeplitzProduct(a, isa).multiply(x, out); });
    });
  }
  const Matrix off = dense(9, [&](Index i, Index j) { return value(i, j) + (i == 8 && j == 7 ? 1e-15 : 0); });
  EXPECT_FALSE(ToeplitzProduct::suits(off));
}

TEST(Fused, AgreesWithTheSingleOperations) {
  constexpr Index kSize = 2101;
  std::vector<Vector> terms = Vector(kSize).clones(11);
  Vector expected(kSize);
  fused::Sum sum;
  for (int t = 0; t < length(terms); ++t) {
    std::copy_n(random_values(kSize, t).data(), kSize, terms[t].data());
    expected.assign_sum(1, expected, t - 4.5, terms[t]);
    sum.add(t - 4.5, terms[t]);
  }
  for_each_isa([&](Isa isa) {
    Vector out(kSize);
    const std::array<const Vector*, 2> against{&terms[0], &out};
    std::array<double, 2> dots{};
    fused::assign(sum, out, against, dots.data(), isa);
    EXPECT_NEAR(dots[0], dot(expected, terms[0]), 1e-9);
    EXPECT_NEAR(dots[1], dot(expected, expected), 1e-9);
    out.assign_sum(1, out, -1, expected);
    EXPECT_LT(dot(out, out), 1e-24);
  });
}

TEST(KrylovRun, FollowsAnExactSolutionAndFindsItsRoots) {
  constexpr Index kSize = 150;
  const Entries entries = tridiagonal(kSize, 180, -300, 120);
  const auto exact = [](double t) {
    Values u(kSize);
    for (Index i = 0; i < kSize; ++i) u[i] = std::sin(0.02 * static_cast<double>(i + 1)) * std::cos(3 * t);
    return u;
  };
  const auto f = [a = Matrix(kSize, entries), exact](double t, const double* y, double* out) {
    const Values u = exact(t);
    const Values slope = exact(t + M_PI / 6);
    a.multiply(u.data(), out);
    for (Index i = 0; i < kSize; ++i) out[i] = 3 * slope[i] - out[i] + y[i] * y[i] - u[i] * u[i];
    return 0;
  };
  Solver solver({entries, f, exact(0)});
  SchurStepSetForm(solver.tolerance(1e-6), SCHURSTEP_FORM_KRYLOV);
  SchurStepRootInit(solver, 1, [](double, N_Vector y, double* g, void*) {
    *g = N_VGetArrayPointer(y)[75];
    return 0;
  });
  for (const double root : {M_PI / 6, M_PI / 2}) {
    ASSERT_EQ(solver.evolve(2), ARK_ROOT_RETURN) << solver.error();
    EXPECT_NEAR(solver.t, root, 1e-6);
  }
  ASSERT_EQ(solver.evolve(2), ARK_SUCCESS) << solver.error();
  EXPECT_LT(max_difference(solver.y(), exact(2)), 2e-6);
  EXPECT_NE(solver.plan().find("KRYLOV"), std::string::npos);
}

}  // namespace
}  // namespace schurstep::test
