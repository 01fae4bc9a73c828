// Measures the entries of src/form/costs.hpp, each on a case that it dominates, and prints them beside the
// table's values. Only ratios decide between forms, so the last column divides each by their median.
//
// needs: schurstep_objects
// ctest: --scale 0.1 --rounds 1
#include "form/costs.hpp"

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <numeric>

#include "common/program.hpp"
#include "core/probe.hpp"
#include "form/blocks/blocks_plan.hpp"
#include "form/grid/grid_plan.hpp"
#include "form/krylov/krylov_plan.hpp"
#include "form/krylov/matrix_product.hpp"
#include "form/krylov/projected.hpp"
#include "form/krylov/rational_plan.hpp"
#include "form/krylov/shifted_system.hpp"
#include "form/resolvent/resolvent_plan.hpp"
#include "form/schur/centrosymmetric.hpp"
#include "form/schur/dense_offers.hpp"
#include "method/tableau.hpp"
#include "plan/planner.hpp"

namespace {

using namespace schurstep;
using Entries = std::vector<Entry>;

/// The Kronecker sum of second differences, with zero ends. With `varying`, no sines diagonalise an axis.
Matrix laplacian(const std::vector<Index>& shape, bool varying = false) {
  const Index n = std::accumulate(shape.begin(), shape.end(), Index{1}, std::multiplies<>());
  Entries entries;
  for (Index i = 0; i < n; ++i) {
    Index stride = 1;
    double diagonal = 0;
    for (const Index points : shape) {
      const Index j = i / stride % points;
      diagonal -= varying ? 1 + probe_entry(j, 0) : 2;
      if (j > 0) entries.insert(entries.end(), {{i, i - stride, 1.0}, {i - stride, i, 1.0}});
      stride *= points;
    }
    entries.push_back({i, i, diagonal});
  }
  return {n, entries};
}

/// A damped matrix whose entries within `width` of the diagonal and in blocks of `order` are entry(i, j).
template <class Function>
Matrix filled(Index n, Index width, Index order, const Function& entry) {
  Entries entries;
  for (Index i = 0; i < n; ++i) {
    for (Index j = std::max<Index>(i - width, 0); j <= std::min(i + width, n - 1); ++j) {
      if (i / order == j / order)
        entries.push_back({i, j, i == j ? -2 * (width + entry(i, j)) : entry(i, j) - 1});
    }
  }
  return {n, entries};
}

double general(Index i, Index j) { return probe_entry(i, static_cast<unsigned>(j)); }
double symmetric(Index i, Index j) { return general(std::min(i, j), std::max(i, j)); }
double toeplitz(Index i, Index j) { return probe_entry(std::abs(i - j), 0); }
Matrix dense(Index n, double (*entry)(Index, Index)) { return Matrix(filled(n, n, n, entry).to_dense()); }

class Bench {
 public:
  explicit Bench(long rounds) : rounds_(rounds) {}

  /// Keeps the quickest of the rounds beside the table's value.
  template <class Work>
  void time(const std::string& entry, double modelled, const Work& work) {
    double least = kInfinity;
    for (long round = 0; round < rounds_; ++round) {
      const auto start = std::chrono::steady_clock::now();
      work();
      least =
          std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
    }
    lines_.push_back({entry, modelled, least});
  }

  void print() const {
    std::vector<double> ratios(lines_.size());
    std::transform(lines_.begin(), lines_.end(), ratios.begin(),
                   [](const Line& line) { return line.measured / line.modelled; });
    std::sort(ratios.begin(), ratios.end());
    const double median = ratios[ratios.size() / 2];
    std::printf("%-58s %9s %9s %6s\n", "entry (seconds)", "table", "measured", "ratio");
    for (const Line& line : lines_) {
      std::printf("%-58s %9.2e %9.2e %6.2f\n", line.entry.c_str(), line.modelled, line.measured,
                  line.measured / line.modelled / median);
    }
    std::printf("This machine takes %.2f times as long as the table says, at the median.\n", median);
  }

  void product(const char* entry, Matrix matrix) {
    const auto a = std::make_shared<const Matrix>(std::move(matrix));
    const krylov::ProductChoice choice = krylov::choose_product(a, a->is_symmetric());
    const krylov::Product multiply = krylov::on_vectors(choice.build());
    Vector x(a->size());
    Vector out(a->size());
    x.fill(1);
    time(entry, choice.cost, [&] { multiply(x, out); });
  }

  void lu(const std::string& entry, const Matrix& a) {
    const MatrixPair pair{a, nullptr};
    SolverLayout layout(pair);
    layout.analyse(pair);
    const costs::Lu model = rational::SolverCosts(pair, layout).lu;
    const auto solver = make_pair_solver(pair, layout);
    std::vector<double> x = probe_vector(a.size());
    time(entry + ": factor", model.factor, [&] { solver->factor(1, -1); });
    time(entry + ": solve", model.solve, [&] { solver->solve(x.data()); });
  }

  /// The set-up of a form, and a step of ERK54 with a new h and with the same h; and one of Adams.
  void form(const std::string& setup, const std::string& step, Offer (*offer)(const PlanRequest&), Matrix a) {
    PlanRequest request;
    request.matrix = std::make_shared<const Matrix>(std::move(a));
    request.tolerance = 1e-6;
    const Vector model(request.matrix->size());
    Plan plan;
    time(setup, offer(request).candidate.value().setup_cost, [&] {
      plan = offer(request).candidate.value().build().value();
      plan.op->prepare(schedule_, model);
    });
    std::vector<Vector> rows = model.clones(length(schedule_.rows));
    Vector weights = model.clone();
    weights.fill(1 / request.tolerance);
    // Like those of a smooth run, the differences of F are far below y.
    std::vector<Vector> slots = model.clones(schedule_.slots());
    for (Index s = 0; s < length(slots); ++s) {
      for (Index i = 0; i < model.size(); ++i) slots[s].data()[i] = probe_entry(i, 0) * (s < 2 ? 1 : 1e-3);
    }
    plan.op->load(0, {slots.data(), 2});
    double h = 1 / request.matrix->norm();
    for (const double changes : {1.0, 0.0}) {
      request.work = work_of(schedule_, changes);
      time("  " + (changes > 0 ? step : "the same, with h kept"),
           offer(request).candidate.value().step_cost(h), [&] {
             plan.op->load(1, {&slots[1], 1});
             plan.op->set_step(h *= 1 - changes / 64, weights);
             for (int k = 0; k < length(schedule_.levels); ++k) {
               const Level& level = schedule_.levels[k];
               const int slot = Schedule::slot_of_row(level.first_row);
               if (!plan.op->evaluate(k, {rows.data(), level.rows}))
                 throw std::runtime_error("a step was refused");
               if (level.stages > 0) plan.op->load(slot, {&slots[slot], level.stages});
             }
           });
    }
    request.work = {2, 2, 2, 1, 0, true};
    plan = offer(request).candidate.value().build().value();
    adams_step(*plan.op, offer(request).candidate.value().step_cost(h), h, slots, weights);
  }

 private:
  struct Line {
    std::string entry;
    double modelled;
    double measured;
  };

  /// A predictor from all the slots and a corrector from one, whose data are about as small as the tolerance.
  void adams_step(Operator& op, double modelled, double h, const std::vector<Vector>& slots,
                  const Vector& weights) {
    Schedule schedule;
    schedule.history_slots = SlotPolynomial::kMaxPowers - 1;
    const int miss = schedule.slots() - 1;
    SlotPolynomial predictor{SlotPolynomial::kMaxPowers - 1};
    SlotPolynomial corrector{SlotPolynomial::kMaxPowers};
    for (int m = 1; m < predictor.powers; ++m) {
      for (int slot = 2; slot < miss; ++slot) predictor.coefficients[m][slot] = std::pow(0.1, m) / (slot + m);
      corrector.coefficients[m + 1][miss] = 1e-3;
    }
    Vector out = weights.clone();
    op.prepare(schedule, out);
    for (int slot = 0; slot <= miss; ++slot) op.load(slot, {&slots[slot], 1});
    op.set_step(h, weights);
    time("  a step of Adams, with h kept", modelled, [&] {
      op.load(1, {&slots[1], 1});
      const bool predicted = op.integrate(predictor, RowKind::predictor, out);
      op.load(miss, {&slots[miss], 1});
      if (!predicted || !op.integrate(corrector, RowKind::corrector, out))
        throw std::runtime_error("a step was refused");
    });
  }

  std::vector<Line> lines_;
  long rounds_;
  Schedule schedule_ = tableaus().front().build(true, false).schedule;
};

/// The k-th offer for blocks. A large block gets a Schur form.
template <int K>
Offer offer_blocks(const PlanRequest& request) {
  const auto best = [](const PlanRequest& part) { return schur::offer_schur(part).candidate; };
  const auto plan = [](PlanRequest part) {
    part.form = Form::schur;
    return make_plan(std::move(part));
  };
  return blocks::offer_blocks(request, {plan, best}).offers.at(K);
}

void measure(example::Options& options) {
  double scale = 1;
  long rounds = 5;
  options.add("scale", &scale, "a factor on the sizes of the cases, from 0.1 up");
  options.add("rounds", &rounds, "timings of each case, of which the quickest counts");
  options.parse();
  const auto size = [scale](double n) { return static_cast<Index>(std::max(scale, 0.1) * n); };
  const Index n = size(40000);
  const Index side = size(200);
  Bench bench(rounds);

  bench.product("stream: a dense product", dense(size(1500), general));
  bench.product("stream: a sparse product", laplacian({side, side}, true));
  bench.product("toeplitz_product", dense(size(1500), toeplitz));
  bench.lu("dense_lu", dense(size(500), general));
  bench.lu("band_lu", filled(n, 4, n, general));
  const Matrix plane = laplacian({side, side});
  bench.lu("sparse_lu, with KLU", Matrix::editable(plane, plane));
  bench.lu("sparse_cholesky", plane);
  bench.lu("sparse_cholesky: a cube", laplacian({size(30) + 2, size(30) + 2, size(30) + 2}));
  krylov::Projected small(30);
  const DenseMatrix h = laplacian({30}).to_dense();
  bench.time("projected_exponential", costs::projected_exponential(30), [&] {
    small.set(h, 30, 10);
    small.sample();
  });
  bench.form("blocks_setup: diagonal", "mode_step", offer_blocks<0>, filled(n, 0, 1, general));
  bench.form("blocks_setup: factored", "factored_blocks_step", offer_blocks<0>,
             filled(n / 10, 4, 4, general));
  bench.form("blocks_setup: not factored", "unfactored_blocks_step", offer_blocks<1>,
             filled(n / 10, 4, 4, general));
  bench.form("schur_setup: many parts", "gather_step, and small bases", offer_blocks<0>,
             filled(n / 10, 40, 40, symmetric));
  bench.form("schur_setup: general", "basis_step: in cache", schur::offer_schur, dense(size(400), general));
  bench.form("schur_setup: symmetric", "basis_step: past the cache", schur::offer_schur,
             dense(size(1500), symmetric));
  bench.form("halving, and schur_setup", "basis_step: halves", schur::offer_halves,
             dense(size(600), toeplitz));
  bench.form("phi_matrices: the trial", "phi_matrices", schur::offer_matrix, dense(size(100), general));
  bench.form("fourier_setup", "lone_fft", grid::offer_grid, laplacian({n - 1}));
  bench.form("grid_setup", "kPanelFft, grid_pass", grid::offer_grid,
             laplacian({size(320) - 1, size(320) - 1}));
  bench.form("axis_setup", "dense_line", grid::offer_grid, laplacian({side, side}, true));
  bench.form("resolvent_setup", "pole_lu, band_passes: tridiagonal", resolvent::offer_resolvent,
             laplacian({n}));
  bench.form("resolvent_setup", "pole_lu, band_passes: half-width 4", resolvent::offer_resolvent,
             filled(n, 4, n, symmetric));
  bench.form("krylov_setup", "vector_pass", krylov::offer_krylov, laplacian({side, side}));
  bench.form("rational_setup", "rational_projection", rational::offer_rational, laplacian({n}));
  bench.print();
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(argc, argv, "Measures the planner's table of costs.", measure);
}
