// What RESOLVENT accepts and refuses, and whether its plans keep their promises.
#include <gmock/gmock.h>

#include "../modal/reference.hpp"
#include "bands.hpp"
#include "external/lu.hpp"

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

/// Linear finite elements on an uneven mesh, with insulated ends.
std::pair<Entries, Entries> finite_elements(Index n) {
  Entries a;
  Entries m;
  for (Index i = 0; i + 1 < n; ++i) {
    const double dx = 0.7 + 0.4 * std::sin(2.0 * i);
    connect(a, i, i + 1, 1 / dx);
    m = with(m, {{i, i, dx / 3}, {i + 1, i + 1, dx / 3}, {i, i + 1, dx / 6}, {i + 1, i, dx / 6}});
  }
  return {a, m};
}

Matrix quotient(const Matrix& a, const Matrix& m) {
  DenseMatrix factors = m.to_dense();
  DenseMatrix result = a.to_dense();
  Lu lu(a.size());
  lu.factor(factors.data());
  lu.solve(result.data(), a.size());
  return Matrix(result);
}

TEST(ResolventPlan, TakesSymmetricPencils) {
  const Index n = 24;
  const auto [a, m] = finite_elements(n);
  const auto inner = [](Index i) { return i == 0 ? 0 : 1; };
  const auto wild = [](Index i) { return std::pow(-1.7, i % 5); };
  const std::map<std::string, std::pair<Entries, Entries>> cases{
      {"consistent", {a, m}},
      {"shuffled", {shuffled(a, n), shuffled(m, n)}},
      {"lumped", {a, scale_rows(test::tridiagonal(n, 0, 1, 0), [](Index i) { return 1 + 0.1 * i; })}},
      {"Dirichlet row", {scale_rows(a, inner), with(scale_rows(m, inner), {{0, 0, 1}})}},
      {"scaled equations", {scale_rows(a, wild), scale_rows(m, wild)}},
      {"A wider than M", {random_band(n, 3, 1), m}},
      {"M wider than A", {a, with(random_band(n, 4, -1), m)}}};
  for (const auto& [name, pencil] : cases) {
    const PlanRequest request = request_for(n, pencil.first, 1e-10, pencil.second);
    EXPECT_LT(step_error(request, quotient(*request.matrix, *request.mass)), 1e-10) << name;
  }
}

TEST(ResolventPlan, TakesMatricesOfAnyMagnitude) {
  for (const double size : {1e-250, 1e250}) {
    PlanRequest request = request_for(20, random_band(20, 2, size));
    request.horizon = 1 / size;
    request.fixed_step = true;
    Stepper stepper(plan_for(request).op, 20);
    for (Index s = 1; s < length(stepper.slots); ++s) {
      stepper.slots[s].assign_sum(size, stepper.slots[s], 0, stepper.slots[s]);
    }
    stepper.load_start();
    EXPECT_LT(stepper.step_error(*request.matrix, 1 / size), 1e-10) << size;
  }
}

TEST(ResolventPlan, FindsTheNarrowestOrderOfAChainAndARing) {
  Entries entries = insulated(500);
  EXPECT_THAT(plan_for(request_for(500, shuffled(entries, 500))).reasons, HasSubstr("half-width 1 once"));
  connect(entries, 0, 499, 1);
  EXPECT_THAT(plan_for(request_for(500, entries)).reasons, HasSubstr("half-width 2 once"));
}

TEST(ResolventPlan, SaysWhyItRefusesWhatOnlyJustFails) {
  const Index n = 60;
  const auto refusal = [&](const Entries& a, const Entries& mass = {}) {
    return offer_resolvent(request_for(n, a, 1e-6, mass)).refusal;
  };
  EXPECT_THAT(refusal(with(test::laplacian(n), {{7, 9, 1e-9}})),
              HasSubstr("(7, 9) and (9, 7) differ in sign"));
  EXPECT_THAT(refusal(test::tridiagonal(n, 2.001, -2, -0.001)), HasSubstr("differ in sign"));
  EXPECT_THAT(refusal(test::tridiagonal(n, 1.5, -2, 0.5)), HasSubstr("far from normal"));
  EXPECT_THAT(refusal(with(beam(n, 1), {{30, 31, 1e-11}})), HasSubstr("stay unequal"));
  const Entries drift = with(test::tridiagonal(n, 1.001, -2, 0.999), {{0, n - 1, 1.001}, {n - 1, 0, 0.999}});
  EXPECT_THAT(refusal(drift), HasSubstr("stay unequal"));
  EXPECT_EQ(refusal(random_band(n, 16)), "");
  EXPECT_THAT(refusal(random_band(n, 17)), HasSubstr("half-width 17"));

  // The least eigenvalue of this mass is its diagonal less 2 cos(pi / 61) = 1.99735.
  EXPECT_EQ(refusal(insulated(n), test::tridiagonal(n, 1, 1.9974, 1)), "");
  EXPECT_THAT(refusal(insulated(n), test::tridiagonal(n, 1, 1.9973, 1)), HasSubstr("not positive definite"));
  EXPECT_THAT(refusal(insulated(n), test::tridiagonal(n, 1, 0, 1)), HasSubstr("not positive definite"));
  EXPECT_THAT(refusal(insulated(n), test::tridiagonal(n, 1, 4, 1.001)), HasSubstr("stay unequal"));

  PlanRequest backward = request_for(n, insulated(n));
  EXPECT_TRUE(plan_for(backward).forward_only);
  backward.horizon = -1;
  EXPECT_THAT(offer_resolvent(backward).refusal, HasSubstr("backward"));
}

TEST(ResolventPlan, KeepsAGrowingModeWithinReachOfThePoles) {
  const Index n = 30;
  const double top = 3;
  PlanRequest request = request_for(n, with(insulated(n), test::tridiagonal(n, 0, top, 0)));
  Stepper stepper(plan_for(request).op, n);
  const double h = stepper.op->preferred_step(100);
  EXPECT_THAT(h * top, ::testing::AllOf(::testing::Le(0.5), ::testing::Gt(0.4)));
  stepper.load_start();
  EXPECT_LT(stepper.step_error(*request.matrix, h), 1e-10);
  for (const double refused : {0.51 / top, -h}) {
    stepper.op->set_step(refused, stepper.out);
    EXPECT_FALSE(stepper.op->evaluate(0, {stepper.rows.data(), 1})) << refused;
  }
  request.fixed_step = true;
  EXPECT_THAT(offer_resolvent(request).refusal, HasSubstr("fixed step"));
}

TEST(ResolventPlan, IsAsAccurateAsItClaims) {
  // One step of y' = A y from the slowest mode, which is a sine for the Laplacian and for the beam.
  for (const auto& [n, power] : {std::pair<Index, int>{20000, 1}, {2000, 2}}) {
    const double dx = 1.0 / (n + 1);
    const double size = std::exp2(std::round(-2 * power * std::log2(dx)));
    const double rate = size * std::pow(2 * std::sin(M_PI * dx / 2), 2 * power);
    const Entries a = power == 1 ? test::tridiagonal(n, size, -2 * size, size) : beam(n, size);
    for (const double tolerance : {1e-4, 1e-7, 1e-10}) {
      const PlanRequest request = request_for(n, a, tolerance);
      const double claim = offer_resolvent(request).candidate.value().accuracy;
      EXPECT_LT(claim, tolerance / 10);
      Stepper stepper(plan_for(request).op, n, "EULER");
      const double h = stepper.op->preferred_step(1 / rate);
      modal_test::Long exact(n);
      for (Index i = 0; i < n; ++i) {
        stepper.slots[0].data()[i] = std::sin(M_PI * dx * (i + 1));
        exact[i] = std::exp(-h * rate) * stepper.slots[0].data()[i];
      }
      stepper.slots[1].fill(0);
      stepper.load_start();
      stepper.step(h);
      // The claim is one sample of rounding, and this is another.
      EXPECT_LT(modal_test::distance(stepper.rows[0], exact), 10 * claim) << power << ", " << tolerance;
    }
  }
}

}  // namespace
}  // namespace schurstep::resolvent_test
