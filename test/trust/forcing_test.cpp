// Pulses, kicks, switches and changed inputs, which a long step could pass over.
#include "trust/support.hpp"

namespace schurstep::test {
namespace {

Function dosing(double rate) {
  return total([rate](double t, const double* y, double* f) {
    f[0] = -rate * y[0] + (std::fmod(t, 24) < 4 ? 25 : 0);
  });
}

double after_doses(double rate, int days) {
  double y = 0;
  for (int day = 0; day < days; ++day) y = relaxed(relaxed(y, rate, 25, 4), rate, 0, 20);
  return y;
}

using Pulses = EachMethod;
FOR_EACH_METHOD(Pulses);

// The diode conducts for a tenth of each period. Error control finds the first pulse, and then F is flat.
TEST_P(Pulses, ARectifierChargesInEveryPeriod) {
  const Function rectifier = total([](double t, const double* y, double* f) {
    const double current = 1e-9 * std::expm1(std::min((5 * std::sin(100 * M_PI * t) - y[0]) / 0.05, 60.0));
    f[0] = (current - y[0] / 1e3) / 1e-4;
  });
  for (int k = 0; k < 12; ++k) {
    const double tolerance = 1e-4 * std::pow(0.5, k);
    Implicit solver(rectifier, {0}, tolerance, tolerance);
    Values outputs;
    for (int j = 1; j <= 12; ++j) {
      ASSERT_EQ(solver.evolve(0.025 * j), ARK_SUCCESS) << solver.error();
      outputs.push_back(solver.y()[0]);
    }
    // The solution is periodic from the second output on, and a missed pulse would cost it a fifth.
    for (int j = 5; j < 12; ++j)
      EXPECT_NEAR(outputs[j], outputs[j - 4], 100 * tolerance) << j << " " << tolerance;
  }
}

TEST_P(Pulses, DailyDosesAreAllTaken) {
  EXPECT_NEAR(after_doses(0.2, 7), 1.271198, 1e-6);
  // The slowest has no time scale that would find them, and the last case has no outputs that would.
  for (const auto& [rate, spacing] : {std::pair(0.2, 1.0), {0.2, 24}, {1e-4, 1}, {0.2, 168}}) {
    Implicit solver(dosing(rate), {0});
    ASSERT_EQ(evolve_by(solver, spacing, 168), ARK_SUCCESS) << solver.error();
    EXPECT_NEAR(solver.y()[0] / after_doses(rate, 7), 1, 1e-5) << rate << " " << spacing;
  }
}

TEST_P(Pulses, AreSeenInOneStepModeAndByEveryMethod) {
  for (const char* method : {GetParam(), "ERK43ZB", "ERK32ZB"}) {
    Implicit solver(dosing(0.2), {0});
    SchurStepSetMethod(solver, method);
    SchurStepSetStopTime(solver, 168);
    int flag = ARK_SUCCESS;
    for (double last = 0; flag == ARK_SUCCESS; last = solver.t) {
      flag = solver.evolve(168, ARK_ONE_STEP);
      ASSERT_GE(solver.t, last);
    }
    ASSERT_EQ(flag, ARK_TSTOP_RETURN) << solver.error();
    EXPECT_NEAR(solver.y()[0], after_doses(0.2, 7), 1e-5) << method;
  }
}

TEST_P(Pulses, KicksOfAnOscillatorAreSeenInEitherDirection) {
  const double impulse = std::sqrt(M_PI) / 2 * std::exp(-1.0 / 16);
  for (const auto& [spacing, count] : {std::pair(0.1, 100), {100, 100}, {-100, 10}}) {
    const double end = std::copysign(100, spacing);
    for (int k = 0; k < count; ++k) {
      const double centre = (20 + 0.6 * k) * end / 100;
      const Function kick = total([centre](double t, const double*, double* f) {
        f[0] = 0;
        f[1] = std::exp(-4 * (t - centre) * (t - centre));
      });
      Given solver({by_rows({{0, 1}, {-1, 0}}), kick, {0, 1}});
      SchurStepSStolerances(solver, 1e-6, 1e-9);
      ASSERT_EQ(evolve_by(solver, spacing, end), ARK_SUCCESS) << solver.error();
      const double added = impulse * end / 100;
      const Values exact{std::sin(end) + added * std::sin(end - centre),
                         std::cos(end) + added * std::cos(end - centre)};
      EXPECT_LT(max_difference(solver.y(), exact), 2e-5) << spacing << " " << centre;
    }
  }
}

TEST_P(Pulses, ASquareWaveIsFollowedWithinTheDefaultLimitOnSteps) {
  double exact = 0;
  for (int k = 0; k < 100; ++k) exact = relaxed(exact, 1, k % 2 == 0 ? 1 : 0, 1);
  for (const double spacing : {1, 2, 100}) {
    Given solver({{{0, 0, -1}},
                  total([](double t, const double*, double* f) { f[0] = std::fmod(t, 2) < 1 ? 1 : 0; }),
                  {0}});
    SchurStepSStolerances(solver, 1e-8, 1e-9);
    ASSERT_EQ(evolve_by(solver, spacing, 100), ARK_SUCCESS) << solver.error();
    EXPECT_NEAR(solver.y()[0], exact, 1e-7) << spacing;
  }
}

TEST_P(Pulses, OneThatDependsOnTheStateIsSeen) {
  // The third component counts the time that the first spends above cos(0.2).
  const Function window = total([](double, const double* y, double* f) {
    f[0] = f[1] = 0;
    f[2] = y[0] > std::cos(0.2) ? 1 : 0;
  });
  Given solver({by_rows({{0, 1}, {-1, 0}}), window, {0, 1, 0}});
  solver.tolerance(1e-7);
  ASSERT_EQ(solver.evolve(20 * M_PI), ARK_SUCCESS) << solver.error();
  EXPECT_NEAR(solver.y()[2], 10 * 0.4, 1e-4);
}

TEST_P(Pulses, OneInAHeatEquationIsSeenBesideALargeSmoothSource) {
  constexpr Index kN = 200;
  const auto run = [](double longest) {
    const Function source = total([](double t, const double*, double* f) {
      std::fill_n(f, kN, std::abs(t - 7.31) < 0.03 ? 10 : 0);
      f[0] += (kN + 1) * (kN + 1) * std::sin(t / 5);
    });
    Given solver({laplacian(kN), source, Values(kN)});
    SchurStepSetMaxStep(solver.tolerance(1e-6), longest);
    EXPECT_EQ(evolve_by(solver, 0.05, 7.4), ARK_SUCCESS) << solver.error();
    return solver.y();
  };
  EXPECT_LT(max_difference(run(0), run(0.01)), 1e-4);
}

// The sine limits the steps, so that the outputs within one share their samples.
TEST_P(Pulses, NoDenseOutputIsReturnedFromWithinOneThatWasMissed) {
  constexpr double kSpacing = 0.002;
  const auto input = [](double t) { return std::fmod(t, 2.3) > 2.15 ? 1.0 : 0.0; };
  for (const double tolerance : {1e-3, 1e-4, 1e-5, 1e-6}) {
    Implicit solver(
        total([&](double t, const double* y, double* f) { f[0] = -y[0] + std::sin(t) + input(t); }), {-0.5},
        tolerance, tolerance);
    double response = 0;
    for (int k = 1; k <= 10000; ++k) {
      const double t = kSpacing * k;
      ASSERT_EQ(solver.evolve(t), ARK_SUCCESS) << solver.error();
      response = relaxed(response, 1, input(t - kSpacing / 2), kSpacing);
      ASSERT_NEAR(solver.y()[0], response + (std::sin(t) - std::cos(t)) / 2, 20 * tolerance) << t;
    }
  }
}

using Inputs = EachMethod;
FOR_EACH_METHOD(Inputs);

TEST_P(Inputs, OneThatChangesBetweenCallsActsFromThenOn) {
  double u = 0;
  double exact = 0;
  Implicit solver(total([&u](double, const double* y, double* f) { f[0] = u - y[0]; }), {0});
  for (int k = 0; k < 200; ++k) {
    u = 1 + std::sin(0.1 * k);
    ASSERT_EQ(solver.evolve(0.1 * (k + 1)), ARK_SUCCESS) << solver.error();
    exact = relaxed(exact, 1, u, 0.1);
    ASSERT_NEAR(solver.y()[0], exact, 2e-5) << k;
  }
}

// Dense outputs share their samples until a change has been seen, so the first one may act late.
TEST_P(Inputs, AfterTheFirstChangeEachActsAtOnceHoweverDenseTheOutputs) {
  constexpr double kSpacing = 0.01;
  for (const double tolerance : {1e-3, 1e-5}) {
    double u = 0;
    Implicit solver(total([&u](double t, const double* y, double* f) { f[0] = -y[0] + std::sin(t) + u; }),
                    {0}, tolerance, tolerance);
    double response = 0;
    for (int k = 1; k <= 3000; ++k) {
      if (k % 197 == 0) u = 1 - u;
      const double t = kSpacing * k;
      ASSERT_EQ(solver.evolve(t), ARK_SUCCESS) << solver.error();
      const double computed = solver.y()[0] - (std::sin(t) - std::cos(t)) / 2;
      response = k < 300 ? computed : relaxed(response, 1, u, kSpacing);
      ASSERT_NEAR(computed, response, 10 * tolerance) << t;
    }
  }
}

TEST_P(Inputs, OneThatChangesAtARootActsFromThere) {
  const ARKRootFn thermostat = [](double, N_Vector y, double* g, void*) {
    g[0] = std::abs(NV_Ith_S(y, 0) - 20) - 1;
    return 0;
  };
  for (const double tolerance : {1e-8, 1e-9, 1e-10}) {
    double heating = 0;
    Implicit solver(
        total([&heating](double, const double* y, double* f) { f[0] = heating - 0.1 * (y[0] - 10); }), {20},
        tolerance, tolerance);
    int outward = 1;
    ASSERT_EQ(SchurStepRootInit(solver, 1, thermostat), ARK_SUCCESS);
    ASSERT_EQ(SchurStepSetRootDirection(solver, &outward), ARK_SUCCESS);
    double next = 10 * std::log(10.0 / 9);
    for (int k = 1; k <= 4000;) {
      const int flag = solver.evolve(0.01 * k);
      ASSERT_GE(flag, 0) << solver.error();
      k += flag == ARK_SUCCESS ? 1 : 0;
      if (flag == ARK_SUCCESS) continue;
      ASSERT_NEAR(solver.t, next, 1e-5);
      next = solver.t + 10 * std::log(11.0 / 9);
      heating = 2 - heating;
    }
    EXPECT_GT(next, 40);
  }
}

// With so long an interval, nothing is sampled between the output and the end of its step.
TEST_P(Inputs, AChangeOrAFailureShowsAtTheEndOfTheStepThatHeldTheOutput) {
  for (const bool fails : {false, true}) {
    double u = 1;
    int status = 0;
    const Function input = [&](double, const double*, double* f) {
      f[0] = u;
      return std::exchange(status, 0);
    };
    Given solver({by_rows({{-0.1}}), input, {0}});
    ASSERT_EQ(SchurStepSetSampleInterval(solver.tolerance(1e-8), 1e9), ARK_SUCCESS);
    ASSERT_EQ(solver.evolve(3), ARK_SUCCESS);
    double end = 0;
    ASSERT_EQ(SchurStepGetCurrentTime(solver, &end), ARK_SUCCESS);
    ASSERT_GT(end, 3.01);
    u = 2;
    status = fails ? -1 : 0;
    EXPECT_EQ(solver.evolve(end + 1), fails ? ARK_RHSFUNC_FAIL : ARK_SUCCESS);
    EXPECT_NEAR(solver.t, fails ? 3 : end + 1, 1e-12);
    EXPECT_NEAR(solver.y()[0], relaxed(relaxed(0, 0.1, 1, 3), 0.1, 2, solver.t - 3), 1e-7);
  }
}

using Sampling = EachMethod;
FOR_EACH_METHOD(Sampling);

TEST_P(Sampling, LeavesLongStepsLong) {
  long calls = 0;
  const Function constant = total([&calls](double, const double*, double* f) {
    ++calls;
    f[0] = 0;
    f[1] = 1;
  });
  for (const double interval : {0.0, 10.0, kInfinity}) {
    calls = 0;
    Given solver({by_rows({{0, 1}, {-1, 0}}), constant, {1, 1}});
    ASSERT_EQ(SchurStepSetSampleInterval(solver.tolerance(1e-6), interval), ARK_SUCCESS);
    ASSERT_EQ(solver.evolve(1000), ARK_SUCCESS);
    EXPECT_NEAR(solver.y()[0], 1 + std::sin(1000), 1e-10);
    EXPECT_LE(solver.steps(), 5);
    const long samples = calls - (std::string(GetParam()) == "ERK54" ? 11 : 2) * solver.steps();
    EXPECT_GE(samples, interval == 0 ? 4000 : interval == 10 ? 80 : 0);
    EXPECT_LE(samples, interval == 0 ? 16000 : interval == 10 ? 110 : 5);
    EXPECT_EQ(SchurStepSetSampleInterval(solver, -1), ARK_ILL_INPUT);
  }
}

/// An oscillator that a weak source drives, so that Adams' steps are two to three times as long as those of
/// BDF. With a `pull` towards the solution, F is sensitive to y there. The third component sums a pulse.
struct Driven {
  static constexpr double kStrength = 0.03;
  static constexpr double kTolerance = 1e-8;

  double pull = 0;
  double pulse_from = 0;
  double pulse_to = 0;
  double farthest = 0;  ///< from the solution, of the states that F has seen

  Problem problem() {
    const Function source = total([this](double t, const double* y, double* f) {
      const double off = y[0] - std::sin(t) - kStrength / 3 * (std::cos(t) - std::cos(2 * t));
      farthest = std::max(farthest, std::abs(off));
      f[0] = -pull * off;
      f[1] = kStrength * std::cos(2 * t);
      f[2] = t > pulse_from && t < pulse_to ? 1 : 0;
    });
    return {by_rows({{0, 1}, {-1, 0}}), source, {0, 1, 0}};
  }
};

double last_step(Solver& solver) {
  double h = 0;
  EXPECT_EQ(SchurStepGetLastStep(solver, &h), ARK_SUCCESS);
  return h;
}

TEST(SamplingOfAdams, SeesEveryPulseThatIsOverHalfAsWideAsAStep) {
  Driven smooth;
  Solver first(smooth.problem());
  ASSERT_EQ(first.tolerance(Driven::kTolerance).evolve(10), ARK_SUCCESS);
  const double h = last_step(first);
  EXPECT_LT(smooth.farthest, 100 * Driven::kTolerance);
  for (int k = 0; k < 40; ++k) {
    Driven pulsed{0, 10 + k * h / 20, 10 + k * h / 20 + 0.55 * h};
    Solver solver(pulsed.problem());
    ASSERT_EQ(solver.tolerance(Driven::kTolerance).evolve(20), ARK_SUCCESS) << solver.error();
    EXPECT_NEAR(solver.y()[2], 0.55 * h, 10 * Driven::kTolerance) << k;
  }
}

TEST(SamplingOfAdams, TakesNoStepBackForTheErrorOfAnApproximateState) {
  for (const double pull : {0.1, 0.3, 1.0, 2.0}) {
    Driven driven{pull};
    Solver sampled(driven.problem());
    Solver unsampled(driven.problem());
    SchurStepSetSampleInterval(unsampled, kInfinity);
    for (Solver* solver : {&sampled, &unsampled})
      ASSERT_EQ(solver->tolerance(Driven::kTolerance).evolve(20), ARK_SUCCESS) << solver->error();
    EXPECT_EQ(sampled.y(), unsampled.y()) << pull;
  }
}

TEST_P(Sampling, AFailureOfFBetweenTheStagesIsReportedAtALastGoodState) {
  const Function failing = [](double t, const double*, double* f) {
    f[0] = 0;
    f[1] = 0;
    return t > 61 && t < 61.5 ? -1 : 0;
  };
  Given solver({by_rows({{0, 1}, {-1, 0}}), failing, {0, 1}});
  EXPECT_EQ(solver.evolve(100), ARK_RHSFUNC_FAIL);
  EXPECT_THAT(solver.error(), testing::HasSubstr("returning -1"));
  EXPECT_LE(solver.t, 61);
  EXPECT_NEAR(solver.y()[0], std::sin(solver.t), 1e-12);
}

using Jumps = EachMethod;
FOR_EACH_METHOD(Jumps);

TEST_P(Jumps, AreCrossedWhateverTheirSizeAndTime) {
  for (const double size : {1e-3, 1e5, 1e15}) {
    for (const double start : {0.0, -5.0, 1.7e9}) {
      Implicit solver(
          total([=](double t, const double* y, double* f) { f[0] = -y[0] + (t > start + 5 ? size : 0); }),
          {0}, 1e-4);
      SchurStepReset(solver, start, solver.vector());
      ASSERT_EQ(solver.evolve(start + 10), ARK_SUCCESS) << solver.error();
      EXPECT_NEAR(solver.y()[0] / relaxed(0, 1, size, 5), 1, 1e-4) << size << " " << start;
    }
  }
}

// Track and hold. F is small on both sides of the switch, but the old A would carry y on along the sine.
TEST_P(Jumps, OneInARateAloneIsSeen) {
  constexpr double kLeak = 0.01;
  const auto leaked = [](double t) {
    return kLeak * (kLeak * std::sin(t) - std::cos(t)) / (1 + kLeak * kLeak);
  };
  for (int quarter = 16; quarter <= 28; ++quarter) {
    const double rate = std::pow(10, quarter / 4.0);
    const Function hold = total([rate](double t, const double* y, double* f) {
      f[0] = (t < 1 ? rate : kLeak) * (std::sin(t) - y[0]);
    });
    const double held = rate * (rate * std::sin(1) - std::cos(1)) / (1 + rate * rate);
    for (const double tolerance : {1e-3, 3e-4, 1e-4, 3e-5, 1e-5}) {
      Implicit solver(hold, {0}, tolerance, 0.01 * tolerance);
      ASSERT_EQ(evolve_by(solver, 0.475, 1.9), ARK_SUCCESS) << solver.error();
      EXPECT_NEAR(solver.y()[0], leaked(1.9) + (held - leaked(1)) * std::exp(-0.9 * kLeak), 10 * tolerance)
          << rate << ", " << tolerance;
    }
  }
}

// From the second hold on, Adams lags the Jacobian. The other components have defects of their own.
TEST_P(Jumps, OneInARateAloneIsSeenAgainAndBesideOtherComponents) {
  for (int quarter = 24; quarter <= 32; ++quarter) {
    const double rate = std::pow(10, quarter / 4.0);
    const Function hold = total([rate](double t, const double* y, double* f) {
      f[0] = std::fmod(t, 2.5) < 1 ? rate * (2 + std::sin(t) - y[0]) : 0;
      f[1] = std::cos(t) - y[1];
      f[2] = 100 * (y[1] - y[2]);
    });
    for (const double tolerance : {1e-5, 1e-6, 1e-7}) {
      Implicit solver(hold, {2, 0, 0}, tolerance, tolerance);
      for (int period = 0; period < 8; ++period) {
        const double t = 2.5 * period + 1;
        ASSERT_EQ(solver.evolve(t + 0.5), ARK_SUCCESS) << solver.error();
        ASSERT_NEAR(solver.y()[0], 2 + std::sin(t) - std::cos(t) / rate, 30 * tolerance) << rate << ", " << t;
      }
    }
  }
}

TEST_P(Jumps, OneThatDependsOnTheStateIsCrossed) {
  Implicit solver(total([](double, const double* y, double* f) {
                    f[0] = 1;
                    f[1] = -y[1] + (y[0] > 5 ? 1e4 : 0);
                  }),
                  {0, 0}, 1e-4);
  ASSERT_EQ(solver.evolve(10), ARK_SUCCESS) << solver.error();
  EXPECT_NEAR(solver.y()[1] / relaxed(0, 1, 1e4, 5), 1, 1e-3);
}

TEST_P(Jumps, OneAtTheStartOrTheStopTimeIsCrossed) {
  Implicit solver(
      total([](double t, const double* y, double* f) { f[0] = -y[0] + (t > 0 && t < 2 ? 1e6 : 0); }), {0});
  SchurStepSetStopTime(solver, 2);
  ASSERT_EQ(solver.evolve(3), ARK_TSTOP_RETURN) << solver.error();
  ASSERT_EQ(solver.evolve(3), ARK_SUCCESS) << solver.error();
  EXPECT_NEAR(solver.y()[0] / relaxed(relaxed(0, 1, 1e6, 2), 1, 0, 1), 1, 1e-5);
}

}  // namespace
}  // namespace schurstep::test
