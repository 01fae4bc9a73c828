#include <gmock/gmock.h>

#include "form/grid/grid_plan.hpp"
#include "grid/matrices.hpp"
#include "modal/reference.hpp"
#include "support/allocations.hpp"

namespace schurstep::grid_test {
namespace {

using testing::HasSubstr;

PlanRequest request_for(const Matrix& a, double tolerance = 1e-8, double horizon = 1) {
  PlanRequest request;
  request.matrix = std::make_shared<Matrix>(a);
  request.tolerance = tolerance;
  request.horizon = horizon;
  return request;
}

std::optional<Plan> plan_for(const Matrix& a) {
  const Offer offer = offer_grid(request_for(a));
  return offer.candidate ? offer.candidate->build() : std::nullopt;
}

/// Of one step with random slots, against Taylor series of A in long double.
double step_error(Plan& plan, const Matrix& a, const char* method = "ERK32ZB") {
  modal_test::Stepper stepper(std::move(plan.op), a.size(), method);
  stepper.load_start();
  return stepper.step_error(a, 3 / a.norm());
}

struct Case {
  const char* name;
  const char* form;
  std::function<Matrix()> matrix;
};

Matrix plane() {
  return sum({second_difference(9, kNeumann, kNeumann, 0.3), second_difference(10, kDirichlet, kGhost, 0.7)});
}
Matrix wind(Index n) { return circulant(n, {1.3, -2, 0.7}); }
Matrix heat(Index n) { return second_difference(n, kDirichlet, kDirichlet, 1.1); }
Matrix three_rates() { return small({{1, 0, 0}, {0, 0.3, 0}, {0, 0, 0.02}}); }
Matrix three_reactions() { return small({{-1, 0.2, 0.1}, {0.5, -0.3, -0.9}, {0, 0.8, -0.4}}); }
Matrix ring(Index n) { return circulant(n, {1, -2, 1}); }
Matrix slope(Index n) { return circulant(n, {-0.5, 0, 0.5}); }
/// L - L^2 / 2
Matrix fourth_order(const Matrix& l) { return l + identity(1, -0.5) * squared(l); }

const std::vector<Case>& cases() {
  static const std::vector<Case> all{
      {"Advection", "GRID 31,", [] { return advection(31, 0.1); }},
      {"NegativeCoupling", "GRID 23,", [] { return second_difference(23, kNeumann, kGhost, -1); }},
      {"Periodic", "GRID 36,",
       [] {
         return circulant(36, {-1, 4, -6, 4, -1});
       }},
      {"PeriodicUpwind", "GRID 37,",
       [] {
         return circulant(37, {1, -1, 0});
       }},
      {"DenseCirculant", "GRID 11,",
       [] {
         return circulant(11, {.1, -.2, .3, .5, 1, -4, 2, .7, -.4, .6, .9});
       }},
      {"Plane", "GRID 9 x 10,", plane},
      {"ShiftedPlane", "GRID 9 x 10,", [] { return plane() + identity(90, 0.37); }},
      {"Box", "GRID 9 x 10 x 11,",
       [] {
         return sum({plane(), circulant(11, {1, -2, 1})});
       }},
      {"LongAxis", "GRID 128 x 9,",
       [] {
         return sum({second_difference(128, kNeumann, kNeumann), heat(9)});
       }},
      {"WholePanels", "GRID 32 x 19,",
       [] {
         return sum({heat(32), uneven(19, 5)});
       }},
      {"WholePanelsOfABox", "GRID 12 x 4 x 9,",
       [] {
         return sum({heat(12), uneven(4, 6), heat(9)});
       }},
      {"WholePanelsOfSpecies", "GRID 16 x 9, 3 species",
       [] {
         return species(three_reactions(), three_rates(), sum({heat(16), heat(9)}), true);
       }},
      {"ShortAxis", "GRID 9 x 10, 3 species",
       [] {
         return sum({heat(3), plane()});
       }},
      {"ShortMiddleAxis", "GRID 9 x 2 x 10,",
       [] {
         return sum({heat(9), heat(2), heat(10)});
       }},
      {"Uneven", "GRID 12 x 9,",
       [] {
         return sum({uneven(12, 1), uneven(9, 2)});
       }},
      {"Chebyshev", "GRID 12 x 10,",
       [] {
         return sum({chebyshev(12), chebyshev(10)});
       }},
      {"PairsOnThreeAxes", "GRID 9 x 10 x 9,",
       [] {
         return sum({wind(9), wind(10), advection(9, 1.7)});
       }},
      {"JordanAxis", "GRID 9 x 10,",
       [] {
         return sum({Matrix(9, test::tridiagonal(9, 1, -1, 0)), wind(10)});
       }},
      {"AlikeSpecies", "3 species", [] { return species(three_reactions(), identity(3), plane(), true); }},
      {"AlikeSpeciesInWind", "3 species",
       [] { return species(three_reactions(), identity(3), wind(14), false); }},
      {"DefectiveReaction", "2 species",
       [] {
         return species(small({{-1, 1}, {0, -1}}), identity(2), plane(), true);
       }},
      {"IndependentSpecies", "3 species",
       [] { return species(identity(3, -1), three_rates(), plane(), true); }},
      {"Turing", "2 species",
       [] {
         return species(small({{1, -1}, {2, -1.5}}), small({{0.1, 0}, {0, 1}}), plane(), true);
       }},
      {"DampedWave", "2 species",
       [] {
         return species(small({{0, 1}, {0, 0}}), small({{0, 0}, {1, 0.9}}), plane(), false);
       }},
      {"FreeWave", "2 species",
       [] {
         return species(small({{0, 1}, {0, 0}}), small({{0, 0}, {1, 0}}), circulant(12, {1, -2, 1}), false);
       }},
      {"Schroedinger", "2 species",
       [] {
         return species(identity(2, 0), small({{0, -1}, {1, 0}}), uneven(15, 3), true);
       }},
      {"UnlikeSpecies", "3 species",
       [] { return species(three_reactions(), three_rates(), plane(), false); }},
      {"UnlikeSpeciesInWind", "3 species",
       [] { return species(three_reactions(), three_rates(), wind(13), true); }},
      {"FourthOrderOnATorus", "GRID 16 x 9,",
       [] {
         return fourth_order(sum({ring(16), ring(9)}));
       }},
      {"FourthOrderOnALine", "GRID 23,",
       [] { return fourth_order(second_difference(23, kGhost, kCellDirichlet)); }},
      {"FourthOrderOnAPlane", "GRID 9 x 10,", [] { return fourth_order(plane()); }},
      {"FourthOrderInABox", "GRID 6 x 5 x 7,",
       [] {
         return fourth_order(sum({heat(6), ring(5), second_difference(7, kGhost, kNeumann)}));
       }},
      {"NinePoints", "GRID 9 x 10,",
       [] {
         return sum({heat(9), heat(10)}) + heat(10) * identity(1, 0.15) * heat(9);
       }},
      {"MixedDerivativeInWind", "GRID 10 x 9,",
       [] {
         return sum({wind(10), ring(9)}) + slope(9) * slope(10);
       }},
      {"DriftAlongAChannel", "GRID 7 x 12,",
       [] {
         return fourth_order(sum({heat(7), ring(12)})) + wind(12) * heat(7);
       }},
      {"PlateAsASystem", "GRID 16 x 7, 2 species",
       [] {
         const Matrix l = sum({heat(16), heat(7)});
         return species(small({{0, 1}, {0, 0}}), small({{0, 0}, {-1, 0}}), squared(l), false) +
                small({{0, 0}, {0, 0.1}}) * l;
       }},
      {"ShallowWater", "GRID 6 x 7, 3 species",
       [] {
         return identity(7) * slope(6) * small({{0, 1, 0}, {1, 0, 0}, {0, 0, 0}}) +
                slope(7) * identity(6) * small({{0, 0, 1}, {0, 0, 0}, {1, 0, 0}}) +
                sum({ring(6), ring(7)}) * three_rates();
       }},
      {"ZeroRows", "GRID 19, n = 21", [] { return with_boundary_rows(heat(21), {21}, 0); }},
      {"ZeroRowsOfAPlane", "GRID 10 x 9, n = 132",
       [] {
         return with_boundary_rows(sum({heat(12), heat(11)}), {12, 11}, 0);
       }},
      {"IdentityRowsOfAChannel", "GRID 9 x 10,",
       [] {
         return with_boundary_rows(sum({advection(11, 4), uneven(12, 4)}), {11, 12}, 1);
       }},
      {"ZeroRowsOfSpecies", "3 species",
       [] {
         return with_boundary_rows(species(three_reactions(), three_rates(), heat(12), false), {12}, 0);
       }},
      {"UnequalBoundaryRates", "GRID 19,",
       [] {
         return with_boundary_rows(heat(21), {21}, -7) + Matrix(21, {{0, 0, 8.0}});
       }},
  };
  return all;
}

class EveryStructure : public testing::TestWithParam<int> {
 protected:
  const Case& example = cases()[GetParam()];
  const Matrix a = example.matrix();
  std::mt19937 random{static_cast<unsigned>(GetParam())};
};
INSTANTIATE_TEST_SUITE_P(Grid, EveryStructure, testing::Range(0, static_cast<int>(cases().size())),
                         [](const auto& each) { return cases()[each.param].name; });

TEST_P(EveryStructure, IsFoundAndStepsExactly) {
  std::optional<Plan> plan = plan_for(a);
  ASSERT_TRUE(plan);
  EXPECT_THAT(plan->form, HasSubstr(example.form));
  EXPECT_LT(step_error(*plan, a, a.size() < 200 ? "ERK54" : "EULER"), 2e-13);
}

TEST_P(EveryStructure, StepsWithoutAllocating) {
  modal_test::Stepper stepper(std::move(plan_for(a)->op), a.size());
  const long before = test::allocations();
  stepper.load_start();
  stepper.step(0.3);
  stepper.op->interpolate(0.5, stepper.out);
  EXPECT_EQ(test::allocations(), before);
}

TEST_P(EveryStructure, SurvivesAFewUlpsInEachEntry) {
  Entries entries = entries_of(a);
  for (Entry& entry : entries) entry.value *= 1 + kEpsilon * (static_cast<double>(random() % 7) - 3);
  const Matrix noisy(a.size(), entries);
  std::optional<Plan> plan = plan_for(noisy);
  ASSERT_TRUE(plan);
  EXPECT_THAT(plan->form, HasSubstr(example.form));
  EXPECT_LT(step_error(*plan, noisy, "EULER"), 1e-12);
}

/// A changed entry may leave another structure, such as a boundary that feeds in more. Then that must be
/// exact.
TEST_P(EveryStructure, IsNotReachedByRoundingOneEntry) {
  const Entries entries = entries_of(a);
  const auto anywhere = [&] { return static_cast<Index>(random() % a.size()); };
  for (int trial = 0; trial < 30; ++trial) {
    const Entry old = entries[trial < 3 ? 0 : trial < 6 ? entries.size() - 1 : random() % entries.size()];
    const Entry change = trial % 3 == 0   ? Entry{old.row, old.column, 1e-9 * old.value}
                         : trial % 3 == 1 ? Entry{old.row, old.column, -old.value}
                                          : Entry{anywhere(), anywhere(), 1e-9};
    const Matrix near = a + Matrix(a.size(), {change});
    const Offer offer = offer_grid(request_for(near));
    std::optional<Plan> plan = offer.candidate ? offer.candidate->build() : std::nullopt;
    // Rounding the entry would show as about 1e-10.
    EXPECT_TRUE(!plan || step_error(*plan, near, "EULER") < 1e-12)
        << change.row << ", " << change.column << ": " << change.value;
  }
}

TEST(Grid, KnowsAllSixteenPairsOfEnds) {
  for (const End first : kEnds) {
    for (const End last : kEnds) {
      for (const Index n : {11, 22}) {
        const Matrix a = second_difference(n, first, last, 0.3);
        std::optional<Plan> plan = plan_for(a);
        ASSERT_TRUE(plan);
        EXPECT_THAT(plan->reasons, HasSubstr("three-point stencil"));
        EXPECT_LT(step_error(*plan, a), 1e-14) << plan->reasons;
        const Matrix fourth = fourth_order(a);
        plan = plan_for(fourth);
        ASSERT_TRUE(plan);
        EXPECT_LT(step_error(*plan, fourth), 1e-14) << plan->reasons;
      }
    }
  }
}

TEST(Grid, KeepsTheSlowestRateOfAFineGridToRounding) {
  const Index n = 20000;
  const Matrix a(n, test::laplacian(n));
  const double angle = M_PI / (n + 1);
  const double rate = std::pow(2 * (n + 1) * std::sin(angle / 2), 2);
  modal_test::Stepper stepper(std::move(plan_for(a)->op), n, "EULER");
  stepper.slots[1].fill(0);
  modal_test::Long expected(n);
  for (Index j = 0; j < n; ++j) {
    stepper.slots[0].data()[j] = std::sin(angle * static_cast<double>(j + 1));
    expected[j] = std::exp(-0.1 * rate) * stepper.slots[0].data()[j];
  }
  stepper.load_start();
  stepper.step(0.1);
  EXPECT_LT(modal_test::distance(stepper.rows[0], expected), 1e-14);  // epsilon |A| h is 4e-8
}

TEST(Grid, ReportsWhatNoiseInTheEntriesCanDoOverALongRun) {
  // The constant decays at exactly `leak`, which a cell-centred Neumann stencil has no room for at its ends.
  const double leak = 0x1p-24;
  const Matrix a = second_difference(16, kNeumann, kNeumann, 0x1p20) + Matrix(16, {{0, 0, -16 * leak}});
  const Offer offer = offer_grid(request_for(a, 1e-3, 100));
  const Matrix quiet = second_difference(16, kNeumann, kNeumann, 0x1p20) + Matrix(16, {{0, 0, -leak}});
  EXPECT_FALSE(offer.candidate) << "2048 ulps are no rounding";
  EXPECT_GE(offer_grid(request_for(quiet, 1e-3, 100)).candidate->accuracy, 100 * leak / 16);
  EXPECT_LT(offer_grid(request_for(quiet, 1e-3, 100)).candidate->build()->valid_for, 1e-3 / (leak / 16));
  EXPECT_FALSE(offer_grid(request_for(quiet, 1e-10, 1e4)).candidate->build());
}

TEST(Grid, FollowsBoundaryValuesThatFDrives) {
  // u = (1 + x^2 + 2 y) (2 + sin 3t), whose five-point Laplacian is exact.
  const Index m = 40;
  const double c = (m - 1) * (m - 1);
  const Matrix axis = second_difference(m, kDirichlet, kDirichlet, c);
  const Matrix a = with_boundary_rows(sum({axis, axis}), {m, m}, 0);
  const auto exact = [](double t) {
    test::Values u(m * m);
    for (Index i = 0; i < m * m; ++i) {
      const Index row = i / m;
      u[i] = (1 + std::pow(i % m / (m - 1.0), 2) + 2.0 * row / (m - 1)) * (2 + std::sin(3 * t));
    }
    return u;
  };
  const auto f = [&](double t, const double* y, double* out) {
    const test::Values u = exact(t);
    for (Index i = 0; i < m * m; ++i) {
      const double laplacian = a(i, i) != 0 ? 2 * (2 + std::sin(3 * t)) : 0;
      out[i] =
          u[i] * 3 * std::cos(3 * t) / (2 + std::sin(3 * t)) - laplacian + std::sin(y[i]) - std::sin(u[i]);
    }
    return 0;
  };
  test::Solver solver({entries_of(a), f, exact(0)});
  ASSERT_EQ(solver.tolerance(1e-9).evolve(1), ARK_SUCCESS);
  EXPECT_THAT(solver.plan(), HasSubstr("GRID 38 x 38"));
  EXPECT_LT(test::max_difference(solver.y(), exact(1)), 1e-8);
  EXPECT_LT(solver.steps(), 100);
}

TEST(Grid, KeepsTheRoundingOfALargeSpeciesOutOfASmallOne) {
  const Matrix g = sum({second_difference(64, kNeumann, kNeumann), heat(9)});
  const Matrix a = species(three_rates(), identity(3), g, true);
  const auto first_species = [&](double size_of_others) {
    modal_test::Stepper stepper(std::move(plan_for(a)->op), a.size(), "EULER");
    for (Index i = 0; i < a.size(); ++i) stepper.slots[0].data()[i] *= i % 3 == 0 ? 1 : size_of_others;
    stepper.load_start();
    stepper.step(1);
    test::Values values;
    for (Index i = 0; i < a.size(); i += 3) values.push_back(stepper.rows[0].data()[i]);
    return values;
  };
  EXPECT_EQ(test::max_difference(first_species(1), first_species(1e20)), 0);
}

TEST(Grid, DeclinesWhatItCannotDoExactly) {
  const Matrix upwind(60, test::tridiagonal(60, 1, -1, 0));
  EXPECT_FALSE(plan_for(advection(200, 0.5))) << "the scales would span 47 decades";
  EXPECT_FALSE(plan_for(sum({upwind, heat(60)}))) << "60 clusters of order 60";
  EXPECT_FALSE(plan_for(uneven(50, 1)));
  EXPECT_FALSE(plan_for(identity(50)));
  EXPECT_FALSE(plan_for(sum({heat(9), heat(10)}) + advection(10, 0.3) * advection(9, 0.3)))
      << "odd between mirrors";
  EXPECT_FALSE(plan_for(identity(11) * heat(11))) << "independent lines";
  // The middle eigenvalue of the interior is the boundary's rate.
  EXPECT_FALSE(plan_for(with_boundary_rows(second_difference(19, kDirichlet, kDirichlet), {19}, -2)));
}

}  // namespace
}  // namespace schurstep::grid_test
