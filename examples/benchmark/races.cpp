// Races schurstep against CVODE and ARKStep.
//
// needs: schurstep_race
// ctest: --races heat1d --size 20 --tolerance 1e-4
#include <algorithm>
#include <sstream>

#include "benchmark/race/reference.hpp"

namespace {

using namespace race;

std::vector<std::string> split(const std::string& list) {
  std::vector<std::string> items;
  std::istringstream in(list);
  for (std::string item; std::getline(in, item, ',');) items.push_back(item);
  return items;
}

void print(const Run& run) {
  std::printf("  %-20s tol %.1e  error %.1e  %8.4f s  %6ld steps  F %2.0f%%  set-up %2.0f%% %s\n",
              run.solver.c_str(), run.tolerance, run.error, run.seconds, run.steps,
              100 * run.forcing_seconds / run.seconds, 100 * run.setup_seconds / run.seconds,
              run.end == Run::End::finished     ? ""
              : run.end == Run::End::inaccurate ? "missed"
                                                : run.note.c_str());
  std::fflush(stdout);
}

void measure(example::Options& options) {
  std::string names = "heat1d", solvers = "schurstep", cache = RACE_BUILD_DIR "/references";
  long size = 0, repeat = 1;
  double tolerance = 0, limit = 60;
  options.add("races", &names, "races, separated by commas");
  options.add("solvers", &solvers, "solvers, separated by commas");
  options.add("tolerance", &tolerance, "run at this tolerance alone");
  options.add("size", &size, "points along each axis");
  options.add("repeat", &repeat, "runs, of which the fastest counts");
  options.add("limit", &limit, "seconds after which a run is given up");
  options.add("cache", &cache, "folder that keeps reference solutions");
  options.parse();
  const Context context = example::make_context();
  for (const std::string& name : split(names)) {
    const Problem problem = make_problem(name, size, context);
    std::printf("%s, n = %ld\n", name.c_str(), problem.size());
    Outputs reference = find_reference(problem, cache, context);
    for (const std::string& solver : split(solvers)) {
      Run run;
      for (int rung = 6; rung <= 24; ++rung) {
        run = solve(problem, solver, tolerance > 0 ? tolerance : std::pow(10, -rung / 2.0), reference,
                    {limit, tolerance > 0 ? HUGE_VAL : 1e-6}, context);
        if (run.end != Run::End::inaccurate) break;
      }
      for (long k = 1; k < repeat; ++k) {
        run.seconds =
            std::min(run.seconds, solve(problem, solver, run.tolerance, reference, {limit}, context).seconds);
      }
      print(run);
      if (run.end == Run::End::finished) std::printf("%s", run.note.c_str());
    }
  }
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(argc, argv, "Races schurstep against CVODE and ARKStep.", measure);
}
