// The RESOLVENT form as an Operator.
#pragma once

#include "core/statistics.hpp"
#include "form/operator.hpp"
#include "form/resolvent/folded_pencil.hpp"
#include "form/resolvent/poles.hpp"

namespace schurstep::resolvent {

struct ResolventOptions {
  const Poles* poles = nullptr;
  /// Spectrum::radius.
  double radius = 0;
  /// Steps up to this keep the spectrum of h inv(M) A within reach of the poles. Longer ones are refused.
  double longest_step = kInfinity;
  /// Steps up to this have a small enough rounding error. Longer ones are advised against.
  double longest_accurate_step = kInfinity;
  /// The error of a step is in proportion to y at its start, so a step is advised against if y would shrink
  /// by more e-foldings than this.
  double most_decay = kInfinity;
  /// The room for factors.
  double factor_bytes = kInfinity;
  Isa isa = best_isa();
  /// Whether the corrections of a multistep method may take Poles::rough_residues.
  bool rough_corrections = false;
  WorkCounter counter{};
};

std::unique_ptr<Operator> make_resolvent_operator(std::shared_ptr<const FoldedPencil> pencil,
                                                  const ResolventOptions& options);

}  // namespace schurstep::resolvent
