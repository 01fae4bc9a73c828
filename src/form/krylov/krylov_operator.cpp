#include "form/krylov/krylov_operator.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

#include "core/error.hpp"
#include "form/krylov/projection.hpp"
#include "form/krylov/propagator.hpp"
#include "form/krylov/series.hpp"

namespace schurstep::krylov {
namespace {

/// The error allowed to one projection, as a share of the step's tolerance. A row is the sum of about five.
constexpr double kAdaptiveShare = 0.05;
constexpr double kFixedShare = 1e-5;
/// The same for a series, of which a step has two, and whose bound is seldom approached.
constexpr double kSeriesShare = 0.2;
/// Each output by a series costs up to a predictor. A projection costs several, but serves a whole step.
constexpr int kOutputsBySeries = 5;
/// The rows that a series must have refused, beyond those that it served, before it counts as no use.
constexpr int kRefusals = 16;

class KrylovOperator : public Operator {
 public:
  KrylovOperator(Product product, KrylovOptions options)
      : product_(std::move(product)), options_(std::move(options)) {}

  void prepare(const Schedule& schedule, const Vector& model) override {
    state_ = model.clone();
    const double local = max_over_ranks(static_cast<double>(model.size()), state_);
    const Sizing sizing(options_, static_cast<Index>(local), model.global_size());
    if (sizing.bytes > options_.memory_limit) {
      throw Error(Failure::out_of_memory,
                  format("KRYLOV needs at least %.3g bytes, and the memory limit is %.3g", sizing.bytes,
                         options_.memory_limit));
    }
    schedule_ = schedule;
    earlier_cost_ = spent();
    propagator_.reset();
    series_.reset();
    propagator_ = std::make_unique<Propagator>(
        product_, model, schedule.multistep() ? SlotPolynomial::kMaxPowers : kMaxPhiOrder,
        options_.projector ? options_.projector(model)
                           : std::make_unique<Projection>(product_, model, sizing));
    if (schedule.multistep() && options_.series && model.has_array())
      series_.emplace(*options_.series, model);
    slots_ = model.clones(schedule.slots());
    sums_.clear();
    guesses_.clear();
    dense_posed_ = false;
    schedule.multistep() ? prepare_multistep() : prepare_rows(model);
  }

  ShiftedSolver* shifted_solver() const override { return options_.shifted_solver.get(); }

  void set_step(double h, const Vector& error_weights) override {
    if (options_.refresh && options_.refresh() && series_) series_->forget_table();
    // The order that a projection needs grows at least as the root of h, and the guesses must stay below it.
    const double ratio = std::abs(h) < std::abs(goal_.h) ? std::abs(h / goal_.h) : 1;
    for (std::vector<Index>& row : guesses_) {
      for (Index& guess : row) guess = static_cast<Index>(ratio * static_cast<double>(guess));
    }
    goal_ = {h, &error_weights, options_.fixed_step ? kFixedShare : kAdaptiveShare};
    if (series_) series_->set_goal({h, &error_weights, kSeriesShare});
    dense_posed_ = false;
  }

  void load(int first_slot, Span<const Vector> vectors) override {
    for (Index i = 0; i < vectors.size(); ++i) edit(first_slot + i).assign(vectors[i]);
  }

  bool evaluate(int level, Span<Vector> rows) override {
    dense_posed_ = false;
    if (level == 0) {
      for (auto& [node, sum] : sums_) sum.fill(0);
    }
    for (int i = 0; i < rows.size(); ++i) {
      if (!evaluate_row(schedule_.levels[level].first_row + i, rows[i])) return false;
    }
    return true;
  }

  bool integrate(const SlotPolynomial& p, RowKind kind, Vector& out) override {
    const bool predicts = kind == RowKind::predictor;
    const Vector* from = predicts ? start() : nullptr;
    const auto forcing = expand(p, predicts, polynomial_);
    dense_posed_ = false;
    const bool summed = sum_series(from, forcing, 1, out);
    refusals_ = std::max(refusals_ + (summed ? -1 : 1), 0L);
    if (!summed && !project(from, forcing, guesses_[static_cast<int>(kind)][0], out)) return false;
    if (schedule_.increment_form) return true;
    if (predicts) state_.assign(out);
    if (kind == RowKind::corrector) state_.assign_sum(1, state_, 1, out);
    return true;
  }

  void load_next_forcing(int slot, const Vector& forcing) override {
    edit(slot).assign_sum(1, forcing, -1, slots_[Schedule::kForcingSlot]);
    load(Schedule::kForcingSlot, {&forcing, 1});
  }

  void combine(const SlotShares& shares, int slot) override {
    fused::Sum sum;
    sum.add(shares[slot], slots_[slot]);
    for (int i = 0; i < length(slots_); ++i) sum.add(i == slot ? 0 : shares[i], slots_[i]);
    fused::assign(sum, edit(slot));
  }

  void recall(const SlotShares& shares, Vector& out) override {
    fused::Sum sum;
    for (int i = 0; i < length(slots_); ++i) sum.add(shares[i], slots_[i]);
    fused::assign(sum, out);
  }

  void set_dense_output(const SlotPolynomial& p) override {
    dense_forcing_ = expand(p, true, dense_polynomial_);
    dense_posed_ = false;
    outputs_ = 0;
  }

  void advance() override { edit(Schedule::kStateSlot).assign(state_); }

  void interpolate(double theta, Vector& out) override {
    if (!dense_posed_ && outputs_++ < kOutputsBySeries && sum_series(start(), dense_forcing_, theta, out))
      return;
    Vector* target = &out;
    out.fill(0);
    if (!dense_output().add_to({&theta, 1}, {&target, 1})) {
      throw Error(Failure::no_convergence, "the Krylov projection for the dense output did not converge");
    }
  }

  double active_spectral_radius(double theta) const override {
    return dense_output().active_spectral_radius(theta) / std::abs(goal_.h);
  }

  bool iterates() const override { return true; }
  bool projects() const override { return !options_.series || refusals_ > kRefusals; }
  double spent() const override {
    return earlier_cost_ + (propagator_ ? propagator_->cost() : 0) + (series_ ? series_->cost() : 0);
  }

 private:
  Vector& edit(Index slot) {
    dense_posed_ = false;
    if (series_) series_->forget_slot(slot);
    return slots_[slot];
  }

  bool sum_series(const Vector* from, Span<const std::vector<double>> forcing, double theta, Vector& out) {
    return series_ && series_->solve(from, forcing, slots_, theta, out);
  }

  bool project(const Vector* from, Span<const std::vector<double>> forcing, Index& guess, Vector& out) {
    constexpr double kEnd = 1;
    Vector* target = &out;
    out.fill(0);
    propagator_->pose(goal_, from, forcing, slots_, kEnd, guess);
    return propagator_->add_to({&kEnd, 1}, {&target, 1});
  }

  void prepare_rows(const Vector& model) {
    recipe_.emplace(schedule_);
    for (const double node : recipe_->rows[0].correction.nodes) sums_[node] = model.clone();
    require(length(sums_) <= Propagator::kMaxNodes, "the method has too many nodes for KRYLOV");
    for (const RowRecipe& row : recipe_->rows) guesses_.emplace_back(1 + row.others.size());
    dense_forcing_ = recipe_->dense_output;
  }

  void prepare_multistep() {
    polynomial_.assign(SlotPolynomial::kMaxPowers, std::vector<double>(schedule_.slots()));
    dense_polynomial_ = polynomial_;
    guesses_.assign(static_cast<int>(RowKind::estimate) + 1, {0});
  }

  /// Writes `p` into `storage`, with F_0 if it is wanted, and returns the powers that are in use.
  static Span<const std::vector<double>> expand(const SlotPolynomial& p, bool with_forcing,
                                                Polynomial& storage) {
    std::fill(storage[0].begin(), storage[0].end(), 0.0);
    for (int m = 0; m < p.powers; ++m)
      std::copy_n(p.coefficients[m].begin(), storage[m].size(), storage[m].begin());
    storage[0][Schedule::kForcingSlot] = with_forcing ? 1 : 0;
    return {storage.data(), std::max(p.powers, 1)};
  }

  const Vector* start() const { return schedule_.increment_form ? nullptr : &slots_[Schedule::kStateSlot]; }

  bool add_part(const Part& part, const Vector* from, Index& guess, Vector* const* outs) {
    if (part.forcing.empty()) return true;
    propagator_->pose(goal_, from, part.forcing, slots_, part.nodes.back(), guess);
    return propagator_->add_to(part.nodes, {outs, length(part.nodes)});
  }

  bool evaluate_row(int r, Vector& row) {
    const RowRecipe& recipe = recipe_->rows[r];
    std::array<Vector*, Propagator::kMaxNodes> outs{};
    std::transform(recipe.correction.nodes.begin(), recipe.correction.nodes.end(), outs.begin(),
                   [this](double node) { return &sums_.at(node); });
    if (!add_part(recipe.correction, r == 0 ? start() : nullptr, guesses_[r][0], outs.data())) return false;
    row.assign(sums_.at(schedule_.rows[r].node));
    outs[0] = &row;
    for (Index i = 0; i < length(recipe.others); ++i) {
      if (!add_part(recipe.others[i], nullptr, guesses_[r][i + 1], outs.data())) return false;
    }
    if (r == schedule_.state_row) state_.assign(row);
    return true;
  }

  /// Keeping the bases of a whole step would take five times the memory, so the first request in a step
  /// projects the state row afresh. Later ones reuse that basis.
  Propagator& dense_output() const {
    if (!dense_posed_) {
      dense_guess_ = guesses_[0][0];
      propagator_->pose(goal_, start(), dense_forcing_, slots_, 1, dense_guess_);
    }
    dense_posed_ = true;
    return *propagator_;
  }

  Product product_;
  KrylovOptions options_;
  Schedule schedule_;
  std::optional<Recipe> recipe_;
  std::unique_ptr<Propagator> propagator_;
  std::optional<Series> series_;
  long refusals_ = 0;
  long outputs_ = 0;  // in this step
  Goal goal_;
  std::vector<Vector> slots_;
  std::map<double, Vector> sums_;  // by node
  Vector state_;
  Polynomial polynomial_;  // of a multistep method: its present row, and its dense output
  Polynomial dense_polynomial_;
  Span<const std::vector<double>> dense_forcing_;
  std::vector<std::vector<Index>> guesses_;  // by row, then part; or by kind
  double earlier_cost_ = 0;
  mutable Index dense_guess_ = 0;
  mutable bool dense_posed_ = false;
};

}  // namespace

std::unique_ptr<Operator> make_krylov_operator(Product product, const KrylovOptions& options) {
  return std::make_unique<KrylovOperator>(std::move(product), options);
}

}  // namespace schurstep::krylov
