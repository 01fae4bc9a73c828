// Every source of A gives the same plan and the same answer.
#include <gtest/gtest.h>

#include "support/additive.hpp"

namespace schurstep::test {
namespace {

TEST(Sources, AnAffineFiAloneIsFactoredOnce) {
  const Index n = 60;
  const auto source = [](double t) { return 1e3 * std::cos(t); };
  AdditiveSolver solver(nullptr, affine(laplacian(n), n, source), Values(n));
  Solver native({laplacian(n), affine({}, n, source), Values(n)});
  ASSERT_EQ(solver.tolerance(1e-9).evolve(2), ARK_SUCCESS) << solver.error();
  ASSERT_EQ(native.tolerance(1e-9).evolve(2), ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), native.y()), 1e-7);
  EXPECT_EQ(solver.plans(), 1);
}

}  // namespace
}  // namespace schurstep::test
