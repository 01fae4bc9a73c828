#include "form/krylov/rational_plan.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "form/krylov/rational_projection.hpp"

namespace schurstep::rational {
namespace {

/// The slots, sums and pieces of a step.
constexpr double kOtherVectors = 28;
/// This share of the changes of h are large enough to need new factors.
constexpr double kRefactoredShare = 0.15;
/// Ringing is followed in short pieces, each with a full basis. This much of it costs as much as a step.
constexpr double kRadiansPerStepCost = 1;
/// What a step with a lagged A takes on average.
constexpr double kLaggedSolves = 4.4;
constexpr double kLaggedFactors = 0.35;

krylov::Product product_of(std::shared_ptr<const Matrix> a, const Matrix* mass) {
  std::shared_ptr<LinearSolver> solver = mass ? make_linear_solver(*mass) : nullptr;
  require(!mass || solver, "the mass matrix is singular");
  return [a = std::move(a), solver](const Vector& x, Vector& out) {
    a->multiply(x.data(), out.data());
    if (solver) solver->solve(out.data());
  };
}

/// About the fastest lightly damped oscillation that two unknowns make together. It only steers the choice of
/// form, so a ringing that it misses costs time and no accuracy.
double ringing_of(const Matrix& a) {
  if (a.is_symmetric()) return 0;
  double fastest = 0;
  a.for_each([&](Index i, Index j, double value) {
    if (value > 0 || i == j) return;
    const double square = -value * a(j, i);
    if (square <= fastest * fastest) return;
    if (std::sqrt(square) > std::abs(a(i, i)) + std::abs(a(j, j))) fastest = std::sqrt(square);
  });
  return fastest;
}

/// Each level is a projection, with one solve for each power of its polynomial and about one for each
/// digit that is asked for. A run whose solution travels far takes more, which Operator::spent() shows.
double step_cost(const PlanRequest& request, const costs::Lu& lu) {
  const double digits =
      -std::log10(std::clamp(request.tolerance, kEpsilon, 1.0)) + (request.fixed_step ? 2 : 0);
  const double order = std::floor(3 + digits);
  const double each =
      order * lu.solve + costs::rational_projection(static_cast<double>(request.matrix->size()), order);
  return request.work.projected_levels() / request.work.projected_reach() * each +
         request.work.step_changes * kRefactoredShare * lu.factor;
}

}  // namespace

decltype(krylov::KrylovOptions::projector) rational_projector(std::shared_ptr<ShiftedSystem> system) {
  return [system = std::move(system)](const Vector& model) {
    return std::make_unique<Projection>(*system, model);
  };
}

Offer offer_rational(const PlanRequest& request) {
  const SolverCosts solver({*request.matrix, request.mass.get()});
  const auto n = static_cast<double>(request.matrix->size());
  Candidate candidate;
  candidate.name = "RATIONAL";
  candidate.setup_cost = solver.lu.analysis + solver.lu.factor +
                         costs::rational_setup(n, static_cast<double>(request.matrix->nonzeros()));
  const double ringing = ringing_of(*request.matrix) / (request.mass ? request.mass->norm() : 1);
  candidate.step_cost = [cost = step_cost(request, solver.lu), ringing](double h) {
    return cost * (1 + std::abs(h) * ringing / kRadiansPerStepCost);
  };
  candidate.bytes = solver.bytes + sizeof(double) * n * (Basis::kVectors + kOtherVectors);
  candidate.build = [a = request.matrix, mass = request.mass, name = solver.name,
                     fixed_step = request.fixed_step] {
    krylov::KrylovOptions options;
    options.fixed_step = fixed_step;
    options.projector = rational_projector(std::make_shared<ShiftedSystem>(a, mass));
    return Plan{krylov::make_krylov_operator(product_of(a, mass.get()), options),
                format("RATIONAL, n = %td", a->size()),
                format("%s - tau A is factored as %s, and again when the step size has changed severalfold.\n"
                       "Solves with it build Krylov bases of at most %td vectors.\n",
                       mass ? "M" : "I", name, Basis::kCapacity)};
  };
  return {std::move(candidate), {}};
}

Offer offer_lagged(const PlanRequest& request) {
  const SolverCosts solver({*request.matrix, request.mass.get()});
  Candidate candidate;
  candidate.name = "RATIONAL";
  candidate.setup_cost = solver.lu.analysis + solver.lu.factor;
  candidate.step_cost = [cost = kLaggedSolves * solver.lu.solve +
                                kLaggedFactors * solver.lu.factor](double /*h*/) { return cost; };
  candidate.bytes =
      solver.bytes + sizeof(double) * static_cast<double>(request.matrix->size()) * kOtherVectors;
  candidate.build = [a = request.matrix, mass = request.mass, name = solver.name] {
    const auto system = std::make_shared<ShiftedSystem>(a, mass);
    krylov::KrylovOptions options;
    options.shifted_solver = system;
    options.projector = rational_projector(system);
    return Plan{
        krylov::make_krylov_operator(product_of(a, mass.get()), options),
        format("RATIONAL, n = %td", a->size()),
        format("The Jacobian drifts, so it is lagged, and taken again when the corrector converges slowly.\n"
               "%s - tau A is factored as %s. Two solves with it stand for the exponential.\n",
               mass ? "M" : "I", name)};
  };
  return {std::move(candidate), {}};
}

}  // namespace schurstep::rational
