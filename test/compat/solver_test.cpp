// Programs that bring their own solvers, among them the ways in which deal.II and MFEM call ARKStep and
// CVODE.
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <gmock/gmock.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#if SCHURSTEP_WITH_CVODE
#include <cvode/cvode.h>
#endif

#include "support/additive.hpp"
#include "support/opaque_vector.hpp"

namespace schurstep::test {
namespace {

using ::testing::HasSubstr;

constexpr double kTolerance = 1e-5;

double* entries(N_Vector v) { return v->ops->nvgetarraypointer ? N_VGetArrayPointer(v) : hidden(v).data(); }

/// Linear elements for (1 + growth t) M y' = -K y + M s(t), made so that y = cos(5 t) u + exp(-rate t) v for
/// two sine modes. Without `consistent`, M is the identity. With `solved`, the right-hand side is divided by
/// M.
struct Heat {
  struct Band {
    double side;
    double diagonal;
  };

  Heat(Index size, bool opaque, bool consistent)
      : n(size), h(1 / static_cast<double>(n + 1)), mass(consistent ? Band{h / 6, 2 * h / 3} : Band{0, 1}) {
    const double scale = consistent ? 1 / h : 1 / (h * h);
    stiffness = {-scale, 2 * scale};
    y = opaque ? make_opaque_vector(exact(0)) : make_vector(exact(0));
  }
  Heat(const Heat&) = delete;
  Heat& operator=(const Heat&) = delete;
  ~Heat() { SchurStepFree(&mem); }

  static Heat& of(void* data) { return *static_cast<Heat*>(data); }
  double mode(int k, Index i) const { return std::sin(k * M_PI * h * static_cast<double>(i + 1)); }
  double eigenvalue(Band a, int k) const { return a.diagonal + 2 * a.side * std::cos(k * M_PI * h); }
  double rate() const { return eigenvalue(stiffness, 3) / eigenvalue(mass, 3); }
  Values exact(double t) const {
    Values u(n);
    for (Index i = 0; i < n; ++i) u[i] = std::cos(5 * t) * mode(1, i) + std::exp(-rate() * t) * mode(3, i);
    return u;
  }
  Band mass_at(double t) const { return {(1 + growth * t) * mass.side, (1 + growth * t) * mass.diagonal}; }
  Band shifted(double t, double tau) const {
    return {mass_at(t).side + tau * stiffness.side, mass_at(t).diagonal + tau * stiffness.diagonal};
  }
  int multiply(Band a, N_Vector v, N_Vector out) const {
    const double* x = entries(v);
    double* to = entries(out);
    for (Index i = 0; i < n; ++i)
      to[i] = a.diagonal * x[i] + a.side * ((i > 0 ? x[i - 1] : 0) + (i + 1 < n ? x[i + 1] : 0));
    return 0;
  }
  int divide(Band a, N_Vector b, N_Vector out) const {
    Values pivots(n, a.diagonal);
    double* x = entries(out);
    std::copy_n(entries(b), n, x);
    for (Index i = 1; i < n; ++i) {
      pivots[i] -= a.side * a.side / pivots[i - 1];
      x[i] -= a.side / pivots[i - 1] * x[i - 1];
    }
    for (Index i = n - 1; i >= 0; --i) x[i] = (x[i] - (i + 1 < n ? a.side * x[i + 1] : 0)) / pivots[i];
    return 0;
  }

  static int rhs(double t, N_Vector u, N_Vector f, void* data) {
    const Heat& heat = of(data);
    heat.multiply({-heat.stiffness.side, -heat.stiffness.diagonal}, u, f);
    const double first = heat.eigenvalue(heat.stiffness, 1) * std::cos(5 * t) -
                         5 * heat.eigenvalue(heat.mass_at(t), 1) * std::sin(5 * t);
    const double third = -heat.growth * t * heat.eigenvalue(heat.stiffness, 3) * std::exp(-heat.rate() * t);
    double* to = entries(f);
    const Values exact = heat.exact(t);
    const double excess =
        std::inner_product(exact.begin(), exact.end(), entries(u), 0.0, std::plus<>(), std::minus<>());
    for (Index i = 0; i < heat.n; ++i)
      to[i] += first * heat.mode(1, i) + third * heat.mode(3, i) + heat.feedback * excess;
    return heat.solved ? heat.divide(heat.mass, f, f) : 0;
  }
  static int times(N_Vector v, N_Vector out, double, N_Vector, N_Vector, void* data, N_Vector) {
    return of(data).multiply({-of(data).stiffness.side, -of(data).stiffness.diagonal}, v, out);
  }
  static int mass_times(N_Vector v, N_Vector out, double t, void* data) {
    return of(data).multiply(of(data).mass_at(t), v, out);
  }
  static int set_up(double, N_Vector, N_Vector, sunbooleantype reuse, sunbooleantype* current, double tau,
                    void* data) {
    of(data).gamma = tau;
    *current = !reuse;
    return of(data).setup_status;
  }
  static int precondition(double t, N_Vector, N_Vector, N_Vector r, N_Vector z, double tau, double, int,
                          void* data) {
    Heat& heat = of(data);
    EXPECT_EQ(tau, heat.gamma);
    heat.divide_shifted(t, r, z);
    return heat.solve_status;
  }
  int divide_shifted(double t, N_Vector r, N_Vector z) const {
    if (solved) multiply(mass, r, z);
    return divide(shifted(t, gamma), solved ? z : r, z);
  }

  /// Takes over an integrator, and keeps its warnings.
  void adopt(void* handle) {
    mem = static_cast<SchurStepMem>(handle);
    SchurStepSetUserData(mem, this);
    SchurStepSStolerances(mem, kTolerance, kTolerance);
    SchurStepSetErrHandlerFn(
        mem,
        [](int flag, const char*, const char*, char* text, void* data) {
          if (flag == ARK_WARNING) of(data).warnings.emplace_back(text);
        },
        this);
  }
  void create() { adopt(ARKStepCreate(nullptr, rhs, 0, y.get(), context())); }
  SUNLinearSolver keep(SUNLinearSolver solver) { return solvers.emplace_back(solver).get(); }
  void use_gmres() {
    ARKStepSetLinearSolver(mem, keep(SUNLinSol_SPGMR(y.get(), SUN_PREC_LEFT, 0, context())), nullptr);
    ARKStepSetPreconditioner(mem, set_up, precondition);
  }

  int evolve(double tout) { return ARKStepEvolve(mem, tout, y.get(), &now, ARK_NORMAL); }
  double error() const { return max_difference({entries(y.get()), entries(y.get()) + n}, exact(now)); }
  void expect_right_at(double tout) {
    ASSERT_GE(evolve(tout), 0) << SchurStepGetLastError(mem);
    EXPECT_LT(error(), 5 * kTolerance) << "at " << tout;
  }
  std::string plan() const {
    return printed([this](FILE* file) { SchurStepPrintPlan(mem, file); });
  }
  long count(int (*getter)(void*, long*)) const {
    long value = -1;
    getter(mem, &value);
    return value;
  }

  Index n;
  double h;
  Band mass, stiffness{};
  double growth = 0;
  double feedback = 0;  ///< of the sum of all errors on each entry, which makes the Jacobian dense
  bool solved = false;
  double gamma = 0;
  double now = 0;
  int setup_status = 0;
  int solve_status = 0;
  OwnedVector y;
  std::vector<Owned<SUNLinearSolver, SUNLinSolFree>> solvers;
  std::vector<std::string> warnings;
  SchurStepMem mem = nullptr;
};

using Solve = int (*)(SUNLinearSolver, SUNMatrix, N_Vector, N_Vector, double);

/// A solver with no operations but the required two.
template <SUNLinearSolver_Type Type>
SUNLinearSolver bare_solver(void* content, Solve solve) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(context());
  solver->content = content;
  solver->ops->gettype = [](SUNLinearSolver) { return Type; };
  solver->ops->solve = solve;
  solver->ops->free = [](SUNLinearSolver self) {
    SUNLinSolFreeEmpty(self);
    return 0;
  };
  return solver;
}

/// As deal.II's solver: it takes products and a preconditioner, but no scaling, and reports no iterations.
struct Richardson {
  static Richardson& of(SUNLinearSolver solver) { return *static_cast<Richardson*>(solver->content); }

  SUNLinearSolver make() {
    SUNLinearSolver solver = bare_solver<SUNLINEARSOLVER_ITERATIVE>(this, solve);
    solver->ops->setatimes = [](SUNLinearSolver self, void* given, SUNATimesFn product) {
      of(self).data = given;
      of(self).times = product;
      return 0;
    };
    solver->ops->setpreconditioner = [](SUNLinearSolver self, void*, SUNPSetupFn first, SUNPSolveFn second) {
      of(self).set_up = first;
      of(self).precondition = second;
      return 0;
    };
    solver->ops->setup = [](SUNLinearSolver self, SUNMatrix) {
      return of(self).set_up ? of(self).set_up(of(self).data) : 0;
    };
    return solver;
  }

  static int solve(SUNLinearSolver solver, SUNMatrix, N_Vector x, N_Vector b, double tolerance) {
    const Richardson& self = of(solver);
    const OwnedVector residual(N_VClone(b));
    const OwnedVector step(N_VClone(b));
    N_VScale(1, b, residual.get());
    for (int k = 0; k < 100; ++k) {
      if (std::sqrt(N_VDotProd(residual.get(), residual.get())) <= tolerance) return 0;
      self.precondition(self.data, residual.get(), step.get(), tolerance, 0);
      N_VLinearSum(1, x, 1, step.get(), x);
      self.times(self.data, x, step.get());
      N_VLinearSum(1, b, -1, step.get(), residual.get());
    }
    return SUNLS_CONV_FAIL;
  }

  void* data = nullptr;
  SUNATimesFn times = nullptr;
  SUNPSetupFn set_up = nullptr;
  SUNPSolveFn precondition = nullptr;
};

/// A vector with no array, and a mass matrix by products that is declared time dependent.
struct LikeDealII : Heat {
  explicit LikeDealII(Index size) : Heat(size, true, true) {
    create();
    ARKStepSetLinearSolver(mem, keep(system.make()), nullptr);
    ARKStepSetJacTimes(mem, nullptr, times);
    ARKStepSetPreconditioner(mem, set_up, precondition);
    ARKStepSetMassLinearSolver(mem, keep(masses.make()), nullptr, SUNTRUE);
    ARKStepSetMassTimes(mem, nullptr, mass_times, static_cast<Heat*>(this));
    ARKStepSetMassPreconditioner(mem, nullptr, [](double t, N_Vector r, N_Vector z, double, int, void* data) {
      return of(data).divide(of(data).mass_at(t), r, z);
    });
    ARKStepSetInitStep(mem, 1e-4);
    ARKStepSetStopTime(mem, 1);
    ARKStepSetOrder(mem, 5);
  }

  Richardson system, masses;
};

TEST(OwnSolver, TheWorkOfADealIIProgramDoesNotGrowWithTheMesh) {
  std::vector<long> work;
  for (const Index n : {100, 2000}) {
    LikeDealII heat(n);
    for (const double t : {0.01, 0.1, 0.3}) heat.expect_right_at(t);
    EXPECT_THAT(heat.plan(), HasSubstr("SOLVER"));
    EXPECT_THAT(heat.warnings, ::testing::IsEmpty());
    EXPECT_GT(heat.count(ARKStepGetNumMassPrecSolves), 0);
    work.push_back(heat.count(ARKStepGetNumPrecSolves) + heat.count(ARKStepGetNumJtimesEvals));
    // Three solves of one iteration each, and room for a failed step.
    EXPECT_LT(work.back(), 7 * heat.count(ARKStepGetNumSteps));
  }
  EXPECT_LT(work[1], 1.2 * work[0]);
}

TEST(OwnSolver, AMassMatrixThatMovesIsFollowedByEveryMethod) {
  for (const std::string method : {"AUTO", "ERK54"}) {
    LikeDealII heat(12);
    heat.growth = 3;
    SchurStepSetMethod(heat.mem, method.c_str());
    for (const double t : {0.01, 0.4}) heat.expect_right_at(t);
    EXPECT_EQ(heat.warnings.size(), method == "AUTO" ? 0U : 1U);
  }
}

/// Matrices with no entries, a linear system function, and solvers that only solve.
struct LikeMfem : Heat {
  LikeMfem() : Heat(60, false, true) {
    for (SUNMatrix matrix : {system.get(), masses.get()}) {
      matrix->content = static_cast<Heat*>(this);
      matrix->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
    }
    masses->ops->matvec = [](SUNMatrix m, N_Vector x, N_Vector out) {
      return mass_times(x, out, 0, m->content);
    };
  }
  SUNLinearSolver make(Solve function) {
    return keep(bare_solver<SUNLINEARSOLVER_MATRIX_ITERATIVE>(static_cast<Heat*>(this), function));
  }
  static int solve(SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
    return of(self->content).divide_shifted(0, b, x);
  }

  OwnedVector unset = make_vector(Values(n, NAN));  // what the integrator is created on
  Owned<SUNMatrix, SUNMatFreeEmpty> system{SUNMatNewEmpty(context())}, masses{SUNMatNewEmpty(context())};
};

TEST(OwnSolver, AnMfemProgramRunsOnArkStep) {
  LikeMfem heat;
  heat.adopt(ARKStepCreate(nullptr, Heat::rhs, 0, heat.unset.get(), context()));
  ASSERT_EQ(ARKStepSetLinearSolver(heat.mem, heat.make(LikeMfem::solve), heat.system.get()), ARKLS_SUCCESS);
  ARKStepSetLinSysFn(heat.mem,
                     [](double t, N_Vector y, N_Vector f, SUNMatrix a, SUNMatrix, sunbooleantype reuse,
                        sunbooleantype* current, double gamma, void*, N_Vector, N_Vector,
                        N_Vector) { return Heat::set_up(t, y, f, reuse, current, gamma, a->content); });
  const auto solve_mass = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
    const Heat& own = Heat::of(self->content);
    return own.divide(own.mass, b, x) + own.solve_status;
  };
  ASSERT_EQ(ARKStepSetMassLinearSolver(heat.mem, heat.make(solve_mass), heat.masses.get(), SUNFALSE),
            ARKLS_SUCCESS);
  ARKStepSetMassFn(heat.mem, [](double, SUNMatrix, void*, N_Vector, N_Vector, N_Vector) { return 0; });
  EXPECT_EQ(ARKStepEvolve(heat.mem, 1, heat.unset.get(), &heat.now, ARK_NORMAL), ARK_ILL_INPUT);
  EXPECT_THAT(SchurStepGetLastError(heat.mem), HasSubstr("y0 is not finite"));
  ARKStepReInit(heat.mem, nullptr, Heat::rhs, 0, heat.y.get());
  heat.expect_right_at(0.1);
  EXPECT_EQ(heat.count(ARKStepGetNumMassSetups), 1);
  for (const int status : {-1, SUNLS_CONV_FAIL}) {
    heat.solve_status = status;
    EXPECT_EQ(heat.evolve(0.5), ARK_MASSSOLVE_FAIL);
  }
  heat.solve_status = 0;
  heat.expect_right_at(0.5);
}

#if SCHURSTEP_WITH_CVODE
TEST(OwnSolver, AnMfemProgramRunsOnCvode) {
  LikeMfem heat;
  heat.solved = true;
  void* mem = CVodeCreate(CV_BDF, context());
  ASSERT_EQ(CVodeInit(mem, Heat::rhs, 0, heat.unset.get()), CV_SUCCESS);
  heat.adopt(mem);
  CVodeSStolerances(mem, kTolerance, kTolerance);
  ASSERT_EQ(CVodeSetLinearSolver(mem, heat.make(LikeMfem::solve), heat.system.get()), CVLS_SUCCESS);
  CVodeSetLinSysFn(mem, [](double t, N_Vector y, N_Vector f, SUNMatrix a, sunbooleantype reuse,
                           sunbooleantype* current, double gamma, void*, N_Vector, N_Vector,
                           N_Vector) { return Heat::set_up(t, y, f, reuse, current, gamma, a->content); });
  CVodeReInit(mem, 0, heat.y.get());
  ASSERT_EQ(CVode(mem, 0.5, heat.y.get(), &heat.now, CV_NORMAL), CV_SUCCESS);
  EXPECT_LT(heat.error(), 5 * kTolerance);
  EXPECT_LT(heat.count(CVodeGetNumLinRhsEvals), heat.n) << "a dense Jacobian was taken";
}
#endif

TEST(OwnSolver, AnEmbeddedSolverLearnsItsSystemFromTheIntegrator) {
  Heat heat(40, true, false);
  heat.create();
  const auto solve = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
    double t = 0;
    double gamma = 0;
    N_Vector vectors[4];
    void* data = nullptr;
    const int flag = ARKStepGetNonlinearSystemData(self->content, &t, vectors, vectors + 1, vectors + 2,
                                                   &gamma, vectors + 3, &data);
    return flag == ARK_SUCCESS ? Heat::of(data).divide(Heat::of(data).shifted(t, gamma), b, x) : flag;
  };
  ARKStepSetLinearSolver(heat.mem, heat.keep(bare_solver<SUNLINEARSOLVER_MATRIX_EMBEDDED>(heat.mem, solve)),
                         nullptr);
  heat.expect_right_at(0.5);
  EXPECT_THAT(heat.plan(), HasSubstr("matrix-embedded"));
  EXPECT_LT(heat.count(ARKStepGetNumSteps), 100);
}

TEST(OwnSolver, ADirectSolverServesWhileItsFormIsNamed) {
  Heat heat(40, false, false);
  heat.create();
  SchurStepSetForm(heat.mem, SCHURSTEP_FORM_SOLVER);
  EXPECT_EQ(heat.evolve(0.1), ARK_ILL_INPUT);
  EXPECT_THAT(SchurStepGetLastError(heat.mem), HasSubstr("the form SOLVER cannot serve"));
  const OwnedMatrix band(SUNBandMatrix(heat.n, 1, 1, context()));
  ARKStepSetLinearSolver(heat.mem, heat.keep(SUNLinSol_Band(heat.y.get(), band.get(), context())),
                         band.get());
  ARKStepSetJacFn(heat.mem,
                  [](double, N_Vector, N_Vector, SUNMatrix j, void* data, N_Vector, N_Vector, N_Vector) {
                    fill(j, Heat::of(data).n, laplacian(Heat::of(data).n));
                    return 0;
                  });
  for (const SchurStepForm form : {SCHURSTEP_FORM_SOLVER, SCHURSTEP_FORM_AUTO, SCHURSTEP_FORM_SOLVER}) {
    SchurStepSetForm(heat.mem, form);
    heat.expect_right_at(heat.now + 0.3);
    EXPECT_EQ(heat.plan().find("your direct solver") != std::string::npos, form == SCHURSTEP_FORM_SOLVER);
  }
  EXPECT_LT(heat.count(ARKStepGetNumSteps), 150);
}

TEST(OwnSolver, TheBandModuleIsExactForABand) {
  Heat heat(200, false, false);
  heat.create();
  SchurStepSetForm(heat.mem, SCHURSTEP_FORM_SOLVER);
  EXPECT_EQ(ARKBandPrecInit(heat.mem, heat.n, 1, 1), ARKLS_LMEM_NULL);
  heat.use_gmres();
  ASSERT_EQ(ARKBandPrecInit(heat.mem, heat.n, 1, 1), ARKLS_SUCCESS);
  heat.expect_right_at(0.5);
  long solves = 0;
  SchurStepGetNumLinSolves(heat.mem, &solves);
  EXPECT_LE(heat.count(ARKStepGetNumLinIters), solves);
  EXPECT_EQ(heat.count(ARKBandPrecGetNumRhsEvals), 3 * heat.count(ARKStepGetNumPrecEvals));
  EXPECT_GT(heat.count(ARKStepGetNumPrecEvals), 0);
}

TEST(OwnSolver, ThePlannerWeighsItAndSaysOnceIfItLoses) {
  for (const bool dense_jacobian : {false, true}) {
    Heat heat(500, false, false);
    heat.feedback = dense_jacobian ? heat.h : 0;
    heat.create();
    heat.use_gmres();
    for (const double t : {0.1, 0.2}) heat.expect_right_at(t);
    EXPECT_EQ(heat.count(ARKStepGetNumPrecSolves) > 0, dense_jacobian) << heat.plan();
    ARKStepReset(heat.mem, heat.now, heat.y.get());
    heat.expect_right_at(0.3);
    ASSERT_EQ(heat.warnings.size(), dense_jacobian ? 0U : 1U);
    EXPECT_THAT(heat.warnings, ::testing::Each(HasSubstr("your preconditioner is not called")));
  }
}

TEST(OwnSolver, ItIsWeighedUnderALumpedMassToo) {
  Heat heat(500, false, false);
  heat.create();
  heat.use_gmres();
  heat.mass.diagonal = 2;
  SchurStepSetMassMatrix(heat.mem, make_matrix(heat.n, tridiagonal(heat.n, 0, 2, 0)).get());
  heat.expect_right_at(0.1);
  EXPECT_THAT(heat.plan(), HasSubstr("SOLVER: dearer"));
}

TEST(OwnSolver, ItsFailuresHaveFlagsAndTheRunCanGoOn) {
  Heat heat(30, true, false);
  heat.create();
  heat.use_gmres();
  heat.expect_right_at(0.01);
  for (const auto& [setup, solve, flag, cause] :
       {std::tuple{0, -1, ARK_LSOLVE_FAIL, "the preconditioner failed"},
        {-1, 0, ARK_LSETUP_FAIL, "the setup function of the preconditioner"},
        {1, 0, ARK_CONV_FAILURE, "did not converge"}}) {
    heat.setup_status = setup;
    heat.solve_status = solve;
    EXPECT_EQ(heat.evolve(0.5), flag);
    EXPECT_THAT(SchurStepGetLastError(heat.mem), HasSubstr(cause));
    EXPECT_LT(heat.error(), 5 * kTolerance);
  }
  heat.setup_status = 0;
  heat.expect_right_at(0.5);
}

// Such a solver makes every update look converged.
TEST(OwnSolver, OneThatFalselyClaimsSuccessGivesNoWrongAnswer) {
  for (double share : {0.0, 1e-3}) {
    for (const bool opaque : {false, true}) {
      Heat heat(10, opaque, false);
      heat.create();
      SchurStepSetForm(heat.mem, SCHURSTEP_FORM_SOLVER);
      ARKStepSetMaxNumSteps(heat.mem, 100);
      const auto solve = [](SUNLinearSolver self, SUNMatrix, N_Vector x, N_Vector b, double) {
        N_VScale(*static_cast<double*>(self->content), b, x);
        return 0;
      };
      ARKStepSetLinearSolver(heat.mem, heat.keep(bare_solver<SUNLINEARSOLVER_MATRIX_EMBEDDED>(&share, solve)),
                             nullptr);
      const int flag = heat.evolve(0.2);
      EXPECT_TRUE(flag < 0 || heat.error() < 20 * kTolerance) << share << ": off by " << heat.error();
    }
  }
}

}  // namespace
}  // namespace schurstep::test
