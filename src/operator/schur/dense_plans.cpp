#include "operator/schur/dense_plans.hpp"

#include "backend/error.hpp"
#include "operator/matrix_form.hpp"
#include "operator/modal/modal_operator.hpp"
#include "operator/schur/decomposition.hpp"
#include "operator/schur/dense_basis.hpp"
#include "operator/schur/split.hpp"

namespace schurstep {

Plan plan_schur(const PlanRequest& request) {
  Decomposition d = decompose(*request.matrix, growth_bound(request.fixed_step ? 1e-10 : request.tolerance));
  return {
      make_modal_operator({make_dense_basis(std::move(d.vectors), std::move(d.duals)), std::move(d.modes)}),
      request.form == Form::split ? "SPLIT" : "SCHUR", ""};
}

Plan plan_split(const PlanRequest& request) {
  if (request.matrix->is_symmetric()) return plan_schur(request);
  Splitting s = split(*request.matrix);
  auto coupling = [upper = std::move(s.upper)](const double* x, double* out) { add_coupling(upper, x, out); };
  return {
      make_modal_operator({make_dense_basis(std::move(s.vectors)), std::move(s.modes)}, std::move(coupling)),
      "SPLIT", ""};
}

Plan plan_matrix(const PlanRequest& request) {
  return {make_matrix_operator(request.matrix->to_dense()), "MATRIX", ""};
}

}  // namespace schurstep
