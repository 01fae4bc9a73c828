// Reaction-diffusion equations given as one fi, whose Jacobian is split or renewed in place.
#include <gmock/gmock.h>

#include <numeric>

#include "support/additive.hpp"
#include "support/allocations.hpp"

namespace schurstep::test {
namespace {

enum class Wall { neumann, dirichlet, cell_dirichlet, periodic, robin };

/// Species on a square of cells, interleaved, with diffusion and cubic reactions that tie each to the next.
/// A source makes y_i = exact(t, i) the solution.
struct Dish {
  static constexpr double kTolerance = 1e-7;

  Index side = 24;
  Wall wall = Wall::neumann;
  Index species = 1;
  std::function<double(double t)> diffusion = [](double) { return 2e3; };
  std::function<double(double t)> reaction = [](double) { return 1.0; };
  /// How much the diffusion coefficient grows with y^2.
  double nonlinearity = 0;

  Index size() const { return side * side * species; }
  static double exact(double t, Index i) { return std::cos(t + 0.01 * static_cast<double>(i)); }
  Values exact(double t) const {
    Values y(size());
    for (Index i = 0; i < size(); ++i) y[i] = exact(t, i);
    return y;
  }
  /// The equation without its source, in row i.
  template <class State>
  double terms(double t, const State& y, Index i) const {
    const auto potential = [&](Index j) { return y(j) * (1 + nonlinearity * y(j) * y(j)); };
    const double own = potential(i);
    double sum = 0;
    for (const Index stride : {species, species * side}) {
      const Index place = i / stride % side;
      for (const Index step : {-1, 1}) {
        if (wall == Wall::periodic || (place + step >= 0 && place + step < side)) {
          sum += potential(i + ((place + step + side) % side - place) * stride) - own;
        } else if (wall != Wall::neumann) {
          sum -= own * (wall == Wall::robin ? 0.1 : wall == Wall::dirichlet ? 1 : 2);
        }
      }
    }
    const double next = y(i - i % species + (i + 1) % species);
    return diffusion(t) * static_cast<double>(1 + i % species) * sum -
           reaction(t) * y(i) * (y(i) * y(i) + next * next);
  }
  int operator()(double t, const double* y, double* f) const {
    if (t != cached_time) {
      cached_time = t;
      for (Index i = 0; i < size(); ++i) cached[i] = exact(t, i);
      for (Index i = 0; i < size(); ++i)
        source[i] = exact(t + M_PI / 2, i) - terms(
                                                 t, [this](Index j) { return cached[j]; }, i);
    }
    for (Index i = 0; i < size(); ++i)
      f[i] = terms(
                 t, [y](Index j) { return y[j]; }, i) +
             source[i];
    return 0;
  }

  mutable double cached_time = kInfinity;
  mutable Values cached = Values(size());
  mutable Values source = Values(size());
};

struct DishSolver : AdditiveSolver {
  explicit DishSolver(const Dish& dish) : AdditiveSolver(nullptr, dish, dish.exact(0)), dish_(dish) {
    tolerance(Dish::kTolerance);
  }
  void follow(std::initializer_list<double> times) {
    for (const double time : times) {
      ASSERT_EQ(evolve(time), ARK_SUCCESS) << error();
      EXPECT_LT(max_difference(y(), dish_.exact(time)), 20 * Dish::kTolerance) << time << "\n" << plan();
    }
  }
  bool splits() const { return plan().find("constant part") != std::string::npos; }

 private:
  Dish dish_;
};

TEST(Splitting, FindsTheGridUnderTheReaction) {
  for (const Wall wall : {Wall::neumann, Wall::dirichlet, Wall::cell_dirichlet, Wall::periodic}) {
    for (const Index species : {1, 2}) {
      SCOPED_TRACE(testing::Message() << "wall " << static_cast<int>(wall) << ", species " << species);
      DishSolver solver({36, wall, species});
      solver.follow({0.3, 1});
      EXPECT_TRUE(solver.splits()) << solver.plan();
      EXPECT_THAT(solver.plan(), testing::HasSubstr("GRID"));
      EXPECT_EQ(solver.plans(), 1);
    }
  }
}

TEST(Splitting, KeepsRobinsConditionInA) {
  Dish dish{24, Wall::robin};
  dish.reaction = [](double) { return 0.2; };
  DishSolver solver(dish);
  solver.follow({1, 4});
  EXPECT_TRUE(solver.splits());
  // With the 200 that the wall takes left in F, steps would stay below 0.01.
  EXPECT_LT(solver.steps(), 200);
}

TEST(Splitting, EndsWhenTheReactionGrowsStiff) {
  Dish dish;
  dish.reaction = [](double t) { return 1 + 1e5 * std::pow(std::max(t - 0.5, 0.0), 4); };
  DishSolver solver(dish);
  solver.follow({0.3, 1, 2});
  EXPECT_FALSE(solver.splits());
  // Explicit steps would have to stay below 1e-6.
  EXPECT_LT(solver.steps(), 600);
}

// An A that has become far too stiff would hold y still, and hide that from the error estimate.
TEST(Splitting, EndsWhenTheDiffusionChanges) {
  for (const double later : {0.0, 1e3, 1e6}) {
    for (const double reaction : {0.0, 1.0}) {
      SCOPED_TRACE(testing::Message() << "diffusion " << later << ", reaction " << reaction);
      Dish dish;
      dish.diffusion = [later](double t) { return t < 0.5 ? 2e4 : later; };
      dish.reaction = [reaction](double) { return reaction; };
      DishSolver solver(dish);
      solver.follow({0.4, 0.6, 2});
      EXPECT_LT(solver.steps(), 600);
    }
  }
}

TEST(Splitting, KeepsAConservedSum) {
  const Index n = 600;
  // Two species that diffuse at different rates and turn into each other.
  const auto exchange = [](double, const double* y, double* f) {
    for (Index i = 0; i < n; ++i) {
      const double flux = y[i & ~1] * y[i & ~1] - y[i | 1];
      f[i] = (i % 2 == 0 ? 1e4 : 3e3) * (y[(i + 2) % n] - 2 * y[i] + y[(i + n - 2) % n]) +
             (i % 2 == 0 ? -flux : flux);
    }
    return 0;
  };
  Values y0(n);
  for (Index i = 0; i < n; ++i) y0[i] = 1.5 + std::sin(2 * M_PI * static_cast<double>(i) / n);
  AdditiveSolver solver(nullptr, exchange, y0);
  ASSERT_EQ(solver.tolerance(1e-4).evolve(2), ARK_SUCCESS) << solver.error();
  const Values y = solver.y();
  EXPECT_NEAR(std::accumulate(y.begin(), y.end(), 0.0), 1.5 * n, 1e-12 * n) << solver.plan();
}

// Nothing of this Jacobian is constant, and it is too wide to lag.
TEST(Splitting, LeavesNonlinearDiffusionToRenewalInPlace) {
  Dish dish{40};
  dish.diffusion = [](double) { return 100; };
  dish.nonlinearity = 1;
  DishSolver solver(dish);
  solver.follow({0.5});
  const long jacobians = solver.jacobians();
  const long plans = solver.plans();
  const long before = allocations();
  const int flag = solver.evolve(2);
  EXPECT_EQ(allocations(), before) << solver.plan();
  EXPECT_EQ(flag, ARK_SUCCESS);
  EXPECT_LT(max_difference(solver.y(), dish.exact(2)), 20 * Dish::kTolerance);
  EXPECT_FALSE(solver.splits());
  EXPECT_GT(solver.jacobians(), jacobians);
  EXPECT_EQ(solver.plans(), plans);
}

}  // namespace
}  // namespace schurstep::test
