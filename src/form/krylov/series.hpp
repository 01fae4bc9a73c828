// The rows of a multistep method as polynomials in A whose coefficients are known beforehand.
//
// A projection keeps a basis and takes inner products. Clenshaw's recurrence for a Faber series keeps two
// vectors and takes none, so several of its products can share one pass over a sparse A.
#pragma once

#include "form/krylov/faber_table.hpp"
#include "form/krylov/projector.hpp"
#include "form/krylov/recipe.hpp"
#include "form/krylov/row_product.hpp"

namespace schurstep::krylov {

/// What a series needs to know of A.
struct SeriesSource {
  RowProduct product;
  Enclosure enclosure;
  double product_cost;
};

/// Only the constructor allocates. The vectors must have arrays, and not be distributed.
class Series {
 public:
  /// The vectors that it takes.
  static constexpr int kVectors = SlotPolynomial::kMaxPowers + 3;
  /// Modelled seconds for a term of a series of that many vectors.
  static double term_cost(double product_cost, Index size, double inputs);

  /// `source` must outlive this object.
  Series(const SeriesSource& source, const Vector& model);

  /// out = u(theta), where u' = h (A u + sum_m s^m forcing[m] . slots) from `start`, or else from zero.
  /// Returns false if no series can meet the goal, or the data are not finite.
  bool solve(const Goal& goal, const Vector* start, Span<const std::vector<double>> forcing,
             const std::vector<Vector>& slots, double theta, Vector& out);
  /// The source has changed.
  void forget_table() { time_ = 0; }
  double cost() const { return cost_; }

 private:
  /// A vector, and the series in A that is applied to it.
  struct Input {
    Vector vector;
    std::vector<double> series;
    Index terms = 0;
  };

  bool aim(double time);
  bool gather_one(Span<const std::vector<double>> forcing, const std::vector<Vector>& slots, double theta);
  void gather_powers(const Vector* start, Span<const std::vector<double>> forcing,
                     const std::vector<Vector>& slots, double theta);
  bool truncate(const Goal& goal);
  void sum();
  void add_term(Index j, Index first, Index end);

  const SeriesSource& source_;
  FaberTable table_;
  double time_ = 0;  // of the table; zero if there is none
  std::vector<Input> inputs_;
  Index count_ = 0;            // of the inputs in use
  Index terms_ = 0;            // of the longest series
  std::array<Array, 2> sums_;  // Clenshaw's b_j, by the parity of j
  Array product_;
  double cost_ = 0;
};

}  // namespace schurstep::krylov
