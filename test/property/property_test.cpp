// No silent wrong answer, on random problems. doc/accuracy.md has the method.
// seeds.hpp has the environment variables that choose the problems and print them.
#include <gtest/gtest.h>

#include <map>

#include "property/seeds.hpp"
#include "property/subject.hpp"
#include "property/trial.hpp"

namespace schurstep::test {
namespace {

/// The promise: the error is within this multiple of the allowance, and of the bare tolerance where the
/// problem magnifies errors little.
constexpr double kMultiple = 100;
/// Refusing everything would keep the promise too, so this share must be solved with no warning.
constexpr double kSolved = 0.95;
constexpr int kProblems = 600;

struct Tally {
  void add(const Report& report) {
    ++problems;
    ++endings[report.ending];
    outputs += report.outputs;
    worst = std::max(worst, report.ratio);
    above_one += report.ratio > 1 ? 1 : 0;
    above_ten += report.ratio > 10 ? 1 : 0;
    mild += report.mild_outputs;
    worst_bare = std::max(worst_bare, report.bare_ratio);
  }

  void print(const std::string& name) {
    std::printf("%-22s %8d %7d %7d %7d %7d %8d %6d %6d %8.3g %6d %8.3g\n", name.c_str(), problems,
                endings[Ending::solved], endings[Ending::warned], endings[Ending::refused],
                endings[Ending::out_of_steps], outputs, above_one, above_ten, worst, mild, worst_bare);
  }

  int problems = 0;
  std::map<Ending, int> endings;
  int outputs = 0;
  int above_one = 0;
  int above_ten = 0;
  double worst = 0;
  int mild = 0;
  double worst_bare = 0;
};

TEST(RandomProblems, AreSolvedWithinAMultipleOfTheToleranceOrFlagged) {
  const auto [first, last] = seeds(kProblems);
  std::map<std::string, Tally> groups;
  Tally all;
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    const Report report = run_trial(seed, only_method());
    if (tells_stories()) {
      std::printf("ending %d, ratio %.3g, %s\n", static_cast<int>(report.ending), report.ratio,
                  report.story.c_str());
      std::fflush(stdout);
    }
    EXPECT_NE(report.ending, Ending::broken) << report.story;
    EXPECT_LE(report.ratio, kMultiple) << report.story;
    EXPECT_LE(report.bare_ratio, kMultiple) << report.story;
    all.add(report);
    for (const std::string& group : report.groups) groups[group].add(report);
  }
  std::printf("%-22s %8s %7s %7s %7s %7s %8s %6s %6s %8s %6s %8s\n", "", "problems", "solved", "warned",
              "refused", "budget", "outputs", ">1", ">10", "worst", "mild", "bare");
  for (auto& [name, tally] : groups) tally.print(name);
  all.print("all");
  if (all.problems >= kProblems) {
    EXPECT_GE(all.endings[Ending::solved], kSolved * all.problems);
  }
}

TEST(RandomProblems, KeepThePromiseOnTheUsersSolver) {
  const auto [first, last] = seeds(30);
  Tally all;
  for (std::uint64_t seed = first; seed <= last; ++seed) {
    const Report report = run_trial_on_solver(seed);
    EXPECT_NE(report.ending, Ending::broken) << report.story;
    EXPECT_LE(std::max(report.ratio, report.bare_ratio), kMultiple) << report.story;
    all.add(report);
  }
  all.print("SOLVER");
  EXPECT_GT(all.endings[Ending::solved], all.problems / 2);
}

/// Solves the problem of `seed` with a few outputs. Returns the most steps that one of them took, or 0 after
/// a failure.
long steps_in_a_call(std::uint64_t seed, const char* method, long limit) {
  Random random(seed);
  Subject subject(random);
  const double relative = random.decades(1e-9, 1e-3);
  subject.set_tolerances(relative, subject.draw_absolute(random, relative), 1);
  SchurStepSetMethod(subject.handle(), method);
  SchurStepSetMaxNumSteps(subject.handle(), limit);
  const int outputs = random.pick({1, 4, kIntervals});
  long most = 0;
  long steps = 0;
  for (int k = 1; k <= outputs; ++k) {
    const long before = steps;
    if (subject.evolve(static_cast<double>(k) / outputs, ARK_NORMAL).first < 0) return 0;
    SchurStepGetNumSteps(subject.handle(), &steps);
    most = std::max(most, steps - before);
  }
  return most;
}

TEST(RandomProblems, StayWithinALimitOnStepsThatWasChosenForErk54) {
  for (std::uint64_t seed = 1; seed <= 60; ++seed) {
    const long limit = steps_in_a_call(seed, "ERK54", 500);
    if (limit == 0) continue;
    EXPECT_GT(steps_in_a_call(seed, "AUTO", limit), 0) << "seed " << seed << ", limit " << limit;
  }
}

}  // namespace
}  // namespace schurstep::test
