#include "linalg/symmetry.hpp"

#include <algorithm>
#include <cmath>
#include <queue>

#include "core/error.hpp"
#include "linalg/rows.hpp"

namespace schurstep {
namespace {

/// A scaling by more than this leaves no digits to any bound on an error.
constexpr double kWidestScaling = 1e8;
/// An entry of this share of its diagonal has nearly all its digits.
constexpr double kStrongLink = 1.0 / 16;

/// Walks the graph, where an edge asks that w_j / w_i = A_ij / A_ji.
class WeightWalk {
 public:
  WeightWalk(const Matrix& a, const Matrix* mass, Symmetry::Signs signs, Symmetry& result)
      : a_(a),
        mass_(mass),
        signs_(signs),
        result_(result),
        masses_(a.size()),
        // Each entry was rounded by whoever assembled it, and round a cycle those errors add as a random
        // walk.
        slack_(16 * kEpsilon * std::sqrt(static_cast<double>(a.size()))) {
    for (Index i = 0; mass && i < a.size(); ++i) diagonal_.push_back((*mass)(i, i));
  }

  /// Takes the strong edges first: a small entry may be what was left of a sum, and have few good digits.
  void walk_component(Index root) {
    if (masses_[root] != 0) return;
    least_ = most_ = 1;
    settle(root, 1);
    while (result_.objection.empty() && !(settled_.empty() && weak_.empty())) {
      if (settled_.empty()) {
        if (masses_[weak_.top().unknown] == 0) settle(weak_.top().unknown, weak_.top().mass);
        weak_.pop();
        continue;
      }
      follow_row(a_, settled_.front());
      if (mass_) follow_row(*mass_, settled_.front());
      settled_.pop();
    }
  }

 private:
  /// A mass that an edge proposes for an unknown.
  struct Proposal {
    double strength;
    Index unknown;
    long double mass;

    bool operator<(const Proposal& other) const { return strength < other.strength; }
  };

  void settle(Index i, long double mass) {
    masses_[i] = mass;
    settled_.push(i);
    result_.masses[i] = static_cast<double>(mass);
    least_ = std::min(least_, result_.masses[i]);
    most_ = std::max(most_, result_.masses[i]);
    result_.spread = std::max(result_.spread, most_ / least_);
    if (result_.spread <= kWidestScaling * kWidestScaling) return;
    result_.objection =
        format("A is far from normal: only a scaling by over %g makes it symmetric", kWidestScaling);
  }

  void follow_row(const Matrix& matrix, Index i) {
    const double diagonal = matrix(i, i);
    each_in_row(matrix, i, [&](Index j, double entry) {
      if (j == i || entry == 0 || !result_.coupled[j] || !result_.objection.empty()) return;
      const double back = matrix(j, i);
      long double ratio = back == 0 ? 0 : static_cast<long double>(entry) / back;
      if (mass_) ratio = ratio * diagonal_[j] / diagonal_[i];
      if (ratio < 0 && signs_ == Symmetry::Signs::any) ratio = -ratio, result_.has_skew_links = true;
      if (!(ratio > 0)) return object(i, j, "differ in sign");
      const double strength = std::min(1.0, std::abs(entry / diagonal));
      const long double mass = masses_[i] * ratio;
      if (masses_[j] == 0) return strength >= kStrongLink ? settle(j, mass) : weak_.push({strength, j, mass});
      if (strength * std::abs(mass - masses_[j]) > slack_ * std::min(mass, masses_[j]))
        object(i, j, "stay unequal when the rows are scaled to make the others symmetric");
    });
  }

  void object(Index i, Index j, const char* fault) {
    result_.objection = format("the spectrum may not be real: the entries (%td, %td) and (%td, %td) %s",
                               std::min(i, j), std::max(i, j), std::max(i, j), std::min(i, j), fault);
  }

  const Matrix& a_;
  const Matrix* mass_;
  Symmetry::Signs signs_;
  Symmetry& result_;
  std::vector<double> diagonal_;     // of M
  std::vector<long double> masses_;  // zero until reached
  std::queue<Index> settled_;        // whose rows are still to be followed
  std::priority_queue<Proposal> weak_;
  double slack_;
  double least_ = 1;  // of this component
  double most_ = 1;
};

}  // namespace

Symmetry::Symmetry(const Matrix& a, const Matrix* mass, Signs signs)
    : masses(a.size(), 1), coupled(a.size()) {
  for (Index i = 0; i < a.size(); ++i) {
    const auto is_diagonal = [i](Index j, double value) { return j == i || value == 0; };
    coupled[i] = !all_in_row(a, i, is_diagonal) || (mass && !all_in_row(*mass, i, is_diagonal));
    if (mass && (*mass)(i, i) == 0) objection = "the mass matrix is not positive definite";
  }
  if (!mass && a.is_symmetric()) return;
  WeightWalk walk(a, mass, signs, *this);
  for (Index i = 0; i < a.size() && objection.empty(); ++i) {
    if (coupled[i]) walk.walk_component(i);
  }
}

}  // namespace schurstep
