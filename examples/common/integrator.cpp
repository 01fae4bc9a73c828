#include "common/integrator.hpp"

#include <strings.h>

#include <utility>

namespace example {
namespace {

SchurStepForm form_named(const std::string& name) {
  constexpr std::pair<const char*, SchurStepForm> kForms[] = {
      {"auto", SCHURSTEP_FORM_AUTO},           {"schur", SCHURSTEP_FORM_SCHUR},
      {"split", SCHURSTEP_FORM_SPLIT},         {"matrix", SCHURSTEP_FORM_MATRIX},
      {"resolvent", SCHURSTEP_FORM_RESOLVENT}, {"krylov", SCHURSTEP_FORM_KRYLOV},
      {"diagonal", SCHURSTEP_FORM_DIAGONAL},   {"blocks", SCHURSTEP_FORM_BLOCKS},
      {"grid", SCHURSTEP_FORM_GRID},           {"rational", SCHURSTEP_FORM_RATIONAL}};
  for (const auto& [known, form] : kForms) {
    if (strcasecmp(name.c_str(), known) == 0) return form;
  }
  throw UsageError("unknown form '" + name + "'");
}

/// Failures become exceptions, so only warnings are printed here.
void print_warnings(int flag, const char* /*module*/, const char* function, char* message, void* /*data*/) {
  if (flag == ARK_WARNING) std::fprintf(stderr, "warning from %s: %s\n", function, message);
}

}  // namespace

void Settings::add_to(Options& options) {
  options.add("tolerance", &tolerance, "relative and absolute tolerance");
  options.add("atol", &absolute_tolerance, "absolute tolerance, if it differs");
  options.add("method", &method,
              "AUTO, ADAMS, ERK54, ERK43ZB, ERK32ZB; with --step also ERK4HO5, ERK4K, ERK4CM, EULER");
  options.add("form", &form,
              "auto, schur, split, matrix, resolvent, krylov, diagonal, blocks, grid or rational");
  options.add("step", &fixed_step, "take steps of this size, with no error control");
}

Integrator::Integrator(ARKRhsFn f, void* user_data, const Matrix& a, const Vector& y0,
                       const Settings& settings, const Context& context)
    : Integrator(SchurStepCreate(f, a.get(), 0, y0.get(), context.get()), user_data, settings) {}

Integrator::Integrator(ARKRhsFn f, void* user_data, const Vector& y0, const Settings& settings,
                       const Context& context)
    : Integrator(SchurStepCreateAdditive(nullptr, f, 0, y0.get(), context.get()), user_data, settings) {}

Integrator::Integrator(SchurStepMem memory, void* user_data, const Settings& settings) : memory_(memory) {
  if (!memory_) throw std::runtime_error("the integrator could not be created");
  const double absolute = settings.absolute_tolerance > 0 ? settings.absolute_tolerance : settings.tolerance;
  check(SchurStepSetErrHandlerFn(get(), print_warnings, nullptr));
  check(SchurStepSetUserData(get(), user_data));
  check(SchurStepSStolerances(get(), settings.tolerance, absolute));
  check(SchurStepSetMethod(get(), settings.method.c_str()));
  check(SchurStepSetForm(get(), form_named(settings.form)));
  check(SchurStepSetFixedStep(get(), settings.fixed_step));
  check(SchurStepSetMaxNumSteps(get(), -1));
}

void Integrator::check(int flag) const {
  if (flag < 0) throw std::runtime_error(SchurStepGetLastError(get()));
}

double Integrator::evolve(double tout, const Vector& y, int task) {
  double t = 0;
  check(SchurStepEvolve(get(), tout, y.get(), &t, task));
  return t;
}

void Integrator::report(double seconds, FILE* out) const {
  long steps = 0;
  long rejected = 0;
  long fe_calls = 0;
  long fi_calls = 0;
  double setup = 0;
  check(SchurStepGetNumSteps(get(), &steps));
  check(SchurStepGetNumErrTestFails(get(), &rejected));
  check(SchurStepGetNumRhsEvals(get(), &fe_calls, &fi_calls));
  check(SchurStepGetSetupTime(get(), &setup));
  check(SchurStepPrintPlan(get(), out));
  std::fprintf(out, "\nsteps  %ld (%ld more rejected; %ld calls of F)\n", steps, rejected,
               fe_calls + fi_calls);
  std::fprintf(out, "time   %.3g s (%.3g s of it to factor A)\n", seconds, setup);
}

}  // namespace example
