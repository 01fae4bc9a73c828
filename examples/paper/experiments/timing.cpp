// The paper's two timings, on y_t = y_xx + 1 / (1 + y^2) + g with the solution 10 x (1 - x) (1 + sin t) + 2.
// Only the answers are checked, never the times.
#include <cmath>
#include <ctime>
#include <map>

#include "benchmark/race/peer.hpp"
#include "paper/experiments/study.hpp"

namespace paper {
namespace {

using example::Integrator;
using example::Settings;
using example::Vector;

/// One solver on the problem. Its clocks start when it is made, so they cover the set-up.
class Trial {
 public:
  Trial(const race::Problem& problem, const example::Context& context)
      : forcing{problem, HUGE_VAL}, y(example::make_vector(problem.y0, context)) {}

  /// Compares y with the exact solution.
  void measure(double t) {
    const double now = example::relative_error(y, forcing.problem.solution(t));
    if (std::isnan(now) || now > error) error = now;
  }

  static void print_header() {
    std::printf("%-16s%9s%10s%11s%15s%10s\n", "solver", "steps", "error", "wall (s)", "processor (s)",
                "set-up");
  }

  /// Takes the first step, and returns its end. All up to there counts as set-up, since MATRIX makes its
  /// phi matrices in that step.
  double begin(Integrator& integrator) {
    const double t = integrator.evolve(forcing.problem.end, y, ARK_ONE_STEP);
    setup_ = processor_seconds();
    return t;
  }

  /// Prints a row of the table, and returns the processor time.
  double finish(const std::string& name, long steps) const {
    const double wall = forcing.timer.seconds();
    const double processor = processor_seconds();
    std::printf("%-16s%9ld%10.2e%11.4g%15.4g", name.c_str(), steps, error, wall, processor);
    if (setup_ > 0) std::printf("%9.2g%%", 100 * setup_ / processor);
    std::printf("\n");
    std::fflush(stdout);
    return processor;
  }

  double finish(const std::string& name, const Integrator& integrator) const {
    long steps = 0;
    integrator.check(SchurStepGetNumSteps(integrator.get(), &steps));
    return finish(name, steps);
  }

  race::TimedForcing forcing;
  const Vector y;
  double error = 0;

 private:
  double processor_seconds() const { return static_cast<double>(std::clock() - start_) / CLOCKS_PER_SEC; }

  std::clock_t start_ = std::clock();
  double setup_ = 0;
};

/// `size` is the paper's, for --full. Otherwise it is cut to a tenth, or with --quick a hundredth.
race::Problem heat_problem(const Study& study, long size, double end) {
  race::Problem problem =
      race::make_problem(race::choose_races({"heat1d"}).front(),
                         study.full ? size : size / (study.quick ? 100 : 10), study.context);
  problem.end = end;
  return problem;
}

Integrator start(Trial& trial, const Settings& settings, const example::Context& context) {
  return {race::TimedForcing::call, &trial.forcing, trial.forcing.problem.matrix, trial.y, settings, context};
}

}  // namespace

/// 0.3 does not divide 200. A shorter last step, or output within a step, would cost MATRIX a second set of
/// phi matrices, so every form takes whole steps until it has passed the end.
void time_fixed_steps(Study& study) {
  const race::Problem problem = heat_problem(study, 3000, study.quick ? 20 : 200);
  Settings settings;
  settings.method = "ERK43ZB";
  settings.fixed_step = 0.3;
  // It steers no step. Below epsilon |A| T, the planner would test MATRIX by two more matrix exponentials.
  settings.tolerance = 1e-4;
  std::printf("n = %ld, ERK43ZB with h = 0.3, to t = %g\n", problem.size(), problem.end);
  Trial::print_header();

  std::map<std::string, double> seconds;
  std::map<std::string, double> errors;
  for (const char* form : {"auto", "split", "matrix"}) {
    if (!is_listed(form, study.solvers)) continue;
    settings.form = form;
    Trial trial(problem, study.context);
    Integrator integrator = start(trial, settings, study.context);
    double t = trial.begin(integrator);
    while (t < problem.end) t = integrator.evolve(problem.end, trial.y, ARK_ONE_STEP);
    trial.measure(t);
    seconds[form] = trial.finish(form, integrator);
    errors[form] = trial.error;
  }

  for (const char* form : {"auto", "split"}) {
    if (!seconds.count(form) || !seconds.count("matrix")) continue;
    std::printf("matrix takes %.3g times the processor time of %s\n", seconds["matrix"] / seconds[form],
                form);
    study.expect(std::abs(errors[form] / errors["matrix"] - 1) < 0.01,
                 std::string(form) + " has the error of matrix, within 1%");
  }
  // A method of order 4 on a solution of frequency 1, with an error constant well under 1.
  const double limit = 0.1 * std::pow(settings.fixed_step, 4);
  for (const auto& [form, error] : errors) study.expect(error < limit, form + " has an error under h^4 / 10");
}

void time_adaptive_steps(Study& study) {
  const race::Problem problem = heat_problem(study, 10'000, study.full ? 20'000 : study.quick ? 20 : 2000);
  Settings settings;
  settings.tolerance = 1e-4;
  std::printf("n = %ld, tolerance 1e-4, to t = %g; the largest error of %ld outputs\n", problem.size(),
              problem.end, problem.outputs);
  Trial::print_header();

  std::map<std::string, double> errors;
  const auto follow = [&](const std::string& name, Trial& trial, auto& solver) {
    for (long k = 1; k <= problem.outputs; ++k) {
      const double t = example::output_time(k, problem.outputs, problem.end);
      solver.evolve(t, trial.y);
      trial.measure(t);
    }
    errors[name] = trial.error;
  };
  for (const auto& [name, method] : {std::pair{"auto", "ERK54"}, {"auto-erk43zb", "ERK43ZB"}}) {
    if (!is_listed(name, study.solvers)) continue;
    settings.method = method;
    Trial trial(problem, study.context);
    Integrator integrator = start(trial, settings, study.context);
    trial.begin(integrator);
    follow(name, trial, integrator);
    trial.finish(name, integrator);
  }
  if (is_listed("cvode", study.solvers)) {
    Trial trial(problem, study.context);
    const auto cvode =
        race::make_peer("cvode-band", settings.tolerance, trial.forcing, trial.y, study.context);
    follow("cvode", trial, *cvode);
    race::Run run;
    cvode->describe(run);
    trial.finish("cvode", run.steps);
  }
  for (const auto& [name, error] : errors) {
    study.expect(error < 20 * settings.tolerance, name + " has an error under 20 tolerances");
  }
}

}  // namespace paper
