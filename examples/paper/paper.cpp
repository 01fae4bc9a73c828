// Reruns the experiments of Zoto and Bowman, "Schur Decomposition for Stiff Differential Equations" (2023),
// checks what each should show, and draws its figures. doc/paper.md discusses the results.
//
// needs: schurstep_race
// ctest: --quick
#include "paper/experiments/study.hpp"

namespace {

using namespace paper;

struct Experiment {
  const char* name;
  const char* title;
  void (*run)(Study&);
};

constexpr Experiment kExperiments[] = {
    {"euler", "Explicit, implicit and exponential Euler on y' = -20 y", compare_euler_methods},
    {"lambert", "Two systems with one solution, of which one is stiff", measure_lambert_systems},
    {"variants", "Where in the plane a system is stiff", map_variants},
    {"triangular", "ERK4HO5 in both forms, beside classical RK4", solve_triangular_system},
    {"counterexample", "A triangle S that does carry stiffness", show_stiff_triangle},
    {"orders", "Four methods of order 4 on the nonlocal heat equation", measure_orders},
    {"fixed", "The time of each form with fixed steps", time_fixed_steps},
    {"adaptive", "A long adaptive run, beside CVODE", time_adaptive_steps}};

void rerun(example::Options& options) {
  std::vector<std::string> names;
  std::string only;
  for (const Experiment& experiment : kExperiments) {
    names.emplace_back(experiment.name);
    only += (only.empty() ? "" : ",") + names.back();
  }
  Study study;
  study.folder = "paper-figures";
  options.add("only", &only, "the experiments to run");
  options.add("output", &study.folder, "the folder for the figures");
  options.add("full", &study.full, "time at the paper's sizes, which takes minutes and 2.2 GB");
  options.add("solvers", &study.solvers, "the solvers to time");
  options.add("quick", &study.quick,
              "check the answers on the smallest problems, and draw only with --output");
  options.parse();
  if (study.quick && study.full) throw example::UsageError("--quick and --full exclude each other");
  require_names(only, names);
  require_names(study.solvers, {"matrix", "split", "auto", "auto-erk43zb", "cvode"});
  if (study.quick && !options.given("output")) study.folder.clear();

  for (const Experiment& experiment : kExperiments) {
    if (!is_listed(experiment.name, only)) continue;
    std::printf("== %s: %s\n\n", experiment.name, experiment.title);
    experiment.run(study);
    std::printf("\n");
  }
  study.conclude();
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(argc, argv, "Reruns the paper of Zoto and Bowman, and draws its figures.", rerun);
}
