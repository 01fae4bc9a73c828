// The adapted calls that change an integrator.
#include <algorithm>
#include <tuple>
#include <utility>

#include "api/arkode/adapted.hpp"
#include "api/multirate/outer_method.hpp"

namespace schurstep::compat {
namespace {

/// Leaves out the part of the right-hand side that is not wanted, as ARKStep does.
void select_parts(SchurStepMem mem, bool with_fe, bool with_fi) {
  Ported& given = ported(mem);
  require(!with_fe || given.fe, "the explicit right-hand side fe is NULL");
  require(!with_fi || given.fi, "the implicit right-hand side fi is NULL");
  // If ARKStep deduces fi from its stages, the function of its nonlinear solver is what it integrates.
  const ARKRhsFn fi = given.deduces_fi && given.solver_fi ? given.solver_fi : given.fi;
  const std::pair wanted{with_fe ? given.fe : nullptr, with_fi ? fi : nullptr};
  if (wanted == given.integrated) return;
  mem->integrator.system.set_functions(wanted.first, wanted.second);
  given.integrated = wanted;
}

void reselect_parts(SchurStepMem mem) {
  select_parts(mem, ported(mem).integrated.first != nullptr, ported(mem).integrated.second != nullptr);
}

/// With adaptive steps an order is tuning, made for ARKStep's methods, and the default method takes far fewer
/// steps than those of lower order.
int apply_order(SchurStepMem mem) {
  return SchurStepSetOrder(mem, mem->integrator.settings.adaptive() ? 0 : ported(mem).order);
}

struct FreeTable {
  void operator()(ARKodeButcherTable table) const { ARKodeButcherTable_Free(table); }
};
using OwnedTable = std::unique_ptr<std::remove_pointer_t<ARKodeButcherTable>, FreeTable>;

/// One of ARKODE's own tables, or null if none is `wanted`.
template <class Key>
OwnedTable load_table(bool wanted, ARKodeButcherTable (*load)(Key), Key key) {
  OwnedTable table(wanted ? load(key) : nullptr);
  require(table || !wanted, "ARKODE has no such Butcher table");
  return table;
}

int set_own_tables(SchurStepMem mem, const OwnedTable& implicit_table, const OwnedTable& explicit_table) {
  if (implicit_table && explicit_table) {
    // ARKODE's ImEx pairs, and no other two of its tables, share their weights and nodes.
    const double* b = implicit_table->b;
    require(std::equal(b, b + implicit_table->stages, explicit_table->b,
                       explicit_table->b + explicit_table->stages,
                       [](double x, double y) { return std::abs(x - y) < 1e-12; }) &&
                std::abs(implicit_table->c[1] - explicit_table->c[1]) < 1e-12,
            "the two Butcher tables are not an ImEx pair");
  }
  return SetTables(mem, implicit_table ? implicit_table->q : 0, 0, implicit_table.get(),
                   explicit_table.get());
}

}  // namespace

int ReInit(SchurStepMem mem, ARKRhsFn fe, ARKRhsFn fi, double t0, N_Vector y0) {
  require(fe || fi, "both right-hand sides are NULL");
  Ported& given = ported(mem);
  const int flag = SchurStepReInit(mem, fe, fi, t0, y0);
  if (flag != ARK_SUCCESS) return flag;
  if (fi != given.fi) given.solver_fi = nullptr;
  std::tie(given.fe, given.fi) = given.integrated = {fe, fi};
  reselect_parts(mem);
  return flag;
}

int ReInit(SchurStepMem mem, ARKRhsFn f, double t0, N_Vector y0) { return ReInit(mem, f, nullptr, t0, y0); }

int SetMassLinearSolver(SchurStepMem mem, SUNLinearSolver solver, SUNMatrix mass, int time_dependent) {
  return solver_flag(guarded(mem, "ARKStepSetMassLinearSolver", [&](Integrator& /*integrator*/) {
    require(solver != nullptr, "the linear solver is NULL");
    const int flag = SchurStepSetMassLinearSolver(mem, solver, mass, time_dependent);
    record_request(mem, "mass", flag == ARK_SUCCESS, SchurStepGetLastError(mem));
    if (std::exchange(ported(mem).has_mass_solver, true))
      SchurStepSetMassPreconditioner(mem, nullptr, nullptr);
    ported(mem).mass = mass;
  }));
}

int SetMassLSNormFactor(SchurStepMem mem, double factor) {
  if (!ported(mem).has_mass_solver) return ARKLS_MASSMEM_NULL;
  mem->integrator.system.mass.edit().solver.norm_factor = factor;
  return ARKLS_SUCCESS;
}

int SetOrder(SchurStepMem mem, int order) {
  ported(mem).order = std::clamp(order, 0, tableaus().front().order());
  return apply_order(mem);
}

// The Butcher tables choose the terms, and the order. Their coefficients do not count.

int SetTable(SchurStepMem mem, ARKodeButcherTable table) { return SetTables(mem, 0, 0, nullptr, table); }

int SetTables(SchurStepMem mem, int order, int /*embedded_order*/, ARKodeButcherTable implicit_table,
              ARKodeButcherTable explicit_table) {
  require(implicit_table || explicit_table, "there is no Butcher table");
  const bool pair = implicit_table && explicit_table;
  require(!pair || implicit_table->stages == explicit_table->stages,
          "the Butcher tables differ in their stages");
  select_parts(mem, explicit_table != nullptr, implicit_table != nullptr);
  if (pair) return SetOrder(mem, order);
  return SetOrder(mem, (implicit_table ? implicit_table : explicit_table)->q);
}

int SetTableNum(SchurStepMem mem, ARKODE_ERKTableID explicit_table) {
  return SetTableNum(mem, ARKODE_DIRK_NONE, explicit_table);
}

int SetTableNum(SchurStepMem mem, ARKODE_DIRKTableID implicit_table, ARKODE_ERKTableID explicit_table) {
  return set_own_tables(mem, load_table(implicit_table >= 0, ARKodeButcherTable_LoadDIRK, implicit_table),
                        load_table(explicit_table >= 0, ARKodeButcherTable_LoadERK, explicit_table));
}

int SetTableName(SchurStepMem mem, const char* explicit_table) {
  return SetTableName(mem, nullptr, explicit_table);
}

int SetTableName(SchurStepMem mem, const char* implicit_table, const char* explicit_table) {
  const auto names_one = [](const char* name, std::string_view none) { return name && name != none; };
  return set_own_tables(mem,
                        load_table(names_one(implicit_table, "ARKODE_DIRK_NONE"),
                                   ARKodeButcherTable_LoadDIRKByName, implicit_table),
                        load_table(names_one(explicit_table, "ARKODE_ERK_NONE"),
                                   ARKodeButcherTable_LoadERKByName, explicit_table));
}

int SetFixedStep(SchurStepMem mem, double h) {
  const int flag = SchurStepSetFixedStep(mem, h);
  return flag == ARK_SUCCESS && ported(mem).order > 0 ? apply_order(mem) : flag;
}

void SetDefaults(SchurStepMem mem) {
  Integrator& integrator = mem->integrator;
  Ported& given = ported(mem);
  given.deduces_fi = false;
  select_parts(mem, given.fe != nullptr, given.fi != nullptr);
  // The functions that process steps and stages stay, as the constraints and the roots do.
  const ProcessFn postprocess = integrator.settings.postprocess;
  integrator.settings = {};
  integrator.settings.postprocess = postprocess;
  integrator.tolerances = {};
  integrator.rules.options = {};
  integrator.controller.advisor.reset();
  if (integrator.system.sources.constant) SchurStepSetNonlinear(mem);
  given.order = 0;
}

void SetExplicit(SchurStepMem mem) { select_parts(mem, true, false); }
void SetImplicit(SchurStepMem mem) { select_parts(mem, false, true); }
void SetImEx(SchurStepMem mem) { select_parts(mem, true, true); }

void SetNlsRhsFn(SchurStepMem mem, ARKRhsFn fi) {
  ported(mem).solver_fi = fi;
  reselect_parts(mem);
}

void SetDeduceImplicitRhs(SchurStepMem mem, int deduce) {
  ported(mem).deduces_fi = deduce != 0;
  reselect_parts(mem);
}

void SetPostprocessStageFn(SchurStepMem mem, ARKPostProcessFn process) {
  mem->integrator.system.stages.set_function(process, mem->integrator.state());
}

#if SCHURSTEP_SINCE(7, 2, 0)
void SetStepDirection(SchurStepMem mem, double direction) {
  point_steps(mem->integrator.settings, direction);
}

void SetAccumulatedErrorType(SchurStepMem mem, ARKAccumError kind) {
  ported(mem).accumulation = kind;
  ResetAccumulatedError(mem);
}

void ResetAccumulatedError(SchurStepMem mem) { clear_errors(mem->integrator); }
#endif

#if SCHURSTEP_SINCE(7, 5, 0)
void SetOptions(SchurStepMem mem, const char* prefix, const char* file, int argc, char** argv) {
  refuse_options(mem, prefix && *prefix ? prefix : "arkode", file, argc, argv);
}
#endif

}  // namespace schurstep::compat
