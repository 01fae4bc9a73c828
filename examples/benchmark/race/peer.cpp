#include "benchmark/race/peer.hpp"

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <cvode/cvode.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#if RACE_WITH_IDA
#include <ida/ida.h>
#endif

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

/// The callbacks, alike for all integrators. Their Jacobian is A plus the slope, which is zero for
/// an IMEX method, and for a problem that gives none.
class Peer : public Solver {
 protected:
  Peer(const std::string& linear, bool with_slope, TimedForcing& forcing, N_Vector y0, const Context& context)
      : forcing_(forcing),
        problem_(forcing.problem),
        slope_(problem_.size() + problem_.couplings.size()),
        with_slope_(with_slope && problem_.slope) {
    if (linear == "explicit" || linear == "adams") return;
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
    add_slope(j, of(self).problem_, of(self).slope_);
    return flag;
  }
  static int times(N_Vector v, N_Vector jv, sunrealtype /*t*/, N_Vector /*y*/, N_Vector /*f*/, void* self,
                   N_Vector) {
    const Peer& peer = of(self);
    auto slope = peer.slope_.begin() + peer.problem_.size();
    std::transform(peer.slope_.begin(), slope, data(v), data(jv), std::multiplies<>());
    for (const example::Entry& place : peer.problem_.couplings)
      data(jv)[place.row] += *slope++ * data(v)[place.column];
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

  TimedForcing& forcing_;
  const Problem& problem_;
  LinearSolver linear_;
  LinearSolver mass_;
  std::unique_ptr<std::remove_pointer_t<SUNNonlinearSolver>, int (*)(SUNNonlinearSolver)> fixed_point_{
      nullptr, SUNNonlinSolFree};
  std::unique_ptr<void, void (*)(void*)> memory_{nullptr, nullptr};

 private:
  Values slope_;
  bool with_slope_;
  std::optional<LineSolves> lines_;
};

class Cvode : public Peer {
 public:
  Cvode(int order, const std::string& linear, double tolerance, TimedForcing& timed, N_Vector y0,
        const Context& context)
      : Peer(linear, true, timed, y0, context) {
    memory_ = {CVodeCreate(linear_.solver ? CV_BDF : CV_ADAMS, context.get()),
               [](void* memory) { CVodeFree(&memory); }};
    void* memory = memory_.get();
    check(CVodeInit(memory, whole, 0, y0));
#if SUNDIALS_VERSION_MAJOR < 7
    check(CVodeSetErrFile(memory, nullptr));
#endif
    check(CVodeSetUserData(memory, user_data()));
    check(CVodeSStolerances(memory, tolerance, tolerance));
    check(CVodeSetMaxNumSteps(memory, -1));
    if (!linear_.solver) {
      fixed_point_.reset(SUNNonlinSol_FixedPoint(y0, 0, context.get()));
      check(CVodeSetNonlinearSolver(memory, fixed_point_.get()));
      if (order < 5) check(CVodeSetMaxOrd(memory, order));
      return;
    }
    check(CVodeSetMaxOrd(memory, order));
    check(CVodeSetLinearSolver(memory, linear_.solver.get(), linear_.matrix.get()));
    // With no slope to go by, an iterative solver takes difference quotients.
    if (linear_.matrix) {
      check(CVodeSetJacFn(memory, jacobian));
    } else if (problem_.slope || !problem_.forcing) {
      check(CVodeSetJacTimes(memory, take_slope, times));
    }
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
    if (problem_.mass) {
      mass_ = make_linear_solver("klu", problem_, y0, context);
      check(ARKStepSetMassLinearSolver(memory, mass_.solver.get(), mass_.matrix.get(), SUNFALSE));
      check(ARKStepSetMassFn(memory, mass));
    }
    if (!fi) return;
    check(ARKStepSetLinearSolver(memory, linear_.solver.get(), linear_.matrix.get()));
    check(linear_.matrix ? ARKStepSetJacFn(memory, jacobian) : ARKStepSetJacTimes(memory, take_slope, times));
    if (linear_.preconditioned) check(ARKStepSetPreconditioner(memory, factor_lines, solve_lines));
    if (imex) check(ARKStepSetLinear(memory, 0));
    check(ARKStepSetDeduceImplicitRhs(memory, !problem_.mass));
    // A direct solve of a linear system gains nothing from a good first guess.
    if (dirk || !linear_.matrix) check(ARKStepSetPredictorMethod(memory, 1));
  }

  /// It stops at each output, as its interpolant has a lower order than its steps.
  void evolve(double t, const example::Vector& y) override {
    check(ARKStepSetStopTime(memory_.get(), t));
    check(ARKStepEvolve(memory_.get(), t, y.get(), &t, ARK_NORMAL));
  }
  void describe(Run& run) const override { check(ARKStepGetNumSteps(memory_.get(), &run.steps)); }

 private:
  static int mass(sunrealtype /*t*/, SUNMatrix m, void* self, N_Vector, N_Vector, N_Vector) {
    return SUNMatCopy(static_cast<ArkStep&>(of(self)).problem_.mass.get(), m);
  }
};

class ErkStep : public Peer {
 public:
  ErkStep(int order, double tolerance, TimedForcing& timed, N_Vector y0, const Context& context)
      : Peer("explicit", false, timed, y0, context) {
    memory_ = {ERKStepCreate(whole, 0, y0, context.get()), [](void* memory) { ERKStepFree(&memory); }};
    void* memory = memory_.get();
#if SUNDIALS_VERSION_MAJOR < 7
    check(ERKStepSetErrFile(memory, nullptr));
#endif
    check(ERKStepSetUserData(memory, user_data()));
    check(ERKStepSStolerances(memory, tolerance, tolerance));
    check(ERKStepSetMaxNumSteps(memory, -1));
    check(ERKStepSetMaxErrTestFails(memory, 20));
    check(ERKStepSetOrder(memory, order));
  }

  void evolve(double t, const example::Vector& y) override {
    check(ERKStepSetStopTime(memory_.get(), t));
    check(ERKStepEvolve(memory_.get(), t, y.get(), &t, ARK_NORMAL));
  }
  void describe(Run& run) const override { check(ERKStepGetNumSteps(memory_.get(), &run.steps)); }
};

#if RACE_WITH_IDA
/// The residual is A y + F - M y'.
class Ida : public Peer {
 public:
  Ida(const std::string& linear, double tolerance, TimedForcing& timed, N_Vector y0, const Context& context)
      : Peer(linear, true, timed, y0, context), rate_(N_VClone(y0)), work_(N_VClone(y0)) {
    if (!problem_.mass || !linear_.matrix) throw UsageError("ida needs a mass matrix and a direct solver");
    // y'(0), from the solver that the run will use.
    check(whole(0, y0, work_.get(), user_data()));
    check(SUNMatCopy(problem_.mass.get(), linear_.matrix.get()));
    check(SUNLinSolInitialize(linear_.solver.get()));
    check(SUNLinSolSetup(linear_.solver.get(), linear_.matrix.get()));
    check(SUNLinSolSolve(linear_.solver.get(), linear_.matrix.get(), rate_.get(), work_.get(), 0));
    memory_ = {IDACreate(context.get()), [](void* memory) { IDAFree(&memory); }};
    void* memory = memory_.get();
    check(IDAInit(memory, residual, 0, y0, rate_.get()));
#if SUNDIALS_VERSION_MAJOR < 7
    check(IDASetErrFile(memory, nullptr));
#endif
    check(IDASetUserData(memory, user_data()));
    check(IDASStolerances(memory, tolerance, tolerance));
    check(IDASetMaxNumSteps(memory, -1));
    check(IDASetLinearSolver(memory, linear_.solver.get(), linear_.matrix.get()));
    check(IDASetJacFn(memory, shifted_jacobian));
  }

  void evolve(double t, const example::Vector& y) override {
    check(IDASolve(memory_.get(), t, &t, y.get(), rate_.get(), IDA_NORMAL));
  }
  void describe(Run& run) const override { check(IDAGetNumSteps(memory_.get(), &run.steps)); }

 private:
  static int residual(sunrealtype t, N_Vector y, N_Vector rate, N_Vector r, void* self) {
    const Ida& ida = static_cast<Ida&>(of(self));
    const int flag = whole(t, y, r, self);
    N_VScale(-1, rate, ida.work_.get());
    ida.problem_.add_mass_product(data(ida.work_.get()), data(r));
    return flag;
  }
  static int shifted_jacobian(sunrealtype t, sunrealtype shift, N_Vector y, N_Vector /*rate*/, N_Vector r,
                              SUNMatrix j, void* self, N_Vector, N_Vector, N_Vector) {
    const int flag = jacobian(t, y, r, j, self, nullptr, nullptr, nullptr);
    SUNMatrix mass = static_cast<Ida&>(of(self)).problem_.mass.get();
    for (sunindextype k = 0; k < SM_INDEXPTRS_S(mass)[SM_NP_S(mass)]; ++k)
      SM_DATA_S(j)[k] -= shift * SM_DATA_S(mass)[k];
    return flag;
  }

  example::Vector rate_;
  example::Vector work_;
};
#endif

}  // namespace

std::unique_ptr<Solver> make_peer(const std::string& name, double tolerance, TimedForcing& forcing,
                                  const example::Vector& y0, const Context& context) {
  const std::size_t dash = name.find('-');
  const std::string integrator = name.substr(0, dash);
  const std::string linear = dash == std::string::npos ? "" : name.substr(dash + 1);
#if RACE_WITH_IDA
  if (integrator == "ida") return std::make_unique<Ida>(linear, tolerance, forcing, y0.get(), context);
#endif
  if (forcing.problem.mass && integrator.rfind("arkstep", 0) != 0)
    throw UsageError("the solver '" + name + "' takes no mass matrix");
  for (const int order : {2, 3, 4, 5, 6, 8}) {
    if (name == "erkstep" + std::to_string(order))
      return std::make_unique<ErkStep>(order, tolerance, forcing, y0.get(), context);
  }
  for (int order = 2; order <= 5; ++order) {
    const std::string digit = std::to_string(order);
    if (integrator == (order == 5 ? "cvode" : "cvode" + digit) && linear != "explicit") {
      return std::make_unique<Cvode>(order, linear, tolerance, forcing, y0.get(), context);
    }
    if (integrator == "arkstep" + digit && order > 2 && linear != "adams") {
      const bool dirk = linear.rfind("dirk-", 0) == 0 && linear != "dirk-explicit";
      return std::make_unique<ArkStep>(order, dirk, linear.substr(dirk ? 5 : 0), tolerance, forcing, y0.get(),
                                       context);
    }
  }
  throw UsageError("there is no solver '" + name + "'");
}

}  // namespace race
