// With B = inv(M) A, the start of every row is computed as an increment:
//
//   exp(c h B) y + c h phi_1(c h B) F_0 = y + c h phi_1(c h B) (B y + F_0).
//
// The errors of the poles and of the solves then multiply only the change in y. They do not pile up over many
// short steps, and a steady state stays where it is. The solves want M times each vector, so no mass matrix
// is ever inverted here.
#include "form/resolvent/resolvent_operator.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/denormals.hpp"
#include "core/error.hpp"
#include "core/passes.hpp"
#include "form/resolvent/phi_solver.hpp"
#include "form/slot_sum.hpp"

namespace schurstep::resolvent {
namespace {

/// After this many e-foldings a mode is below rounding.
constexpr double kLifetime = 36;

/// Sums that read the same slots, and so can share a pass over them.
struct Batch {
  std::vector<const double*> inputs;
  /// For h = 1, so that their times are nodes.
  std::vector<PhiSum> sums;
};

class ResolventOperator final : public Operator {
 public:
  ResolventOperator(std::shared_ptr<const FoldedPencil> pencil, const ResolventOptions& options)
      : pencil_(std::move(pencil)), options_(options) {}

  void prepare(const Schedule& schedule, const Vector& model) override {
    require(model.has_array() && !model.distributed(),
            "the form RESOLVENT needs a vector whose entries are all in this process's memory");
    solver_.reset();
    schedule_ = schedule;
    weights_ = nullptr;
    y_ = pencil_->make_vector();
    scratch_ = pencil_->has_mass() ? pencil_->make_vector() : Array();
    state_.assign(schedule.increment_form ? 0 : pencil_->size(), 0);
    make_slots();
    make_batches();
    // The many inputs of a predictor keep the processor busy without a second solve beside it.
    const Index jobs =
        schedule.multistep() ? 1 : length(sums_) * groups_for(length(options_.poles->poles), options_.isa);
    solver_.emplace(*pencil_, *options_.poles, options_.isa, length(nodes_), jobs, options_.factor_bytes,
                    options_.counter);
  }

  double preferred_step(double h) const override {
    const double longest = std::min(options_.longest_step, options_.longest_accurate_step);
    if (slots_.empty() || schedule_.increment_form) return std::min(h, longest);
    return std::min({h, longest, decay_limit(h)});
  }

  void set_step(double h, const Vector& error_weights) override {
    h_ = h;
    weights_ = &error_weights;
    if (!within_reach()) return;
    const FlushDenormals flush;
    for (Index i = 0; i < length(nodes_); ++i) times_[i] = nodes_[i] * h;
    solver_->expect(times_);
  }

  void load(int first_slot, Span<const Vector> vectors) override {
    for (Index i = 0; i < vectors.size(); ++i) load_slot(first_slot + i, vectors[i].data());
  }

  bool evaluate(int level, Span<Vector> rows) override {
    if (!within_reach()) return false;
    compute(levels_[level], 1, rows);
    const Index state = schedule_.state_row - schedule_.levels[level].first_row;
    if (state >= 0 && state < rows.size()) std::copy_n(rows[state].data(), state_.size(), state_.data());
    return true;
  }

  bool integrate(const SlotPolynomial& p, RowKind kind, Vector& out) override {
    if (!within_reach()) return false;
    solve(p, kind == RowKind::predictor, 1, out);
    if (kind == RowKind::predictor) std::copy_n(out.data(), state_.size(), state_.data());
    if (kind == RowKind::corrector) add(1, out.data(), state_, state_);
    return true;
  }

  void load_next_forcing(int slot, const Vector& forcing) override {
    std::swap(slots_[slot], forcing_);
    load_slot(Schedule::kForcingSlot, forcing.data());
    add(-1, slots_[slot].data(), forcing_, slots_[slot]);
  }

  void combine(const SlotShares& shares, int slot) override {
    sum_slots(shares, history(0), length(y_), slots_[slot].data());
  }

  void recall(const SlotShares& shares, Vector& out) override {
    double* const sum = increments_[0].data();
    Array& whole = pencil_->has_mass() ? scratch_ : increments_[0];
    sum_slots(shares, history(pencil_->start(y_) - y_.data()), folded_size(), whole.data());
    if (pencil_->has_mass()) {
      // The slots are times M, and phi_1 at time zero is a solve with M.
      PhiSum division{0, {}, sum, 1};
      division.coefficients[0][1] = 1;
      const double* const input = whole.data();
      solver_->add({&input, 1}, {&division, 1});
    }
    pencil_->unfold(options_.isa, nullptr, sum, out.data());
  }

  void set_dense_output(const SlotPolynomial& p) override { dense_polynomial_ = p; }

  void advance() override { load_slot(Schedule::kStateSlot, state_.data()); }

  void interpolate(double theta, Vector& out) override {
    schedule_.multistep() ? solve(dense_polynomial_, true, theta, out) : compute(dense_, theta, {&out, 1});
  }

  double active_spectral_radius(double theta) const override {
    return theta * h_ * options_.radius > kLifetime ? kLifetime / (theta * h_) : options_.radius;
  }

 private:
  Index folded_size() const { return 2 * pencil_->rows(); }
  bool within_reach() const { return h_ >= 0 && h_ <= options_.longest_step; }

  /// The slots of a multistep method from the entry `first` on, with F_0 as it was given.
  Span<const double* const> history(Index first) {
    for (int slot = Schedule::kForcingSlot; slot < schedule_.slots(); ++slot) {
      const bool apart = slot == Schedule::kForcingSlot && !schedule_.increment_form;
      history_[slot] = (apart ? forcing_ : slots_[slot]).data() + first;
    }
    return {history_.data(), schedule_.slots()};
  }

  void make_slots() {
    slots_.assign(schedule_.slots(), {});
    slots_[Schedule::kForcingSlot] = pencil_->make_vector();
    for (int slot = 0; slot < schedule_.history_slots; ++slot)
      slots_[Schedule::slot_of_row(slot)] = pencil_->make_vector();
    forcing_ = schedule_.multistep() && !schedule_.increment_form ? pencil_->make_vector() : Array();
    Index widest = 1;
    for (const Level& level : schedule_.levels) {
      widest = std::max<Index>(widest, level.rows);
      for (int r = 0; r < level.stages; ++r) {
        slots_[Schedule::slot_of_row(level.first_row + r)] = pencil_->make_vector();
      }
    }
    increments_.assign(widest, Array(folded_size()));
  }

  void make_batches() {
    nodes_.clear();
    sums_.clear();
    levels_.clear();
    for (const Level& level : schedule_.levels) levels_.push_back(gather(level.first_row, level.rows));
    if (schedule_.multistep()) {
      nodes_ = {1};
      sums_.resize(1);
    } else {
      dense_ = gather(schedule_.state_row, 1);
    }
    times_.resize(nodes_.size());
  }

  /// One sum for each node of each of the rows.
  std::vector<Batch> gather(int first_row, int rows) {
    std::vector<Batch> batches;
    for (int slot = Schedule::kForcingSlot; slot < schedule_.slots(); ++slot) {
      for (int r = 0; r < rows; ++r) {
        const std::vector<Weight>& weights = schedule_.rows[first_row + r].weights;
        if (slot >= length(weights)) continue;
        for (const PhiTerm& term : weights[slot]) {
          enter(batches, pencil_->start(slots_[slot]), term, increments_[r].data());
        }
      }
    }
    for (const Batch& batch : batches) sums_.resize(std::max(sums_.size(), batch.sums.size()));
    return batches;
  }

  void enter(std::vector<Batch>& batches, const double* input, const PhiTerm& term, double* out) {
    require(term.order > 0, "the form RESOLVENT applies phi_0 to the state alone");
    if (batches.empty() || batches.back().inputs.back() != input) {
      if (batches.empty() || length(batches.back().inputs) == kMaxInputs) batches.emplace_back();
      batches.back().inputs.push_back(input);
    }
    Batch& batch = batches.back();
    auto sum = std::find_if(batch.sums.begin(), batch.sums.end(),
                            [&](const PhiSum& other) { return other.out == out && other.time == term.node; });
    if (sum == batch.sums.end()) sum = batch.sums.insert(sum, {term.node, {}, out});
    sum->coefficients[batch.inputs.size() - 1][term.order] += term.coefficient;
    if (std::find(nodes_.begin(), nodes_.end(), term.node) == nodes_.end()) nodes_.push_back(term.node);
  }

  void load_slot(Index slot, const double* x) {
    const Isa isa = options_.isa;
    if (slot == Schedule::kStateSlot) return pencil_->fold(isa, x, pencil_->start(y_));
    double* folded = pencil_->start(slots_[slot]);
    if (pencil_->has_mass()) {
      pencil_->fold(isa, x, pencil_->start(scratch_));
      pencil_->multiply_mass(isa, pencil_->start(scratch_), folded);
    } else {
      pencil_->fold(isa, x, folded);
    }
    if (slot == Schedule::kForcingSlot && !schedule_.increment_form) {
      std::copy_n(slots_[slot].data(), forcing_.size(), forcing_.data());
      pencil_->add_product(isa, pencil_->start(y_), folded);
    }
  }

  /// The rows of `batches`, with each phi_k(c h B) replaced by theta^k phi_k(theta c h B).
  void compute(const std::vector<Batch>& batches, double theta, Span<Vector> rows) {
    for (const Batch& batch : batches) {
      for (Index s = 0; s < length(batch.sums); ++s) {
        PhiSum& sum = sums_[s] = batch.sums[s];
        sum.time *= theta * h_;
        for (auto& by_order : sum.coefficients) {
          double factor = h_;
          for (int k = 1; k <= kMaxPhiOrder; ++k) by_order[k] *= factor *= theta;
        }
      }
      const FlushDenormals flush;
      solver_->add(batch.inputs, {sums_.data(), length(batch.sums)});
    }
    for (Index r = 0; r < rows.size(); ++r) {
      pencil_->unfold(options_.isa, pencil_->start(y_), increments_[r].data(), rows[r].data());
    }
  }

  /// out = a x + y
  static void add(double a, const double* x, const Array& y, Array& out) {
    assign_over(length(out), out.data(), [a, x, y = y.data()](auto lanes, Index i) {
      return a * lanes.load(x + i) + lanes.load(y + i);
    });
  }

  /// A row of a multistep method at the fraction theta of the step, by one solve for each pole.
  void solve(const SlotPolynomial& p, bool from_start, double theta, Vector& out) {
    PhiSum sum{theta * h_, {}, increments_[0].data(), std::max(p.powers, 1)};
    const bool has_phi_1 = from_start || p.coefficients[0] != SlotShares{};
    sum.rough = options_.rough_corrections && !has_phi_1 && !schedule_.increment_form;
    std::array<const double*, kMaxInputs> inputs{};
    Index count = 0;
    if (from_start) {
      sum.coefficients[0][1] = theta * h_;
      inputs[count++] = pencil_->start(slots_[Schedule::kForcingSlot]);
    }
    const auto flush_inputs = [&] {
      const FlushDenormals flush;
      if (count > 0) solver_->add({inputs.data(), std::exchange(count, 0)}, {&sum, 1});
    };
    for (int slot = Schedule::slot_of_row(0); slot < schedule_.slots(); ++slot) {
      const auto is_read = [slot](const auto& power) { return power[slot] != 0; };
      if (std::none_of(p.coefficients.begin(), p.coefficients.begin() + p.powers, is_read)) continue;
      if (count == kMaxInputs) flush_inputs();
      double factor = theta * h_;  // h m! theta^(m+1)
      for (int m = 0; m < p.powers; factor *= ++m * theta)
        sum.coefficients[count][m + 1] = factor * p.coefficients[m][slot];
      inputs[count++] = pencil_->start(slots_[slot]);
    }
    flush_inputs();
    pencil_->unfold(options_.isa, from_start ? pencil_->start(y_) : nullptr, increments_[0].data(),
                    out.data());
  }

  /// The time in which y, at its present rate, decays by most_decay; or `h` if it is clear that this will do.
  double decay_limit(double h) const {
    const double* y = pencil_->start(y_);
    const double* slope = pencil_->start(slots_[Schedule::kForcingSlot]);
    const double rate = vectorised(options_.isa, [&](auto lanes) {
      // The vectors have room for a whole pack beyond their rows. What lies there is too little to matter.
      typename decltype(lanes)::Pack square{};
      auto product = square;
      for (Index i = 0; i < folded_size(); i += lanes.kWidth) {
        square += lanes.load(y + i) * lanes.load(y + i);
        product += lanes.load(y + i) * lanes.load(slope + i);
      }
      return -lanes.sum(product) / lanes.sum(square);
    });
    // Only A decays for free. What F adds to the rate is the business of the error estimate.
    const double decay = std::min(rate, options_.radius);
    if (!(h * decay > options_.most_decay) || is_negligible()) return h;
    return options_.most_decay / decay;
  }

  /// Whether the last state was within the tolerance of zero.
  bool is_negligible() const {
    if (weights_ == nullptr) return false;
    for (Index i = 0; i < length(state_); ++i) {
      if (std::abs(state_[i]) * weights_->data()[i] > 1) return false;
    }
    return true;
  }

  std::shared_ptr<const FoldedPencil> pencil_;
  ResolventOptions options_;
  Schedule schedule_;
  std::optional<PhiSolver> solver_;
  double h_ = 0;
  const Vector* weights_ = nullptr;

  Array state_;                    // the last state row, in the user's coordinates
  Array y_;                        // folded, as are all below; zero if the schedule starts from zero
  std::vector<Array> slots_;       // times m; slot 1 has A y added
  std::vector<Array> increments_;  // one for each row of a level; zero between calls
  Array forcing_;                  // slot 1 without A y, for a multistep method
  Array scratch_;
  std::array<const double*, SlotPolynomial::kMaxSlots> history_{};

  std::vector<std::vector<Batch>> levels_;
  std::vector<Batch> dense_;
  SlotPolynomial dense_polynomial_;
  std::vector<double> nodes_;  // in order of first use
  std::vector<double> times_;
  std::vector<PhiSum> sums_;
};

}  // namespace

std::unique_ptr<Operator> make_resolvent_operator(std::shared_ptr<const FoldedPencil> pencil,
                                                  const ResolventOptions& options) {
  return std::make_unique<ResolventOperator>(std::move(pencil), options);
}

}  // namespace schurstep::resolvent
