// A check by CVODE, for equations with no known solution.
#pragma once

#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include <algorithm>
#include <functional>
#include <map>

#include "common/simulation.hpp"

namespace example {

/// Keeps the states at the ends of the first and the last stretch of a run, and has CVODE repeat those two.
/// A chaotic solution parts from any other in time, so the whole run could not be compared.
class Replay {
 public:
  /// out = A y
  using Product = std::function<void(N_Vector y, N_Vector out)>;

  /// Of y' = A y + F(t, y), where F gets `data`. A stretch is the most outputs that fit in `span`, or one.
  Replay(Simulation& run, ARKRhsFn f, void* data, Product a, const Vector& y0, double span)
      : run_(run), f_(f), data_(data), a_(std::move(a)), product_(make_vector(values_of(y0), run.context)) {
    Values times = run.output_times();
    const auto count = std::max<long>(1, std::upper_bound(times.begin(), times.end(), span) - times.begin());
    times.insert(times.begin(), 0);
    stretches_ = {{0, times[count]}, {times.end()[-1 - count], times.back()}};
    record(0, y0);
  }

  void record(double t, const Vector& y) {
    for (const auto& [from, to] : stretches_) {
      if (t == from || t == to) states_[t] = values_of(y);
    }
  }

  /// Notes the differences as errors of the run.
  void compare() {
    for (const auto& [from, to] : stretches_) run_.compare(states_.at(to), solve(from, to));
  }

 private:
  static int whole(sunrealtype t, N_Vector y, N_Vector f, void* data) {
    const Replay& self = *static_cast<const Replay*>(data);
    if (const int flag = self.f_(t, y, f, self.data_)) return flag;
    self.a_(y, self.product_.get());
    N_VLinearSum(1, f, 1, self.product_.get(), f);
    return 0;
  }

  /// BDF with GMRES, at a thousandth of the run's tolerance.
  Values solve(double from, double to) {
    const Vector y = make_vector(states_.at(from), run_.context);
    SUNContext context = run_.context.get();
    const std::shared_ptr<std::remove_pointer_t<SUNLinearSolver>> gmres(
        SUNLinSol_SPGMR(y.get(), SUN_PREC_NONE, 20, context), SUNLinSolFree);
    const std::shared_ptr<void> memory(CVodeCreate(CV_BDF, context), [](void* made) { CVodeFree(&made); });
    void* mem = memory.get();
    const double tolerance = std::max(run_.tolerance / 1000, 1e-14);
    if (CVodeInit(mem, whole, from, y.get()) < 0 || CVodeSetUserData(mem, this) < 0 ||
        CVodeSStolerances(mem, tolerance, tolerance) < 0 || CVodeSetMaxNumSteps(mem, -1) < 0 ||
        CVodeSetLinearSolver(mem, gmres.get(), nullptr) < 0 || CVode(mem, to, y.get(), &to, CV_NORMAL) < 0) {
      throw std::runtime_error("CVODE failed, so the result is unchecked");
    }
    return values_of(y);
  }

  Simulation& run_;
  ARKRhsFn f_;
  void* data_;
  Product a_;
  Vector product_;
  std::map<double, double> stretches_;  ///< the end of each, by its start
  std::map<double, Values> states_;
};

}  // namespace example
