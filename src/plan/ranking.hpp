// The cost model: puts the forms that offer to serve a request in order, and builds the first that holds.
#pragma once

#include "core/error.hpp"
#include "form/candidate.hpp"

namespace schurstep {

/// Why an offer cannot serve.
struct Refusal {
  std::string form;
  Failure code;
  std::string reason;
};

class Ranking {
 public:
  /// `request` must outlive this object.
  explicit Ranking(const PlanRequest& request) : request_(request) {}

  /// Ranks an offer by its set-up plus the steps of the workload, or notes why it cannot serve.
  void add(const std::string& name, Offer offer);
  /// Whether no offer is within the limits of memory and accuracy.
  bool empty();
  const std::vector<Refusal>& refusals() const { return refusals_; }
  std::optional<Candidate> best();
  /// Builds the candidates in turn until one passes its check. Throws Error if none does.
  Plan build_best();

 private:
  struct Entry {
    Candidate candidate;
    double handicap;  ///< a factor on its costs, for missing the accuracy
    double cost;
  };

  /// Makes the entry at `place`, if there is one, a true quote and no bound. Returns whether there is one.
  bool settle(Index place);
  std::string explain(Index winner) const;
  void arrange_review(Index winner, Plan& plan) const;

  const PlanRequest& request_;
  std::vector<Entry> entries_;  // cheapest first
  std::vector<Refusal> refusals_;
};

}  // namespace schurstep
