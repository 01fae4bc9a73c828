#include "benchmark/race/peer.hpp"

#include <arkode/arkode_arkstep.h>
#include <cvode/cvode.h>

#include <algorithm>
#include <optional>

#include "benchmark/race/linear_solvers.hpp"

// SUNDIALS 7 deprecates the ARKStep names, which are the only ones that 6.4.1 has.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace race {
namespace {

using example::UsageError;

void check(int flag) {
  if (flag < 0) throw std::runtime_error("SUNDIALS returned the flag " + std::to_string(flag));
}

double* data(N_Vector vector) { return N_VGetArrayPointer(vector); }

/// The callbacks, alike for both integrators. Their Jacobian is A + diag(slope), where the slope is zero for
/// an IMEX method, and for a dF/dy that is not diagonal.
class Peer : public Solver {
 protected:
  Peer(const std::string& linear, bool with_slope, TimedForcing& forcing, N_Vector y0, const Context& context)
      : forcing_(forcing),
        problem_(forcing.problem),
        slope_(problem_.size()),
        with_slope_(with_slope && problem_.slope) {
    if (linear == "explicit") return;
    linear_ = make_linear_solver(linear, problem_, y0, context);
    if (linear_.preconditioned) lines_.emplace(problem_.diagonals);
  }

  static Peer& of(void* self) { return *static_cast<Peer*>(self); }
  void* user_data() { return this; }

  static int forcing(sunrealtype t, N_Vector y, N_Vector f, void* self) {
    return TimedForcing::call(t, y, f, &of(self).forcing_);
  }
  static int product(sunrealtype /*t*/, N_Vector y, N_Vector f, void* self) {
    std::fill_n(data(f), of(self).problem_.size(), 0.0);
    of(self).problem_.add_product(data(y), data(f));
    return 0;
  }
  static int whole(sunrealtype t, N_Vector y, N_Vector f, void* self) {
    const int flag = forcing(t, y, f, self);
    of(self).problem_.add_product(data(y), data(f));
    return flag;
  }

  static int take_slope(sunrealtype t, N_Vector y, N_Vector /*f*/, void* self) {
    Peer& peer = of(self);
    if (peer.with_slope_) peer.problem_.slope(t, data(y), peer.slope_.data());
    return 0;
  }
  static int jacobian(sunrealtype t, N_Vector y, N_Vector f, SUNMatrix j, void* self, N_Vector, N_Vector,
                      N_Vector) {
    take_slope(t, y, f, self);
    const int flag = SUNMatCopy(of(self).problem_.matrix.get(), j);
    add_to_diagonal(j, of(self).slope_);
    return flag;
  }
  static int times(N_Vector v, N_Vector jv, sunrealtype /*t*/, N_Vector /*y*/, N_Vector /*f*/, void* self,
                   N_Vector) {
    const Peer& peer = of(self);
    std::transform(peer.slope_.begin(), peer.slope_.end(), data(v), data(jv), std::multiplies<>());
    peer.problem_.add_product(data(v), data(jv));
    return 0;
  }

  static int factor_lines(sunrealtype t, N_Vector y, N_Vector f, sunbooleantype /*reusable*/,
                          sunbooleantype* fresh, sunrealtype gamma, void* self) {
    take_slope(t, y, f, self);
    of(self).lines_->factor(gamma, of(self).slope_);
    *fresh = SUNTRUE;
    return 0;
  }
  static int solve_lines(sunrealtype /*t*/, N_Vector /*y*/, N_Vector /*f*/, N_Vector r, N_Vector z,
                         sunrealtype /*gamma*/, sunrealtype /*delta*/, int /*side*/, void* self) {
    of(self).lines_->solve(data(r), data(z));
    return 0;
  }

  LinearSolver linear_;
  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, nullptr};

 private:
  TimedForcing& forcing_;
  const Problem& problem_;
  Values slope_;
  bool with_slope_;
  std::optional<LineSolves> lines_;
};

class Cvode : public Peer {
 public:
  Cvode(int order, const std::string& linear, double tolerance, TimedForcing& timed, N_Vector y0,
        const Context& context)
      : Peer(linear, true, timed, y0, context) {
    memory_ = {CVodeCreate(CV_BDF, context.get()), [](void* memory) { CVodeFree(&memory); }};
    void* memory = memory_.get();
    check(CVodeInit(memory, whole, 0, y0));
#if SUNDIALS_VERSION_MAJOR < 7
    check(CVodeSetErrFile(memory, nullptr));
#endif
    check(CVodeSetUserData(memory, user_data()));
    check(CVodeSStolerances(memory, tolerance, tolerance));
    check(CVodeSetMaxNumSteps(memory, -1));
    check(CVodeSetMaxOrd(memory, order));
    check(CVodeSetLinearSolver(memory, linear_.solver.get(), linear_.matrix.get()));
    check(linear_.matrix ? CVodeSetJacFn(memory, jacobian) : CVodeSetJacTimes(memory, take_slope, times));
    if (linear_.preconditioned) check(CVodeSetPreconditioner(memory, factor_lines, solve_lines));
  }

  void evolve(double t, const example::Vector& y) override {
    check(CVode(memory_.get(), t, y.get(), &t, CV_NORMAL));
  }
  void describe(Run& run) const override { check(CVodeGetNumSteps(memory_.get(), &run.steps)); }
};

class ArkStep : public Peer {
 public:
  ArkStep(int order, bool dirk, const std::string& linear, double tolerance, TimedForcing& timed, N_Vector y0,
          const Context& context)
      : Peer(linear, dirk, timed, y0, context) {
    const bool imex = linear_.solver && !dirk;
    const ARKRhsFn fe = imex ? forcing : dirk ? nullptr : whole;
    const ARKRhsFn fi = imex ? product : dirk ? whole : nullptr;
    memory_ = {ARKStepCreate(fe, fi, 0, y0, context.get()), [](void* memory) { ARKStepFree(&memory); }};
    void* memory = memory_.get();
#if SUNDIALS_VERSION_MAJOR < 7
    check(ARKStepSetErrFile(memory, nullptr));
#endif
    check(ARKStepSetUserData(memory, user_data()));
    check(ARKStepSStolerances(memory, tolerance, tolerance));
    check(ARKStepSetMaxNumSteps(memory, -1));
    check(ARKStepSetMaxErrTestFails(memory, 20));
    check(ARKStepSetOrder(memory, order));
    if (!fi) return;
    check(ARKStepSetLinearSolver(memory, linear_.solver.get(), linear_.matrix.get()));
    check(linear_.matrix ? ARKStepSetJacFn(memory, jacobian) : ARKStepSetJacTimes(memory, take_slope, times));
    if (linear_.preconditioned) check(ARKStepSetPreconditioner(memory, factor_lines, solve_lines));
    if (imex) check(ARKStepSetLinear(memory, 0));
    check(ARKStepSetDeduceImplicitRhs(memory, SUNTRUE));
    // A direct solve of a linear system gains nothing from a good first guess.
    if (dirk || !linear_.matrix) check(ARKStepSetPredictorMethod(memory, 1));
  }

  /// It stops at each output, as its interpolant has a lower order than its steps.
  void evolve(double t, const example::Vector& y) override {
    check(ARKStepSetStopTime(memory_.get(), t));
    check(ARKStepEvolve(memory_.get(), t, y.get(), &t, ARK_NORMAL));
  }
  void describe(Run& run) const override { check(ARKStepGetNumSteps(memory_.get(), &run.steps)); }
};

}  // namespace

std::unique_ptr<Solver> make_peer(const std::string& name, double tolerance, TimedForcing& forcing,
                                  const example::Vector& y0, const Context& context) {
  const std::size_t dash = name.find('-');
  const std::string integrator = name.substr(0, dash);
  const std::string linear = dash == std::string::npos ? "" : name.substr(dash + 1);
  for (int order = 2; order <= 5; ++order) {
    const std::string digit = std::to_string(order);
    if (integrator == (order == 5 ? "cvode" : "cvode" + digit) && linear != "explicit") {
      return std::make_unique<Cvode>(order, linear, tolerance, forcing, y0.get(), context);
    }
    if (integrator == "arkstep" + digit && order > 2) {
      const bool dirk = linear.rfind("dirk-", 0) == 0 && linear != "dirk-explicit";
      return std::make_unique<ArkStep>(order, dirk, linear.substr(dirk ? 5 : 0), tolerance, forcing, y0.get(),
                                       context);
    }
  }
  throw UsageError("there is no solver '" + name + "'");
}

}  // namespace race
