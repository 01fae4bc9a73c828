// CVODE's flags and rules: one script of calls goes to CVODE and to schurstep, in a program that has both
// headers.
#if SCHURSTEP_WITH_CVODE
#include <cvode/cvode.h>
#include <cvode/cvode_diag.h>
#include <gmock/gmock.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "support/run.hpp"

// The header renames CVodeCreate, so this is the one way to CVODE's. All other calls pass its handle on.
extern "C" void* create_in_cvode(int family, SUNContext context) __asm__("CVodeCreate");
extern "C" int CVodeQuadInit(void* mem, CVRhsFn f, N_Vector q0);  // NOLINT(readability-identifier-naming)

namespace schurstep::test {
namespace {

/// A point that goes round the unit circle. Its functions return the given statuses.
struct Circle {
  Circle(bool theirs, int family) : mem((theirs ? create_in_cvode : CVodeCreate)(family, context())) {
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(mem, nullptr);
#endif
    CVodeSetUserData(mem, this);
  }
  Circle(const Circle&) = delete;
  Circle& operator=(const Circle&) = delete;
  ~Circle() { CVodeFree(&mem); }

  static int rhs(double /*t*/, N_Vector y, N_Vector f, void* self) {
    NV_Ith_S(f, 0) = -NV_Ith_S(y, 1);
    NV_Ith_S(f, 1) = NV_Ith_S(y, 0);
    return static_cast<Circle*>(self)->rhs_status;
  }
  static int project(double /*t*/, N_Vector y, N_Vector correction, double, N_Vector, void* self) {
    N_VScale(1 / std::sqrt(N_VDotProd(y, y)) - 1, y, correction);
    return static_cast<Circle*>(self)->projection_status;
  }

  void note(const char* what, double value) {
    log.push_back(std::string(what) + ": " + std::to_string(value));
  }
  void start(bool with_solver = true) {
    note("Init", CVodeInit(mem, rhs, 0, y.get()));
    note("SStolerances", CVodeSStolerances(mem, 1e-10, 1e-10));
    CVodeSetMaxNumSteps(mem, 5000);
    if (with_solver) note("SetLinearSolver", CVodeSetLinearSolver(mem, solver.get(), matrix.get()));
  }
  void restart() { note("ReInit", CVodeReInit(mem, 0, make_vector({1, 0}).get())); }
  /// Notes the flag, and the time of a success, at which the solution must be right.
  void go(double tout) {
    const int flag = CVode(mem, tout, y.get(), &t, CV_NORMAL);
    note("CVode", flag);
    if (flag < 0) return;
    note("t", t);
    EXPECT_LT(max_difference(values_of(y.get()), {std::cos(t), std::sin(t)}), 1e-6);
  }

  void* mem;
  OwnedVector y = make_vector({1, 0});
  OwnedMatrix matrix = make_matrix(2, {}, Storage::dense);
  Owned<SUNLinearSolver, SUNLinSolFree> solver{SUNLinSol_Dense(y.get(), matrix.get(), context())};
  Owned<SUNNonlinearSolver, SUNNonlinSolFree> iteration{SUNNonlinSol_FixedPoint(y.get(), 0, context())};
  double t = 0;
  int rhs_status = 0;
  int projection_status = 0;
  std::vector<std::string> log;
};

void expect_same(const std::function<void(Circle&)>& script, int family = CV_BDF) {
  Circle theirs(true, family);
  Circle ours(false, family);
  script(theirs);
  script(ours);
  EXPECT_THAT(ours.log, ::testing::ElementsAreArray(theirs.log));
}

TEST(Cvode, CallsOutOfOrderAndBadArguments) {
  expect_same([](Circle& c) {
    c.go(1);
    c.note("SStolerances", CVodeSStolerances(c.mem, 1e-6, 1e-6));
    c.restart();
    c.note("SetStopTime", CVodeSetStopTime(c.mem, 0.5));
    c.note("Init", CVodeInit(c.mem, nullptr, 0, c.y.get()));
    c.note("Init", CVodeInit(c.mem, Circle::rhs, 0, c.y.get()));
    c.go(1);
    c.note("SStolerances", CVodeSStolerances(c.mem, -1, 1e-10));
    c.note("SStolerances", CVodeSStolerances(c.mem, 1e-10, 1e-10));
    c.note("SetJacFn", CVodeSetJacFn(c.mem, nullptr));
    c.note("SetPreconditioner", CVodeSetPreconditioner(c.mem, nullptr, nullptr));
    c.note("SetMaxOrd", CVodeSetMaxOrd(c.mem, 6));
    c.note("SetMaxStep", CVodeSetMaxStep(c.mem, -1));
    c.note("SetEpsProj", CVodeSetEpsProj(c.mem, 1));
    c.note("SetLinearSolver", CVodeSetLinearSolver(c.mem, nullptr, nullptr));
    c.note("SetLinearSolver", CVodeSetLinearSolver(c.mem, c.solver.get(), c.matrix.get()));
    c.go(1);
    c.note("GetDky", CVodeGetDky(c.mem, c.t, -1, c.y.get()));
    c.note("GetDky", CVodeGetDky(c.mem, c.t, 6, c.y.get()));
    c.note("GetDky", CVodeGetDky(c.mem, 9, 0, c.y.get()));
    c.note("GetDky", CVodeGetDky(c.mem, c.t, 0, nullptr));
    c.note("null handle", CVodeSetMaxStep(nullptr, 1));
  });
}

TEST(Cvode, StopTimesRootsAndRestarts) {
  expect_same([](Circle& c) {
    c.start();
    c.go(0);
    CVodeRootInit(c.mem, 1, [](double, N_Vector y, double* g, void*) {
      g[0] = NV_Ith_S(y, 0);
      return 0;
    });
    CVodeSetStopTime(c.mem, 1);
    for (const double tout : {1, 2, 2, 2}) c.go(tout);
    c.note("SetStopTime", CVodeSetStopTime(c.mem, 0.5));
    CVodeSetStopTime(c.mem, 8);
    c.restart();
    long steps = -1;
    CVodeGetNumSteps(c.mem, &steps);
    c.note("steps", static_cast<double>(steps));
    for (int call = 0; call < 5; ++call) {
      c.go(9);
      int direction = 0;
      CVodeGetRootInfo(c.mem, &direction);
      if (call < 3) c.note("direction", direction);
    }
    c.restart();
    c.go(-1);
  });
}

TEST(Cvode, Failures) {
  expect_same([](Circle& c) {
    c.start();
    for (const int status : {1, -1, 0}) {
      c.rhs_status = status;
      c.go(1);
    }
    c.rhs_status = -1;
    c.go(3);
    c.rhs_status = 0;
    c.restart();
    CVodeSetMaxStep(c.mem, 1e-4);
    CVodeSetMaxNumSteps(c.mem, 10);
    c.go(1);
    CVodeSetConstraints(c.mem, make_vector({-1, 0}).get());
    c.restart();
    c.go(1);
  });
}

TEST(Cvode, AdamsNeedsNoLinearSolver) {
  for (const bool diagonal : {false, true}) {
    expect_same(
        [=](Circle& c) {
          c.start(false);
          c.note("SetProjFn", CVodeSetProjFn(c.mem, Circle::project));
          c.note("solver", diagonal ? CVDiag(c.mem) : CVodeSetNonlinearSolver(c.mem, c.iteration.get()));
          c.go(1);
        },
        CV_ADAMS);
  }
}

TEST(Cvode, ProjectionKeepsEachStepOnTheCircle) {
  expect_same([](Circle& c) {
    c.start();
    CVodeSStolerances(c.mem, 1e-3, 1e-3);
    c.note("SetProjFn", CVodeSetProjFn(c.mem, Circle::project));
    while (c.t < 10) {
      ASSERT_EQ(CVode(c.mem, 10, c.y.get(), &c.t, CV_ONE_STEP), CV_SUCCESS);
      EXPECT_NEAR(N_VDotProd(c.y.get(), c.y.get()), 1, 1e-14);
    }
    for (const int status : {1, -1}) {
      c.projection_status = status;
      c.go(100);
    }
  });
}

TEST(Cvode, AQuadratureIsRefusedAndStopsTheRun) {
  Circle c(false, CV_BDF);
  c.start();
  EXPECT_EQ(CVodeQuadInit(c.mem, Circle::rhs, c.y.get()), CV_ILL_INPUT);
  EXPECT_EQ(CVode(c.mem, 1, c.y.get(), &c.t, CV_NORMAL), CV_ILL_INPUT);
  EXPECT_THAT(SchurStepGetLastError(static_cast<SchurStepMem>(c.mem)), ::testing::HasSubstr("quadratures"));
}

}  // namespace
}  // namespace schurstep::test
#endif
