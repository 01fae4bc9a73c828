// What RESOLVENT accepts and refuses, and whether its plans keep their promises.
#include <gmock/gmock.h>

#include "../modal/reference.hpp"
#include "bands.hpp"

namespace schurstep::resolvent_test {
namespace {

using modal_test::Stepper;
using ::testing::HasSubstr;

/// The plan's error on one step with random slots, against the plain rows of `reference`.
double step_error(const PlanRequest& request, const Matrix& reference, double h = 0.3) {
  Stepper stepper(plan_for(request).op, reference.size());
  stepper.load_start();
  return stepper.step_error(reference, h);
}

TEST(ResolventPlan, TakesSymmetrisableBandsInAnyOrder) {
  const Index n = 41;
  Entries ring = insulated(n);
  connect(ring, 0, n - 1, 7);
  const auto inner = [](Index i) { return i == 0 || i == n - 1 ? 0 : 1; };
  const auto uneven = [](Index i) { return std::exp(std::sin(1.3 * i)); };
  Entries species;
  for (const Entry& entry : insulated(n / 2)) {
    species.push_back({2 * entry.row, 2 * entry.column, entry.value});
    species.push_back({2 * entry.row + 1, 2 * entry.column + 1, 0.1 * entry.value});
  }
  for (Index i = 0; i + 1 < n; i += 2) {
    species = with(species, {{i, i, -3}, {i + 1, i, 3}, {i, i + 1, 0.5}, {i + 1, i + 1, -0.5}});
  }
  const std::map<std::string, Entries> cases{
      {"insulated", insulated(n)},
      {"ghost points", with(test::tridiagonal(n, 9, -18, 9), {{0, 1, 9}, {n - 1, n - 2, 9}})},
      {"zero rows", scale_rows(insulated(n), inner)},
      {"identity rows", with(scale_rows(beam(n, 3), inner), {{0, 0, 1}, {n - 1, n - 1, -1}})},
      {"advection", test::tridiagonal(n, 11, -20, 9)},
      {"uneven ring", scale_rows(ring, uneven)},
      {"uneven band", scale_rows(random_band(n, 5, 2), uneven)},
      {"reversible reaction", species},
      {"zero", {}}};
  for (const auto& [name, entries] : cases) {
    for (const Entries& a : {entries, shuffled(entries, n)}) {
      EXPECT_LT(step_error(request_for(n, a), Matrix(n, a)), 1e-10) << name;
    }
  }
}

}  // namespace
}  // namespace schurstep::resolvent_test
