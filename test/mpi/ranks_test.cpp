// On any number of ranks, the answer is the serial one, and all ranks return the same flag.
#include <gmock/gmock.h>
#include <gtest/gtest.h>
#include <schurstep/stiffness.h>
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "mpi/spread.hpp"

namespace schurstep::test {
namespace {

using testing::HasSubstr;

constexpr double kEnd = 0.2;
constexpr double kAccuracy = 1e-5;

enum class Way { blocks, product, differences, jacobian_times, rows };
constexpr Way kWays[] = {Way::blocks, Way::product, Way::differences, Way::jacobian_times,
#if SCHURSTEP_WITH_SCALAPACK
                         Way::rows
#endif
};

/// The last of the blocks is defective, so that its rank alone holds h to a ladder.
Entries matrix_for(Way way) {
  if (way != Way::blocks) return tridiagonal(kSize, 50, -100, 50);
  Entries entries;
  for (Index first = 0; first < kSize; first += kBlock) {
    for (const Entry& entry : tridiagonal(kBlock, 500, -1000, first + kBlock < kSize ? 500 : 0))
      entries.push_back({first + entry.row, first + entry.column, entry.value});
  }
  return entries;
}

int reaction(double t, const double* y, double* f) {
  for (Index i = 0; i < kSize; ++i) f[i] = y[i] * (1 - y[(i + 30) % kSize]) + std::cos(3 * t);
  return 0;
}

Values start() {
  Values y(kSize);
  for (Index i = 0; i < kSize; ++i) y[i] = std::sin(M_PI * static_cast<double>(i + 1) / (kSize + 1));
  return y;
}

Values serial_answer(const Entries& a, double t) {
  if (t == 0) return start();
  Solver solver({a, reaction, start()});
  SchurStepSetMaxNumSteps(solver, -1);
  EXPECT_EQ(solver.tolerance(1e-9).evolve(t), ARK_SUCCESS);
  return solver.y();
}

/// y' = A y + reaction, with A given in one of the ways.
struct Job : Spread {
  explicit Job(Way way, Layout layout = Layout::parallel)
      : Spread(
            layout, start(), reaction,
            way == Way::differences || way == Way::jacobian_times ? affine(matrix_for(way), kSize) : nullptr),
        a(matrix_for(way)) {
    if (way == Way::differences) return;
    EXPECT_EQ(way == Way::blocks ? use_blocks(a)
              : way == Way::rows ? use_rows(a)
                                 : use_product(a),
              ARK_SUCCESS)
        << error();
  }

  double miss() const { return max_difference(y(), serial_answer(a, t)); }
  void expect_to_finish() {
    EXPECT_EQ(evolve(kEnd), ARK_SUCCESS) << error();
    EXPECT_LT(miss(), kAccuracy);
  }
  /// The second rank, which among four has no entries, or the last, which has.
  bool is_culprit(bool last) const { return rank == (last ? ranks - 1 : 1 % ranks); }

  Entries a;
};

/// `f`, which fails from its call number `calls` on.
Function failing(Function f, int calls, std::function<int(double* out)> fail) {
  return [f = std::move(f), calls, fail = std::move(fail)](double t, const double* y, double* out) mutable {
    f(t, y, out);
    return --calls > 0 ? 0 : fail(out);
  };
}

int spoil(double* out) {
  out[kSize - 1] = std::nan("");
  return 0;
}

TEST(Ranks, EveryWayOfGivingAHasTheSerialAnswer) {
  for (const Layout layout : {Layout::parallel, Layout::plus_x, Layout::many}) {
    for (const Way way : kWays) {
      if (layout != Layout::parallel && way != Way::blocks && way != Way::differences) continue;
      SCOPED_TRACE(testing::Message()
                   << "layout " << static_cast<int>(layout) << ", way " << static_cast<int>(way));
      Job job(way, layout);
      job.expect_to_finish();
      const bool factored = way == Way::blocks || way == Way::rows;
      EXPECT_EQ(job.plan().find("KRYLOV, n") == std::string::npos, factored) << job.plan();
    }
  }
}

TEST(Ranks, EachMethodHasTheSerialAnswer) {
  for (const std::string method : {"ADAMS", "ERK54"}) {
    for (const Way way : kWays) {
      SCOPED_TRACE(testing::Message() << method << ", way " << static_cast<int>(way));
      Job job(way);
      EXPECT_EQ(SchurStepSetMethod(job.mem, method.c_str()), ARK_SUCCESS);
      job.expect_to_finish();
      EXPECT_THAT(job.plan(), HasSubstr("Method: " + method));
    }
  }
}

TEST(Ranks, AVectorNeedsNoArray) {
  if (Partition().ranks > 2) GTEST_SKIP() << "the test's opaque vector cannot be empty";
  for (const Way way : {Way::product, Way::differences}) Job(way, Layout::opaque).expect_to_finish();
}

TEST(Ranks, ANonlinearFiAndNoAAtAllHaveTheSerialAnswer) {
  Spread additive(Layout::parallel, start(), nullptr, reaction);
  Spread plain(Layout::parallel, start(), reaction);
  for (Spread* job : {&additive, &plain}) {
    EXPECT_EQ(job->evolve(kEnd), ARK_SUCCESS) << job->error();
    EXPECT_LT(max_difference(job->y(), serial_answer({}, kEnd)), kAccuracy);
  }
}

TEST(Ranks, AMassMatrixActsByBlocks) {
  for (const Way way : kWays) {
    Job job(way);
    job.fe = [](double t, const double* y, double* f) { return reaction(t / 2, y, f); };
    EXPECT_EQ(SchurStepSetMassMatrix(job.mem, job.block_of(tridiagonal(kSize, 0, 2, 0)).get()), ARK_SUCCESS);
    EXPECT_EQ(job.evolve(0.2), ARK_SUCCESS) << job.error();
    EXPECT_LT(max_difference(job.y(), serial_answer(job.a, 0.1)), kAccuracy);
  }
}

TEST(Ranks, TheUsersSolversServeAndFailTogether) {
  for (const Layout layout : {Layout::parallel, Layout::opaque}) {
    if (layout == Layout::opaque && Partition().ranks > 2) continue;  // it cannot be empty
    Job job(Way::differences, layout);
    job.fe = [](double t, const double* y, double* f) { return reaction(t / 2, y, f); };
    const Owned<SUNLinearSolver, SUNLinSolFree> solver(
        SUNLinSol_SPGMR(job.vector.get(), SUN_PREC_RIGHT, 0, context()));
    const Owned<SUNLinearSolver, SUNLinSolFree> mass(
        SUNLinSol_PCG(job.vector.get(), SUN_PREC_NONE, 0, context()));
    SchurStepSetLinearSolver(job.mem, solver.get(), nullptr);
    SchurStepSetPreconditioner(
        job.mem, nullptr,
        [](double, N_Vector, N_Vector, N_Vector r, N_Vector z, double, double, int, void* self) {
          N_VScale(0.5, r, z);
          const Spread& own = *static_cast<Spread*>(self);
          return own.t < 0 && own.rank == own.ranks - 1 ? -1 : 0;
        });
    SchurStepSetMassLinearSolver(job.mem, mass.get(), nullptr, SUNFALSE);
    const auto twice = [](N_Vector x, N_Vector out, double, void*) {
      N_VScale(2, x, out);
      return 0;
    };
    SchurStepSetMassTimes(job.mem, nullptr, twice, nullptr);
    job.t = -1;
    EXPECT_EQ(job.evolve(0.2), ARK_LSOLVE_FAIL);
    EXPECT_EQ(job.evolve(0.2), ARK_SUCCESS) << job.error();
    EXPECT_THAT(job.plan(), HasSubstr("SOLVER"));
    EXPECT_LT(max_difference(job.y(), serial_answer(job.a, 0.1)), kAccuracy);
  }
}

TEST(Ranks, RootsAndDerivativesAreTheSerialOnes) {
  for (const Way way : {Way::blocks, Way::differences}) {
    SCOPED_TRACE(static_cast<int>(way));
    Job job(way);
    SchurStepRootInit(job.mem, 1, [](double t, N_Vector y, double* g, void* self) {
      g[0] = static_cast<Spread*>(self)->gather(y)[40] - t * 10;
      return 0;
    });
    EXPECT_EQ(job.evolve(kEnd), ARK_ROOT_RETURN) << job.error();
    const Values y = serial_answer(job.a, job.t);
    EXPECT_NEAR(y[40], job.t * 10, kAccuracy);

    Values slope(kSize);
    reaction(job.t, y.data(), slope.data());
    for (const Entry& entry : job.a) slope[entry.row] += entry.value * y[entry.column];
    EXPECT_EQ(SchurStepGetDky(job.mem, job.t, 1, job.vector.get()), ARK_SUCCESS) << job.error();
    EXPECT_LT(max_difference(job.y(), slope), 1e-3);
  }
}

TEST(Ranks, StiffnessIsMeasuredOverAll) {
  Job job(Way::blocks);
  SchurStepStiffness found{};
  EXPECT_EQ(SchurStepGetStiffness(job.mem, 0, nullptr, 0, 0, &found), ARK_SUCCESS) << job.error();
  EXPECT_NEAR(found.rate_in_A / 2000, 1, 0.02);
}

TEST(Ranks, LocalBlocksNeedAFewReductionsInAStep) {
  // Adams agrees on each call of F, and weighs the estimates of other orders. The search for pulses takes one
  // more for the time scale, and three for each of its few samples.
  for (const auto& [method, interval, most] :
       {std::tuple("ERK54", kInfinity, 7), {"ERK54", 0, 9}, {"ADAMS", 0, 12}}) {
    Job job(Way::blocks);
    SchurStepSetMethod(job.mem, method);
    SchurStepSetSampleInterval(job.mem, interval);
    EXPECT_EQ(job.evolve(0.1), ARK_SUCCESS);
    const long attempts = job.attempts();
    const long before = reductions();
    EXPECT_EQ(job.evolve(10), ARK_SUCCESS) << job.error();
    EXPECT_LE(reductions() - before, most * (job.attempts() - attempts) + 10) << method;
  }
}

TEST(Ranks, FFailingOnOneStopsAllAndTheRunGoesOn) {
  for (const Way way : kWays) {
    for (const bool last : {false, true}) {
      Job job(way);
      const bool culprit = job.is_culprit(last);
      if (culprit) job.fe = failing(reaction, 20, [](double*) -> int { throw std::runtime_error("lost"); });
      EXPECT_EQ(job.evolve(kEnd), ARK_RHSFUNC_FAIL);
      EXPECT_THAT(job.error(), HasSubstr(culprit ? "lost" : "on another rank"));
      EXPECT_LT(job.miss(), kAccuracy);
      job.fe = reaction;
      if (last) job.expect_to_finish();
    }
  }
}

TEST(Ranks, FRefusingOrNotFiniteOnOneStopsAll) {
  for (const Way way : {Way::blocks, Way::differences}) {
    for (const bool refuses : {true, false}) {
      Job job(way, Layout::plus_x);
      if (job.is_culprit(true))
        job.fe = failing(reaction, 5, [=](double* out) { return refuses ? 1 : spoil(out); });
      EXPECT_EQ(job.evolve(kEnd), refuses ? ARK_REPTD_RHSFUNC_ERR : ARK_RHSFUNC_FAIL);
    }
  }
}

TEST(Ranks, AProductFailingOnOneStopsAll) {
  for (const Way way : {Way::product, Way::jacobian_times, Way::differences}) {
    for (const bool last : {false, true}) {
      Job job(way);
      Function& victim = way == Way::differences ? job.fi : job.times;
      const Function sound = victim;
      if (job.is_culprit(last))
        victim = failing(sound, 40, [=](double* out) { return last ? spoil(out) : -1; });
      EXPECT_EQ(job.evolve(kEnd), way == Way::differences ? ARK_RHSFUNC_FAIL : ARK_LSOLVE_FAIL);
      victim = sound;
      if (last) job.expect_to_finish();
    }
  }
}

TEST(Ranks, PlanningFailingOnOneStopsAll) {
  for (const Way way : kWays) {
    Job job(way);
    if (job.is_culprit(true)) SchurStepSetMemoryLimit(job.mem, 100);
    EXPECT_EQ(job.evolve(0.01), ARK_MEM_FAIL);
    SchurStepSetMemoryLimit(job.mem, 1e9);
    EXPECT_EQ(job.evolve(0.01), ARK_SUCCESS) << job.error();
    // One rank alone now wants a new plan.
    if (job.is_culprit(false)) SchurStepSetMemoryLimit(job.mem, 2e9);
    job.expect_to_finish();
  }
}

TEST(Ranks, BadInputOnOneIsRefusedOnAll) {
  Job job(Way::blocks);
  const bool culprit = job.is_culprit(true);
  N_Vector y = job.vector.get();
  const OwnedMatrix wrong = culprit ? make_matrix(5, laplacian(5)) : job.block_of(job.a);
  EXPECT_EQ(SchurStepSetMatrix(job.mem, wrong.get()), ARK_ILL_INPUT);
  EXPECT_THAT(job.error(), HasSubstr(culprit ? "the matrix A" : "failed on rank"));
  EXPECT_EQ(SchurStepCreate(nullptr, wrong.get(), 0, y, context()), nullptr);
  EXPECT_EQ(SchurStepCreate(nullptr, nullptr, culprit ? kInfinity : 0, y, context()), nullptr);
  EXPECT_EQ(SchurStepCreate(nullptr, nullptr, 0, y, culprit ? nullptr : context()), nullptr);
  EXPECT_EQ(SchurStepSetMassMatrix(job.mem, job.block_of(tridiagonal(kSize, 0, culprit ? 0 : 1, 0)).get()),
            ARK_ILL_INPUT);
  EXPECT_EQ(SchurStepReset(job.mem, 0, culprit ? nullptr : y), ARK_ILL_INPUT);
  EXPECT_EQ(SchurStepEvolve(job.mem, kEnd, culprit ? nullptr : y, &job.t, ARK_NORMAL), ARK_ILL_INPUT);
  EXPECT_EQ(job.evolve(culprit ? std::nan("") : kEnd), ARK_ILL_INPUT);
  EXPECT_EQ(SchurStepGetDky(job.mem, 0, culprit ? -1 : 0, y), ARK_ILL_INPUT);
  if (job.ranks > 1) {
    SchurStepSetMaxNumSteps(job.mem, culprit ? 2 : 500);
    EXPECT_EQ(job.evolve(kEnd), ARK_ILL_INPUT);
    EXPECT_THAT(job.error(), HasSubstr("the ranks differ"));
    SchurStepSetMaxNumSteps(job.mem, 500);
  }
  job.expect_to_finish();
}

#if SCHURSTEP_WITH_SCALAPACK
TEST(Ranks, RowsMustBeSymmetricAndMustFitToBeFactored) {
  Job job(Way::rows);
  Entries skewed = job.a;
  skewed.push_back({90, 3, 1e-6});
  EXPECT_EQ(job.use_rows(skewed), ARK_ILL_INPUT);
  EXPECT_THAT(job.error(), HasSubstr("symmetric"));
  SchurStepSetMemoryLimit(job.mem, 2e5);
  SchurStepSetForm(job.mem, SCHURSTEP_FORM_SCHUR);
  EXPECT_EQ(job.evolve(kEnd), ARK_MEM_FAIL);
  EXPECT_THAT(job.error(), testing::ContainsRegex("needs about .* MB.*KRYLOV"));
  SchurStepSetForm(job.mem, SCHURSTEP_FORM_AUTO);
  job.expect_to_finish();
  EXPECT_THAT(job.plan(), HasSubstr("KRYLOV"));
}
#endif

}  // namespace
}  // namespace schurstep::test
