// The rows of a multistep method, from each kind of operator, against a plain reference.
#include <gmock/gmock.h>

#include "form/krylov/krylov_operator.hpp"
#include "form/resolvent/resolvent_operator.hpp"
#include "linalg/ordering.hpp"
#include "modal/reference.hpp"
#include "plan/planner.hpp"
#include "support/run.hpp"

namespace schurstep::test {
namespace {

using namespace modal_test;

constexpr int kSlots = 10;

/// u(theta), where u' = h (A u + p(s)) over `slots`.
Long reference(const Matrix& a, const std::vector<Long>& slots, const SlotPolynomial& p, bool from_start,
               double h, double theta = 1) {
  std::vector<Long> v(p.powers + 1, Long(a.size()));
  if (from_start) v[0] = slots[0];
  long double factor = h * theta;
  for (int m = 0; m < p.powers; factor *= ++m * theta) {
    for (int slot = 1; slot < kSlots; ++slot) {
      const double share = slot == 1 ? (from_start && m == 0 ? 1 : 0) : p.coefficients[m][slot];
      for (Index i = 0; i < a.size(); ++i) v[m + 1][i] += factor * share * slots[slot][i];
    }
  }
  return phi_sum(a, 1.0L * h * theta, v);
}

/// The worst distance from the reference over two steps with random slots and coefficients.
double worst_error(Operator& op, const Matrix& a, int powers, double h) {
  std::mt19937 random(3);  // NOLINT: the same every time
  std::uniform_real_distribution<double> uniform(-1, 1);
  Vector out(a.size());
  Vector weights(a.size());
  weights.fill(1e11);
  Schedule schedule;
  schedule.history_slots = kSlots - 2;
  op.prepare(schedule, out);
  const auto draw = [&] {
    std::generate_n(out.data(), out.size(), [&] { return uniform(random); });
    return widen(out);
  };
  std::vector<Long> slots;
  for (int slot = 0; slot < kSlots; ++slot) {
    slots.push_back(draw());
    op.load(slot, {&out, 1});
  }
  SlotPolynomial whole{powers};
  SlotPolynomial single{powers};
  for (int m = 0; m < powers; ++m) {
    for (int slot = 2; slot < kSlots; ++slot) whole.coefficients[m][slot] = uniform(random);
    single.coefficients[m][5] = uniform(random);
  }
  double worst = 0;
  const auto compare = [&](const Long& expected) { worst = std::max(worst, distance(out, expected)); };
  for (int step = 0; step < 2; ++step, h *= 0.7) {
    op.set_step(h, weights);
    const Long predicted = reference(a, slots, whole, true, h);
    const Long correction = reference(a, slots, single, false, h);
    EXPECT_TRUE(op.integrate(whole, RowKind::predictor, out));
    compare(predicted);
    EXPECT_TRUE(op.integrate(single, RowKind::corrector, out));
    compare(correction);
    SlotPolynomial both = whole;
    for (int m = 0; m < powers; ++m) both.coefficients[m][5] += single.coefficients[m][5];
    op.set_dense_output(both);
    op.interpolate(0.61, out);  // which a series takes from what its predictor left
    compare(reference(a, slots, both, true, h, 0.61));
    EXPECT_TRUE(op.integrate(whole, RowKind::estimate, out));
    compare(reference(a, slots, whole, false, h));
    op.set_dense_output(whole);
    op.interpolate(0.37, out);
    compare(reference(a, slots, whole, true, h, 0.37));

    SlotShares shares{};
    Long sum(a.size());
    for (const int slot : {1, 2, 4, 5, 9}) {
      shares[slot] = uniform(random);
      for (Index i = 0; i < a.size(); ++i) sum[i] += shares[slot] * slots[slot][i];
    }
    op.recall(shares, out);
    compare(sum);
    op.combine(shares, 5);
    slots[5] = sum;

    op.advance();
    const Long forcing = draw();
    op.load_next_forcing(3, out);
    for (Index i = 0; i < a.size(); ++i) {
      slots[0][i] = predicted[i] + correction[i];
      slots[3][i] = forcing[i] - std::exchange(slots[1][i], forcing[i]);
    }
  }
  return worst;
}

std::vector<Isa> all_isas() {
  std::vector<Isa> all;
  for (int isa = 0; isa <= static_cast<int>(best_isa()); ++isa) all.push_back(static_cast<Isa>(isa));
  return all;
}

double modal_error(const Modes& modes, Isa isa, int powers, double h) {
  return worst_error(*make_modal_operator({nullptr, modes}, {}, {true, isa}), block_diagonal(modes), powers,
                     h);
}

TEST(MultistepRows, OfModesAndClustersAgreeWithTheReference) {
  Modes modes;
  for (int i = 0; i < 67; ++i) modes.reals.push_back(1 - 0.15 * i);
  for (int i = 0; i < 13; ++i) modes.pairs.emplace_back(-0.3 * i, 0.5 * i - 1);
  for (const Index order : {2, 3, 3, 10})
    modes.clusters.push_back(Matrix(order, tridiagonal(order, 0.5, -4, 3)).to_dense());
  for (const Isa isa : all_isas()) {
    for (const int powers : {1, 2, 4, 7, 9}) EXPECT_LT(modal_error(modes, isa, powers, 0.9), 2e-14) << powers;
    EXPECT_LT(modal_error(modes, isa, 9, -0.4), 2e-14);
  }
}

TEST(MultistepRows, OfALongListOfModesAgreeWithTheReference) {
  Modes modes;
  for (int i = 0; i < 8203; ++i)
    modes.reals.push_back(0.5 - 0.06 * (i % 73) - (i / 1000 % 2 == 0 ? 0 : 4.01));
  for (const Isa isa : all_isas()) EXPECT_LT(modal_error(modes, isa, isa == Isa::baseline ? 2 : 9, 1), 2e-14);
}

TEST(MultistepRows, OfTheResolventAgreeWithTheReference) {
  Entries wide = tridiagonal(15, 20, -50, 20);
  for (Index i = 2; i < 15; ++i) wide.insert(wide.end(), {{i, i - 2, 3}, {i - 2, i, 3}});
  for (const Matrix& a : {Matrix(14, tridiagonal(14, 20, -41, 20)), Matrix(15, wide)}) {
    for (const Isa isa : all_isas()) {
      resolvent::ResolventOptions options{
          isa == Isa::baseline ? &resolvent::eight_poles() : &resolvent::six_poles(), a.norm()};
      options.isa = isa;
      const auto pencil = std::make_shared<resolvent::FoldedPencil>(
          resolvent::Pencil(a, nullptr, narrow_ordering(a, nullptr)));
      EXPECT_LT(worst_error(*resolvent::make_resolvent_operator(pencil, options), a, 9, 0.5),
                resolvent::Poles::kLaterOrders * options.poles->error);
    }
  }
}

TEST(MultistepRows, OfARoughCorrectionAreRightToTwoDigits) {
  const Matrix a(40, tridiagonal(40, 200, -401, 200));
  const auto pencil =
      std::make_shared<resolvent::FoldedPencil>(resolvent::Pencil(a, nullptr, narrow_ordering(a, nullptr)));
  Vector x(a.size());
  Vector out(a.size());
  for (Index i = 0; i < a.size(); ++i) x.data()[i] = 1 + std::sin(i * i);
  Schedule schedule;
  schedule.history_slots = 1;
  for (const Isa isa : all_isas()) {
    const auto op = resolvent::make_resolvent_operator(
        pencil, {&resolvent::six_poles(), a.norm(), kInfinity, kInfinity, kInfinity, kInfinity, isa, true});
    op->prepare(schedule, x);
    op->load(2, {&x, 1});
    op->set_step(0.5, x);
    for (int m = 1; m < SlotPolynomial::kMaxPowers; ++m) {
      SlotPolynomial p{m + 1};
      p.coefficients[m][2] = 1;
      const Long expected = reference(a, std::vector<Long>(kSlots, widen(x)), p, false, 0.5);
      ASSERT_TRUE(op->integrate(p, RowKind::estimate, out));
      for (Index i = 0; i < a.size(); ++i)
        EXPECT_NEAR(out.data()[i] / static_cast<double>(expected[i]), 1, 0.01) << m;
    }
  }
}

TEST(MultistepRows, OfAProjectionAgreeWithTheReference) {
  const Matrix a(150, tridiagonal(150, 20, -30, 5));
  const auto product = [&a](const Vector& x, Vector& out) { a.multiply(x.data(), out.data()); };
  for (const int powers : {1, 9})
    EXPECT_LT(worst_error(*krylov::make_krylov_operator(product), a, powers, 0.5), 1e-9);
}

/// A five-point stencil on a square, with advection. Its rows make many blocks of a sparse product.
Entries stencil(Index side, double drift) {
  Entries entries;
  for (const Entry& entry : tridiagonal(side, 5 + drift, -10, 5 - drift)) {
    for (Index k = 0; k < side; ++k) {
      entries.push_back({entry.row * side + k, entry.column * side + k, entry.value});
      entries.push_back({k * side + entry.row, k * side + entry.column, entry.value});
    }
  }
  return entries;
}

Plan plan_of(const Matrix& a, Form form, const Entries& mass = {}) {
  PlanRequest request;
  request.matrix = std::make_shared<Matrix>(a);
  if (!mass.empty()) request.mass = std::make_shared<Matrix>(a.size(), mass);
  request.form = form;
  request.tolerance = 1e-11;
  request.work.multistep = true;
  return make_plan(request);
}

TEST(MultistepRows, OfASeriesAgreeWithTheReference) {
  for (const Matrix& a : {Matrix(1681, stencil(41, 2)), Matrix(200, tridiagonal(200, 20, -41, 20)),
                          Matrix(200, tridiagonal(200, 9, 0, -9))}) {
    const Plan plan = plan_of(a, Form::krylov);
    EXPECT_FALSE(plan.op->projects());
    EXPECT_LT(worst_error(*plan.op, a, 9, 0.5), 1e-10);
    EXPECT_LT(worst_error(*plan.op, a, 2, -0.02), 1e-10);
  }
}

Entries with_rows_scaled(Entries entries) {
  for (Entry& entry : entries) entry.value *= 1 + static_cast<double>(entry.row % 7) / 2;
  return entries;
}

/// u' = 3 v and v' = K u - damping v, interleaved.
Entries second_order(const Entries& k, Index n, double damping) {
  Entries entries;
  for (const Entry& entry : k) entries.push_back({2 * entry.row + 1, 2 * entry.column, entry.value});
  for (Index i = 0; i < n; ++i)
    entries.insert(entries.end(), {{2 * i, 2 * i + 1, 3}, {2 * i + 1, 2 * i + 1, i % 2 == 0 ? -damping : 0}});
  return entries;
}

TEST(MultistepRows, OfASeriesInAnotherNormAgreeWithTheReference) {
  const Entries uneven = with_rows_scaled(tridiagonal(200, 10, -20, 10));
  Entries acoustics = with_rows_scaled(tridiagonal(200, 4, 0, -4));
  for (Entry& entry : acoustics) entry.value *= entry.row % 2 == 0 ? 30 : 1.0 / 30;
  Entries spoilt = second_order(uneven, 200, 0);
  spoilt.push_back({101, 60, 0.5});
  for (const Matrix& a :
       {Matrix(200, uneven), Matrix(200, acoustics), Matrix(400, second_order(uneven, 200, 0)),
        Matrix(400, second_order(uneven, 200, 2))}) {
    const Plan plan = plan_of(a, Form::krylov);
    EXPECT_LT(worst_error(*plan.op, a, 9, 0.5), 1e-10);
    // A correction is about h in size, and the weights ask for 1e-11 whatever that is.
    EXPECT_LT(worst_error(*plan.op, a, 5, 0.01), 1e-11 / 0.01);
    EXPECT_FALSE(plan.op->projects());
  }
  const Matrix a(400, spoilt);
  EXPECT_LT(worst_error(*plan_of(a, Form::krylov).op, a, 3, 0.2), 1e-9);
}

TEST(MultistepRows, TakeNoSeriesWhereAIsFarFromStiff) {
  const Matrix a(1681, stencil(41, 2));
  const Plan plan = plan_of(a, Form::krylov);
  EXPECT_LT(worst_error(*plan.op, a, 4, 1e-8), 1e-11 / 1e-8);
  Vector weights(a.size());
  weights.fill(1e6);
  Vector out = weights.clone();
  const auto cost = [&](double h) {
    const double before = plan.op->spent();
    plan.op->set_step(h, weights);
    EXPECT_TRUE(plan.op->integrate({1}, RowKind::predictor, out));
    return plan.op->spent() - before;
  };
  EXPECT_EQ(std::round(1e12 * cost(1e-5)), std::round(1e12 * cost(1e-9)));
  EXPECT_GT(cost(0.1), 3 * cost(1e-5));
}

#ifdef SCHURSTEP_WITH_KLU
TEST(MultistepRows, OfASeriesInSolvesAgreeWithTheReference) {
  Entries held = with_rows_scaled(stencil(15, 0));
  held.erase(std::remove_if(held.begin(), held.end(), [](const Entry& entry) { return entry.row < 15; }),
             held.end());
  Entries growing = stencil(15, 0);
  for (Index i = 0; i < 225; ++i) growing.push_back({i, i, 1});
  for (const Matrix& a : {Matrix(225, held), Matrix(225, growing)}) {
    const Plan plan = plan_of(a, Form::rational);
    for (const int powers : {1, 9}) EXPECT_LT(worst_error(*plan.op, a, powers, 0.5), 1e-10);
    EXPECT_FALSE(plan.op->projects());
  }
}
#endif

TEST(MultistepRows, OfASeriesThatWouldCancelAreLeftToAProjection) {
  const Matrix a(200, tridiagonal(200, 20, -41, 20));
  const Plan plan = plan_of(a, Form::krylov);
  for (int run = 0; run < 3; ++run) EXPECT_LT(worst_error(*plan.op, a, 3, -0.12), 1e-9);
  EXPECT_TRUE(plan.op->projects());
}

TEST(MultistepRows, OfADirectSumAgreeWithTheReference) {
  Entries entries = tridiagonal(60, 20, -41, 20);
  for (const Entry& entry : tridiagonal(70, 3, -9, 5))
    entries.push_back({entry.row + 60, entry.column + 60, entry.value});
  const Matrix a(131, entries);
  const Plan plan = plan_of(a, Form::blocks);
  EXPECT_THAT(plan.form, testing::HasSubstr("BLOCKS"));
  EXPECT_LT(worst_error(*plan.op, a, 9, 0.5), 1e-10);
}

/// inv(M) A, by Richardson's iteration, which gains a factor of 0.4 each time.
Matrix reduced(const Matrix& a, const Matrix& m) {
  const Index n = a.size();
  DenseMatrix b(n, n);
  Values product(n);
  for (Index k = 0; k < 50 * n; ++k) {
    m.multiply(b.column(k % n), product.data());
    for (Index i = 0; i < n; ++i) b(i, k % n) += a(i, k % n) - product[i];
  }
  return Matrix(std::move(b));
}

TEST(MultistepRows, WithAMassMatrixAgreeWithTheReference) {
  const Matrix a(21, tridiagonal(21, 4, -8, 4));
  const Entries mass = tridiagonal(21, 0.2, 1, 0.2);
  for (const Form form : {Form::schur, Form::resolvent})
    EXPECT_LT(worst_error(*plan_of(a, form, mass).op, reduced(a, {21, mass}), 9, 0.5), 1e-10);
}

#ifdef SCHURSTEP_WITH_KLU
TEST(MultistepRows, WithASparseMassMatrixAgreeWithTheReference) {
  const Matrix a(225, stencil(15, 0));
  Entries mass = stencil(15, 0);
  for (Entry& entry : mass) entry.value = entry.value < 0 ? 0.5 : 0.1;
  const Plan plan = plan_of(a, Form::rational, mass);
  EXPECT_LT(worst_error(*plan.op, reduced(a, {225, mass}), 9, 0.1), 1e-10);
  EXPECT_FALSE(plan.op->projects());
}
#endif

}  // namespace
}  // namespace schurstep::test
