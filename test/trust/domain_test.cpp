// The user's functions are called near the solution, and in the user's floating-point environment.
#include <cfenv>

#include "trust/support.hpp"

namespace schurstep::test {
namespace {

using testing::HasSubstr;

using NearTheSolution = EachMethod;
FOR_EACH_METHOD(NearTheSolution);

TEST_P(NearTheSolution, ATableIsReadWithinItsRange) {
  double highest = 0;
  Implicit solver(total([&](double, const double* y, double* f) {
                    highest = std::max(highest, y[0]);
                    const double i = std::floor(y[0] / 100);
                    f[0] = 1000 - 5 * (i * i - 9 + (2 * i + 1) * (y[0] / 100 - i));
                  }),
                  {300});
  ASSERT_EQ(solver.evolve(50), ARK_SUCCESS) << solver.error();
  EXPECT_NEAR(solver.y()[0], 1444.82759, 1e-2);
  EXPECT_LT(highest, 1600);
}

TEST_P(NearTheSolution, ALongLinearPieceIsNotExtrapolated) {
  // Up to 2000 it heads for 1e5. Then it settles at 2098.
  double highest = 0;
  Implicit solver(total([&](double, const double* y, double* f) {
                    highest = std::max(highest, y[0]);
                    f[0] = 1000 - 0.01 * y[0] - 10 * std::max(y[0] - 2000, 0.0);
                  }),
                  {300});
  ASSERT_EQ(solver.evolve(1e3), ARK_SUCCESS) << solver.error();
  EXPECT_NEAR(solver.y()[0], 21000 / 10.01, 1e-2);
  EXPECT_LT(highest, 3000);
}

TEST_P(NearTheSolution, ALatchIsNotTripped) {
  bool cut = false;
  Implicit solver(total([&](double, const double* y, double* f) {
                    cut = cut || y[0] > 1000;
                    f[0] = (cut ? 0 : 2) - y[0];
                  }),
                  {1});
  ASSERT_EQ(solver.evolve(5), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 2 - std::exp(-5), 1e-6);
}

TEST_P(NearTheSolution, EachComponentKeepsToItsOwnScale) {
  const Values y0{1e8, 1e-8};
  Values lowest = y0;
  Values highest = y0;
  Implicit solver(total([&](double, const double* y, double* f) {
                    for (const int i : {0, 1}) {
                      lowest[i] = std::min(lowest[i], y[i]);
                      highest[i] = std::max(highest[i], y[i]);
                    }
                    f[0] = 1e-3 * (2e8 - y[0]);
                    f[1] = 1e6 * (0.5e-8 - y[1]);
                  }),
                  y0, 1e-6, 1e-12);
  ASSERT_EQ(solver.evolve(10), ARK_SUCCESS);
  EXPECT_GT(lowest[1], 0.49e-8);
  EXPECT_LT(highest[1], 1.01e-8);
  EXPECT_LT(highest[0], 1.2e8);
}

/// Diffusion on a square of `side` points, whose coefficient at a face and whose ghost value vary.
Entries diffusion(Index side, const std::function<double(Index face)>& coefficient, double ghost) {
  Entries entries;
  for (Index k = 0; k < side * side; ++k) {
    for (const Index stride : {Index{1}, side}) {
      const Index i = k / stride % side;
      for (const Index way : {-1, 1}) {
        const double a = coefficient(i + (way + 1) / 2) * (stride == 1 ? 1 : 0.37);
        const bool inside = i + way >= 0 && i + way < side;
        entries.push_back({k, k, inside ? -a : (ghost - 1) * a});
        if (inside) entries.push_back({k, k + way * stride, a});
      }
    }
  }
  return entries;
}

TEST_P(NearTheSolution, AnAffineFiReachesTheFormOfItsMatrix) {
  constexpr Index kSide = 40;
  Values y0(kSide * kSide);
  for (Index k = 0; k < length(y0); ++k) y0[k] = k % 7 == 0 ? 0 : std::sin(0.01 * static_cast<double>(k));
  const auto constant = [](Index) { return 1234.567; };
  const auto varying = [](Index face) { return 1e3 / (1.3 + std::sin(static_cast<double>(face))); };
  for (const Entries& a : {diffusion(kSide, constant, 0), diffusion(kSide, constant, 1),
                           diffusion(kSide, constant, -1), diffusion(kSide, varying, 0)}) {
    Given given(
        {a, total([&](double t, const double*, double* f) { std::fill_n(f, y0.size(), std::cos(t)); }), y0});
    Implicit probed(affine(a, length(y0), [](double t) { return std::cos(t); }), y0, 1e-6, 1e-6);
    ASSERT_EQ(given.tolerance(1e-6).evolve(1), ARK_SUCCESS);
    ASSERT_EQ(probed.evolve(1), ARK_SUCCESS);
    EXPECT_THAT(given.plan(), HasSubstr("Form: GRID"));
    const auto first_line = [](const std::string& text) { return text.substr(0, text.find('\n')); };
    EXPECT_EQ(first_line(probed.plan()), first_line(given.plan()));
    EXPECT_LT(max_difference(probed.y(), given.y()), 1e-5);
    SchurStepReset(probed, 1, probed.vector());
    ASSERT_EQ(probed.evolve(2), ARK_SUCCESS);
    EXPECT_EQ(probed.plans(), 1);
  }
}

/// A chain whose far end feeds a power law. With `signed_part`, one more component is negative throughout.
Function chain(bool signed_part, bool& negative) {
  return total([signed_part, &negative](double, const double* y, double* f) {
    for (int i = 0; i < 6; ++i) {
      negative = negative || y[i] < 0;
      f[i] = y[std::max(i - 1, 0)] - (2.1 + 0.1 * i) * y[i] + y[std::min(i + 1, 5)];
    }
    f[6] = -0.1 * y[6] + 1 - 1 / (1 + std::pow(y[5], 1.5));
    f[7] = signed_part ? -y[7] : 0;
  });
}

using Zeros = EachMethod;
FOR_EACH_METHOD(Zeros);

TEST_P(Zeros, AreNotMadeNegativeByRounding) {
  for (const bool signed_part : {false, true}) {
    bool negative = false;
    Implicit solver(chain(signed_part, negative), {100, 0, 0, 0, 0, 0, 0, signed_part ? -1.0 : 1.0});
    ASSERT_EQ(solver.evolve(10), ARK_SUCCESS) << solver.error();
    EXPECT_NEAR(solver.y()[6], 3.0801624, 3e-5);
    EXPECT_FALSE(negative);
  }
}

// Michaelis and Menten's rate is about -1 on both sides of zero. The solution obeys y + K log y = c - t.
TEST_P(Zeros, ASaturatedRateDoesNotCarryAnAmountPastThem) {
  for (const double saturation : {1e-2, 1e-4, 1e-6}) {
    const Function rate = total([saturation](double, const double* y, double* f) {
      f[0] = -y[0] / (saturation + y[0]);
      f[1] = -1;  // this one does turn negative
    });
    for (const double tolerance : {1e-3, 1e-5, 1e-7}) {
      Implicit solver(rate, {10, 3}, tolerance, 1e-9);
      ASSERT_EQ(solver.evolve(5), ARK_SUCCESS) << solver.error();
      EXPECT_NEAR(solver.y()[0] + saturation * std::log(solver.y()[0] / 10), 5, 50 * tolerance);
      ASSERT_EQ(solver.evolve(30), ARK_SUCCESS) << solver.error();
      EXPECT_NEAR(solver.y()[0], 0, 1e-8) << saturation << ", " << tolerance;
      EXPECT_NEAR(solver.y()[1], -27, 1e-10);
    }
  }
}

// Here the error of one step can carry y past the pole at -K, beyond which it would fall for ever.
TEST_P(Zeros, NorDoesItIfTheSaturationIsAFewTolerances) {
  for (int k = 0; k < 60; ++k) {
    const double saturation = 1e-3 * std::pow(10, k / 30.0);
    const double direction = k % 2 == 0 ? 1 : -1;
    const Function rate =
        total([=](double, const double* y, double* f) { f[0] = -direction * y[0] / (saturation + y[0]); });
    for (const double tolerances : {3, 10}) {
      Implicit solver(rate, {10}, 1e-4, saturation / tolerances);
      ASSERT_EQ(evolve_by(solver, direction * 0.15, direction * 30), ARK_SUCCESS) << solver.error();
      EXPECT_NEAR(solver.y()[0], 0, saturation / tolerances) << saturation << ", " << tolerances;
    }
  }
}

// It looks the same at first: there is no slope at zero, and y falls just below it.
TEST_P(Zeros, AnUnstableOneIsLeftInTheDirectionOfAPush) {
  Implicit solver(total([](double t, const double* y, double* f) { f[0] = y[0] - 3e-9 * std::exp(-4 * t); }),
                  {0}, 1e-6, 1e-9);
  ASSERT_EQ(SchurStepSetMaxStep(solver, 1), ARK_SUCCESS);
  ASSERT_EQ(solver.evolve(10), ARK_SUCCESS) << solver.error();
  // An error of one tolerance at the start would grow to 2e-5.
  EXPECT_NEAR(solver.y()[0], -6e-10 * std::exp(10), 5e-6);
  EXPECT_LT(solver.steps(), 200);
}

// A + B -> C, with B fed at a steady rate. A runs out at t = 4, and then has errors of either sign.
TEST_P(Zeros, AConstraintDoesNotStopARunWhenAnAmountRunsOut) {
  for (const double rate : {1e4, 1e6, 1e8}) {
    const Function titration = total([rate](double, const double* y, double* f) {
      f[0] = -rate * y[0] * y[1];
      f[1] = 0.25 + f[0];
    });
    for (const double code : {1, 2}) {
      for (const double tolerance : {1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8}) {
        Implicit solver(titration, {1, 0}, tolerance, 1e-3 * tolerance);
        ASSERT_EQ(SchurStepSetConstraints(solver, make_vector({code, 1}).get()), ARK_SUCCESS);
        ASSERT_EQ(solver.evolve(20), ARK_SUCCESS) << rate << ", " << tolerance << ": " << solver.error();
        EXPECT_NEAR(solver.y()[0], 0, 1e-3 * tolerance);
        EXPECT_NEAR(solver.y()[1], 4, 4 * tolerance);
      }
    }
  }
}

TEST_P(Zeros, AFrontMayHaveASquareRootAheadOfIt) {
  constexpr Index kN = 80;
  Values spike(kN);
  spike[0] = 1;
  const Function decay = total([](double, const double* y, double* f) {
    for (Index i = 0; i < kN; ++i) f[i] = -std::sqrt(y[i]) * y[i];
  });
  Values first;
  for (const auto form :
       {SCHURSTEP_FORM_MATRIX, SCHURSTEP_FORM_SCHUR, SCHURSTEP_FORM_RESOLVENT, SCHURSTEP_FORM_KRYLOV}) {
    Given solver({laplacian(kN), decay, spike});
    SchurStepSetForm(solver.tolerance(1e-7), form);
    ASSERT_EQ(solver.evolve(0.01), ARK_SUCCESS) << form << solver.error();
    if (first.empty()) first = solver.y();
    EXPECT_LT(max_difference(solver.y(), first), 1e-6);
  }
}

constexpr int kTraps = FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW;

struct Traps : EachMethod {
  Traps() {
    std::feclearexcept(kTraps);
    feenableexcept(kTraps);
  }
  ~Traps() override { fedisableexcept(kTraps); }
};

FOR_EACH_METHOD(Traps);

TEST_P(Traps, StayOnInCallbacksAndAfterEachCall) {
  bool on = true;
  Implicit solver(total([&on](double, const double* y, double* f) {
                    on = on && fegetexcept() == kTraps;
                    f[0] = 1 - y[0];
                  }),
                  {0});
  ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
  EXPECT_NEAR(solver.y()[0], 1 - 1 / M_E, 1e-6);
  EXPECT_TRUE(on);
  EXPECT_EQ(fegetexcept(), kTraps);
  EXPECT_EQ(std::fetestexcept(kTraps), 0);
}

TEST_P(Traps, AreNotRaisedByAnyFormOrByAnOverflow) {
  for (const auto form : {SCHURSTEP_FORM_AUTO, SCHURSTEP_FORM_SPLIT, SCHURSTEP_FORM_SCHUR,
                          SCHURSTEP_FORM_MATRIX, SCHURSTEP_FORM_KRYLOV}) {
    if (form == SCHURSTEP_FORM_SPLIT && std::string(GetParam()) == "ADAMS") continue;  // it is refused
    Given solver({by_rows({{0, 1}, {-1, 0}}), nullptr, {0, 1}});
    SchurStepSetForm(solver, form);
    EXPECT_THAT(solver.plan(), HasSubstr("Form"));
    ASSERT_EQ(solver.evolve(1), ARK_SUCCESS);
    EXPECT_NEAR(solver.y()[0], std::sin(1), 1e-5);
    EXPECT_EQ(SchurStepGetDky(solver, 1, 2, solver.vector()), ARK_SUCCESS);
  }
  Given growing({{{0, 0, 1e3}}, nullptr, {1}});
  EXPECT_LT(growing.evolve(1), 0);
  EXPECT_EQ(SchurStepSetMaxStep(growing, NAN), ARK_ILL_INPUT);
}

}  // namespace
}  // namespace schurstep::test
