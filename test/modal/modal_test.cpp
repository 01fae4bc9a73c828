#include <gtest/gtest.h>

#include "modal/reference.hpp"
#include "operator/matrix_form.hpp"

namespace schurstep::modal_test {
namespace {

/// The coefficients of ERK54 reach 1000 and cancel, and the slots here are not smooth as real ones are.
constexpr double kTolerance = 2e-13;

/// Eigenvalues from -rate to 0 and three diagonals above them; with `full`, entries below as well.
DenseMatrix cluster(Index n, double rate, bool full = false) {
  DenseMatrix a(n, n);
  for (Index i = 0; i < n; ++i) {
    a(i, i) = -rate * static_cast<double>(i % 5) / 4;
    for (Index j = i + 1; j < std::min(n, i + 4); ++j) a(i, j) = std::sin(static_cast<double>(3 * i + j));
    if (i > 0 && (full || i % 8 == 0)) a(i, i - 1) = -a(i - 1, i);
  }
  return a;
}

/// Counts that leave partial packs, tiles and batches.
Modes mixed_modes() {
  Modes modes;
  for (int i = 0; i < 67; ++i) modes.reals.push_back(1 - 0.25 * i);
  for (int i = 0; i < 35; ++i) modes.pairs.emplace_back(-0.5 * (i % 7), 0.4 * i);
  for (const int n : {2, 3, 2, 1, 8, 11, 2}) modes.clusters.push_back(cluster(n, 1.0 + n, n == 8));
  return modes;
}

std::unique_ptr<Operator> modal(const Modes& modes, Isa isa = best_isa()) {
  return make_modal_operator({nullptr, modes}, {}, {true, isa});
}

TEST(Modal, EveryMethodMatchesTheReferenceForwardBackwardAndFromZero) {
  const Modes modes = mixed_modes();
  const Matrix a = block_diagonal(modes);
  Stepper stepper(modal(modes), a.size());
  for (const Tableau& tableau : tableaus()) {
    for (const bool from_zero : {false, true}) {
      stepper.prepare(tableau.name(), from_zero);
      stepper.load_start();
      for (const double h : {0.9, -0.1}) {
        EXPECT_LT(stepper.step_error(a, h), kTolerance) << tableau.name() << ' ' << from_zero << ' ' << h;
      }
    }
  }
}

TEST(Modal, EveryInstructionSetMatchesTheReference) {
  Modes modes = mixed_modes();
  for (int i = 0; i < 70; ++i) modes.clusters.push_back(cluster(2, 0.2 * i, i % 2 == 0));
  const Matrix a = block_diagonal(modes);
  for (const Isa isa : {Isa::baseline, Isa::avx2, Isa::avx512}) {
    if (isa > best_isa()) continue;
    Stepper stepper(modal(modes, isa), a.size());
    stepper.load_start();
    EXPECT_LT(stepper.step_error(a, 0.7), kTolerance) << static_cast<int>(isa);
  }
}

TEST(Modal, LargeClusterIsExactOnAndOffTheLadder) {
  const Modes modes{{}, {}, {cluster(107, 12)}};
  const Matrix a = block_diagonal(modes);
  for (const char* method : {"ERK54", "ERK43ZB"}) {
    Stepper stepper(modal(modes), a.size(), method);
    stepper.load_start();
    for (const double wanted : {1e-9, 0.1, 1.7, 0.6, -0.2}) {
      const double h = stepper.op->preferred_step(wanted);
      EXPECT_LT(stepper.step_error(a, h), kTolerance) << method << ' ' << h;
    }
    // The first of these goes by products with vectors, and the second by matrices of its own.
    for (int repeat = 0; repeat < 2; ++repeat) EXPECT_LT(stepper.step_error(a, 0.777), kTolerance) << method;
  }
}

TEST(MatrixForm, MatchesTheReferenceAndTakesAnyStep) {
  for (const Index n : {1, 5, 30}) {
    const Matrix a(cluster(n, 9, true));
    Stepper stepper(make_matrix_operator(a.to_dense()), n, "ERK43ZB");
    stepper.load_start();
    EXPECT_EQ(stepper.op->preferred_step(0.7), 0.7);
    for (const double h : {0.7, 1.4, -0.05}) EXPECT_LT(stepper.step_error(a, h), kTolerance) << n << ' ' << h;
  }
}

}  // namespace
}  // namespace schurstep::modal_test
