// The rows of a multistep method as polynomials in A, or in inv(I - tau A), with no basis to keep.
//
// Let B = t A inv(I - tau A), where tau may be zero. A row starts as a Taylor series in B. While the solution
// is smooth its terms fall quickly, however stiff A is, and where A is not stiff they are all that it takes.
// The rest is a Faber series in B, whose length is known beforehand. Clenshaw's recurrence for it keeps two
// vectors and takes no inner products, so several of its products can share one pass over a sparse A.
#pragma once

#include "form/krylov/faber_table.hpp"
#include "form/krylov/projector.hpp"
#include "form/krylov/recipe.hpp"
#include "form/krylov/row_product.hpp"
#include "form/krylov/shifted_system.hpp"
#include "form/krylov/spectral_set.hpp"

namespace schurstep::krylov {

/// What a series needs to know of A.
struct SeriesSource {
  RowProduct product;
  SpectralSet set;
  double product_cost;
  /// Null for tau = 0. Otherwise the spectrum must be real, and `product` leaves out inv(M).
  std::shared_ptr<rational::ShiftedSystem> shifted{};
};

/// Only the constructor allocates. The vectors must have arrays, and not be distributed.
class Series {
 public:
  /// The vectors that it takes, with those of the source.
  static constexpr int kVectors = FaberTable::kFunctions + 6;
  /// Modelled seconds for a term of a series of that many vectors.
  static double term_cost(double product_cost, Index size, double inputs);

  /// `source` must outlive this object.
  Series(const SeriesSource& source, const Vector& model);

  /// Sets the step and the error that is allowed.
  void set_goal(const Goal& goal);
  /// out = u(theta), where u' = h (A u + sum_m s^m forcing[m] . slots) from `start`, or else from zero.
  /// Returns false if no series can meet the goal, or the data are not finite.
  bool solve(const Vector* start, Span<const std::vector<double>> forcing, const std::vector<Vector>& slots,
             double theta, Vector& out);
  /// A slot has changed. Until one that it read does, a row from a start is kept for its dense output.
  void forget_slot(Index slot);
  /// The source has changed.
  void forget_table() { time_ = 0; }
  double cost() const { return cost_; }

 private:
  using Mixture = FaberTable::Mixture;
  using Coefficients = std::array<SlotShares, SlotPolynomial::kMaxPowers>;  ///< by power, then slot

  /// A vector, and the function of B that is applied to it.
  struct Input {
    Vector vector;
    double size = 0;   ///< a bound on the WRMS norm of any contraction of it
    double noise = 0;  ///< the least error that the series can be cut to
    std::vector<double> series;
    Index terms = 0;
  };

  /// The last row from a start, whose inputs are the first `count`.
  struct Kept {
    Index count = 0;
    Index peeled = 0;
    double time = 0;
    double gamma = 0;
    double allowed = 0;
    Coefficients forcing{};
  };

  bool aim(double time);
  template <class Block>
  double measure(const Vector* x, const Block& compute);
  bool gather_one(const Coefficients& forcing, const std::vector<Vector>& slots, double theta);
  void gather_powers(const Coefficients& forcing, Index powers, const std::vector<Vector>& slots,
                     double theta);
  bool resume(const Coefficients& forcing, const std::vector<Vector>& slots, double theta);
  void absorb(const Vector& start);
  double size_of(const Vector& x, double squares) const;
  void set_function(Input& input, const Mixture& function);
  static void keep_constant(Input& input, double value);
  Index truncate(Index first, bool cut);
  double allowance(double size) const;
  void peel();
  double apply_to_first(Vector& out, bool wanted);
  void finish_peel();
  Index try_peel(Index terms);
  void sum(const Vector* start, Vector& out);
  void add_term(Index j, Index first, Index end, const Vector* start, Vector& result);

  const SeriesSource& source_;
  Goal goal_;
  double weight_ = 0;  // from the norm of the source to a bound on the WRMS norm
  FaberTable table_;
  double time_ = 0;   // of the table; zero if there is none
  double gamma_ = 0;  // tau / time_
  std::vector<Input> inputs_;
  Kept kept_;
  Index first_ = 0;   // of the inputs in use
  Index peeled_ = 0;  // those before this are added as they are
  Index count_ = 0;   // the end of those in use
  Index terms_ = 0;   // of the longest series
  double allowed_ = 0;
  Index useful_end_ = 0;  // of the peels that paid in the last trial, and its time
  double trial_time_ = 0;
  long rows_ = 0;
  std::array<Vector, 2> sums_;  // Clenshaw's b_j, by the parity of j
  Vector product_;
  double cost_ = 0;
};

}  // namespace schurstep::krylov
