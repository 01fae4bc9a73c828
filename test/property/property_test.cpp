// No silent wrong answer, on random problems. doc/accuracy.md has the method.
// SCHURSTEP_SEEDS=FIRST-LAST chooses the problems, and SCHURSTEP_STORIES=1 prints each one's calls and plan.
#include <gtest/gtest.h>

#include <map>

#include "property/trial.hpp"

namespace schurstep::test {
namespace {

/// The promise: the error is within this multiple of the allowance.
constexpr double kMultiple = 100;
/// A problem whose allowance is within this factor of its tolerance is also held to the bare tolerance.
constexpr double kMild = 10;

struct Tally {
  void add(const Report& report) {
    ++problems;
    ++endings[report.ending];
    outputs += report.outputs;
    worst = std::max(worst, report.ratio);
    above_one += report.ratio > 1 ? 1 : 0;
    above_ten += report.ratio > 10 ? 1 : 0;
    if (report.magnification > kMild) return;
    ++mild;
    worst_bare = std::max(worst_bare, report.bare_ratio);
  }

  void print(const std::string& name) {
    std::printf("%-17s %8d %7d %7d %7d %7d %8d %6d %6d %8.3g %6d %8.3g\n", name.c_str(), problems,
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
  unsigned long first = 1;
  unsigned long last = 600;
  if (const char* seeds = std::getenv("SCHURSTEP_SEEDS")) {
    char* end = nullptr;
    first = std::strtoul(seeds, &end, 10);
    last = *end == '-' ? std::strtoul(end + 1, nullptr, 10) : first;
  }
  const bool stories = std::getenv("SCHURSTEP_STORIES") != nullptr;
  std::map<std::string, Tally> groups;
  Tally all;
  for (unsigned long seed = first; seed <= last; ++seed) {
    const Report report = run_trial(seed);
    if (stories) {
      std::printf("ending %d, ratio %.3g, after a warning %.3g, %s\n", static_cast<int>(report.ending),
                  report.ratio, report.warned_ratio, report.story.c_str());
      std::fflush(stdout);
    }
    EXPECT_NE(report.ending, Ending::broken) << report.story;
    EXPECT_LE(report.ratio, kMultiple) << report.story;
    for (Tally* tally : {&all, &groups[report.family], &groups[report.form]}) tally->add(report);
  }
  std::printf("%-17s %8s %7s %7s %7s %7s %8s %6s %6s %8s %6s %8s\n", "", "problems", "solved", "warned",
              "refused", "budget", "outputs", ">1", ">10", "worst", "mild", "bare");
  for (auto& [name, tally] : groups) tally.print(name);
  all.print("all");
  // Refusing everything would keep the promise too.
  if (all.problems >= 100) {
    EXPECT_GE(all.endings[Ending::solved], 0.85 * all.problems);
  }
}

}  // namespace
}  // namespace schurstep::test
