// A and M as diagonals and complex matrices.
#include <gmock/gmock.h>

#include <complex>

#include "support/run.hpp"

namespace schurstep::test {
namespace {

using Number = std::complex<double>;

Values pairs_of(std::initializer_list<Number> numbers) {
  Values pairs;
  for (const Number& z : numbers) pairs.insert(pairs.end(), {z.real(), z.imag()});
  return pairs;
}

TEST(Diagonal, ScalesEachEntry) {
  Solver solver({{}, nullptr, {1, 2, 3}});
  ASSERT_EQ(SchurStepSetDiagonal(solver, make_vector({-1, 0, -1e6}).get()), ARK_SUCCESS);
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), {std::exp(-1), 2, 0}), 1e-15);
}

TEST(Diagonal, TurnsEachPairIfComplex) {
  const Number a(-1, 30);
  const Number b(0, -2);
  Solver solver({{}, nullptr, pairs_of({{1, 2}, 3, {0, 1}})});
  ASSERT_EQ(SchurStepSetComplexDiagonal(solver, make_vector(pairs_of({a, b, -1})).get()), ARK_SUCCESS);
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(),
                           pairs_of({Number(1, 2) * std::exp(a), 3.0 * std::exp(b), {0, std::exp(-1)}})),
            1e-13);
}

// m z' = ((a, b), (0, a)) z, a Jordan block.
TEST(ComplexMatrix, ActsOnPairsInAnyStorage) {
  const Number a(-1, 5);
  const Number b(2, -3);
  for (const Number m : {Number(1), Number(2, 1)}) {
    for (const Storage storage : {Storage::dense, Storage::band, Storage::csc}) {
      Solver solver({{}, nullptr, pairs_of({0, {0, 1}})});
      const OwnedMatrix real = make_matrix(2, by_rows({{a.real(), b.real()}, {0, a.real()}}), storage);
      const OwnedMatrix imaginary = make_matrix(2, by_rows({{a.imag(), b.imag()}, {0, a.imag()}}));
      ASSERT_EQ(SchurStepSetComplexMatrix(solver, real.get(), imaginary.get()), ARK_SUCCESS);
      const auto times_identity = [](double factor) {
        return make_matrix(2, {{0, 0, factor}, {1, 1, factor}});
      };
      ASSERT_EQ(SchurStepSetComplexMassMatrix(solver, times_identity(m.real()).get(),
                                              m.imag() != 0 ? times_identity(m.imag()).get() : nullptr),
                ARK_SUCCESS);
      ASSERT_EQ(solver.tolerance(1e-10).evolve(1), ARK_SUCCESS);
      const Number second = Number(0, 1) * std::exp(a / m);
      EXPECT_LT(max_difference(solver.y(), pairs_of({b / m * second, second})), 1e-10);
    }
  }
}

TEST(ComplexMatrix, RefusesBadInputAndKeepsTheOldA) {
  Solver odd({{{0, 0, -1}}, nullptr, {1, 0, 0}});
  Solver even({{{0, 0, -1}}, nullptr, {1, 0}});
  const auto expect_refusal = [](const Solver& solver, int flag, const char* cause) {
    EXPECT_EQ(flag, ARK_ILL_INPUT);
    EXPECT_THAT(solver.error(), testing::HasSubstr(cause));
  };
  expect_refusal(odd, SchurStepSetComplexDiagonal(odd, make_vector({1, 2, 3}).get()), "odd length");
  expect_refusal(odd, SchurStepSetComplexMatrix(odd, make_matrix(1, {}).get(), nullptr), "odd length");
  expect_refusal(even, SchurStepSetDiagonal(even, nullptr), "NULL");
  expect_refusal(even, SchurStepSetDiagonal(even, make_vector({1}).get()), "size");
  expect_refusal(even, SchurStepSetComplexDiagonal(even, make_vector({1, kInfinity}).get()), "not finite");
  expect_refusal(even, SchurStepSetComplexMatrix(even, nullptr, make_matrix(2, {}).get()), "imaginary part");
  expect_refusal(even, SchurStepSetComplexMassMatrix(even, make_matrix(1, {}).get(), nullptr), "singular");
  for (Solver* solver : {&odd, &even}) {
    ASSERT_EQ(solver->evolve(1), ARK_SUCCESS);
    EXPECT_NEAR(solver->y()[0], std::exp(-1), 1e-15);
  }
}

}  // namespace
}  // namespace schurstep::test
