// Runs one preconditioned problem on schurstep and on ARKStep, and compares them at the same error.
#pragma once

#include <arkode/arkode_arkstep.h>
#include <schurstep/schurstep.h>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <functional>
#include <utility>

#include "common/program.hpp"
#include "common/sundials.hpp"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace example {

/// y' = rhs(t, y) from t = 0 to `end`. Both integrators get the same functions and the same kind of solver.
struct Preconditioned {
  ARKRhsFn rhs;
  ARKLsJacTimesVecFn times;
  ARKLsPrecSetupFn set_up;
  ARKLsPrecSolveFn precondition;
  void* data;
  bool linear;
  N_Vector start;
  double end;
  std::function<SUNLinearSolver()> make_solver;
};

struct Lap {
  /// The error at one time is much a matter of luck. Each of these outputs is a stop time, so that neither
  /// integrator interpolates.
  static constexpr int kOutputs = 5;

  double tolerance;
  std::vector<Vector> outputs{};
  double seconds = 0;
  double error = 0;
  long steps = 0;
  long products = 0;
  long solves = 0;  ///< with the preconditioner
};

/// Has `advance(t)` reach each output in y, and returns the last flag.
template <class Advance>
int collect(Lap& lap, double end, N_Vector y, const Advance& advance) {
  int flag = 0;
  for (int k = 1; k <= Lap::kOutputs && flag >= 0; ++k) {
    flag = advance(end * k / Lap::kOutputs);
    N_VScale(1, y, lap.outputs.emplace_back(N_VClone(y)).get());
  }
  return flag;
}

// The two functions differ in their prefixes alone.

inline int run_schurstep(const Preconditioned& p, SUNLinearSolver solver, N_Vector y, Lap& lap) {
  SchurStepMem mem = SchurStepCreateAdditive(nullptr, p.rhs, 0, y, y->sunctx);
  SchurStepSetUserData(mem, p.data);
  SchurStepSStolerances(mem, lap.tolerance, lap.tolerance);
  SchurStepSetMaxNumSteps(mem, 2000);
  SchurStepSetLinearSolver(mem, solver, nullptr);
  SchurStepSetJacTimes(mem, nullptr, p.times);
  SchurStepSetPreconditioner(mem, p.set_up, p.precondition);
  if (p.linear) SchurStepSetLinear(mem, 0);
  const int flag = collect(lap, p.end, y, [&](double t) {
    SchurStepSetStopTime(mem, t);
    return SchurStepEvolve(mem, t, y, &t, ARK_NORMAL);
  });
  SchurStepGetNumSteps(mem, &lap.steps);
  SchurStepGetNumJtimesEvals(mem, &lap.products);
  SchurStepGetNumPrecSolves(mem, &lap.solves);
  SchurStepFree(&mem);
  return flag;
}

inline int run_arkstep(const Preconditioned& p, SUNLinearSolver solver, N_Vector y, Lap& lap) {
  void* mem = ARKStepCreate(nullptr, p.rhs, 0, y, y->sunctx);
  ARKStepSetUserData(mem, p.data);
  ARKStepSStolerances(mem, lap.tolerance, lap.tolerance);
  ARKStepSetMaxNumSteps(mem, 2000);
  ARKStepSetLinearSolver(mem, solver, nullptr);
  ARKStepSetJacTimes(mem, nullptr, p.times);
  ARKStepSetPreconditioner(mem, p.set_up, p.precondition);
  if (p.linear) ARKStepSetLinear(mem, 0);
  ARKStepSetPredictorMethod(mem, 1);  // it saves ARKStep a good share of its iterations
  const int flag = collect(lap, p.end, y, [&](double t) {
    ARKStepSetStopTime(mem, t);
    return ARKStepEvolve(mem, t, y, &t, ARK_NORMAL);
  });
  ARKStepGetNumSteps(mem, &lap.steps);
  ARKStepGetNumJtimesEvals(mem, &lap.products);
  ARKStepGetNumPrecSolves(mem, &lap.solves);
  ARKStepFree(&mem);
  return flag;
}

/// Prints schurstep's run at `tolerance`, and the two of ARKStep's whose errors lie on either side of it. The
/// reference is ARKStep's at a hundredth of the tolerance. Throws if schurstep is ten tolerances off.
inline void race(const Preconditioned& problem, double tolerance, bool prints = true) {
  std::vector<Vector> reference;
  const Vector y(N_VClone(problem.start));
  const auto run = [&](auto integrate, double tolerance_of_lap) {
    Lap lap{tolerance_of_lap};
    N_VScale(1, problem.start, y.get());
    SUNLinearSolver solver = problem.make_solver();
    const Timer timer;
    const int flag = integrate(problem, solver, y.get(), lap);
    lap.seconds = timer.seconds();
    SUNLinSolFree(solver);
    if (flag < 0) throw std::runtime_error("an integrator has failed");
    for (std::size_t k = 0; k < reference.size(); ++k) {
      N_VLinearSum(1, lap.outputs[k].get(), -1, reference[k].get(), y.get());
      lap.error = std::max(lap.error, N_VMaxNorm(y.get()));
    }
    return lap;
  };
  const auto print = [&](const char* name, const Lap& lap) {
    if (!prints) return;
    std::printf("%-10s n = %-7ld tolerance %.0e  error %.1e  %4ld steps %6ld products %6ld solves  %.4f s\n",
                name, static_cast<long>(N_VGetLength(y.get())), lap.tolerance, lap.error, lap.steps,
                lap.products, lap.solves, lap.seconds);
  };
  reference = run(run_arkstep, tolerance / 100).outputs;
  const Lap ours = run(run_schurstep, tolerance);
  print("schurstep", ours);
  Lap coarse = run(run_arkstep, 30 * tolerance);
  Lap fine = run(run_arkstep, 10 * tolerance);
  while (fine.error > ours.error && fine.tolerance > tolerance / 5)
    coarse = std::exchange(fine, run(run_arkstep, fine.tolerance / std::sqrt(10.0)));
  print("ARKStep", coarse);
  print("ARKStep", fine);
  check_error(ours.error, 10 * tolerance);
}

}  // namespace example
