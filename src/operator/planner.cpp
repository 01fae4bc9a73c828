#include "operator/planner.hpp"

#include "backend/error.hpp"
#include "operator/mass/mass_plan.hpp"
#include "operator/modal/modal_operator.hpp"
#include "operator/schur/dense_plans.hpp"

namespace schurstep {
namespace {

bool is_diagonal(const Matrix& a) {
  if (a.nonzeros() > a.size()) return false;
  bool diagonal = true;
  a.for_each([&diagonal](Index i, Index j, double /*value*/) { diagonal = diagonal && i == j; });
  return diagonal;
}

Plan plan_diagonal(const Matrix& a) {
  Factorization factors;
  factors.modes.reals.resize(a.size());
  a.for_each([&factors](Index i, Index /*j*/, double value) { factors.modes.reals[i] = value; });
  return {make_modal_operator(std::move(factors)), format("DIAGONAL, n = %td", a.size()),
          "A is diagonal, so there is nothing to factor and a stage costs O(n).\n"};
}

}  // namespace

Plan make_plan(const PlanRequest& request) {
  if (request.mass) return plan_with_mass(request);
  switch (request.form) {
    case Form::split:
      return plan_split(request);
    case Form::schur:
      return plan_schur(request);
    case Form::matrix:
      return plan_matrix(request);
    case Form::resolvent:
    case Form::krylov:
      throw Error(ARK_ILL_INPUT, "that form is not available");
    case Form::automatic:
      break;
  }
  return is_diagonal(*request.matrix) ? plan_diagonal(*request.matrix) : plan_schur(request);
}

}  // namespace schurstep
