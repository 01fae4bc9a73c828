#include "operator/mass/mass_plan.hpp"

#include "backend/error.hpp"
#include "backend/linear_solver.hpp"

namespace schurstep {

Plan plan_with_mass(const PlanRequest& request) {
  const auto solver = make_linear_solver(*request.mass);
  require(solver != nullptr, "the mass matrix is singular");
  DenseMatrix quotient = request.matrix->to_dense();
  for (Index j = 0; j < quotient.columns(); ++j) solver->solve(quotient.column(j));
  PlanRequest reduced = request;
  reduced.mass = nullptr;
  reduced.matrix = std::make_shared<Matrix>(std::move(quotient));
  return make_plan(reduced);
}

}  // namespace schurstep
