// The adapted calls that read an integrator. The entry points have checked that no pointer is NULL.
#include "api/arkode/adapted.hpp"
#include "api/multirate/outer_method.hpp"

namespace schurstep::compat {
namespace {

const Integrator& run(SchurStepMem mem) { return mem->integrator; }

}  // namespace

void GetCurrentMassMatrix(SchurStepMem mem, SUNMatrix* mass) { *mass = ported(mem).mass; }
int GetResWeights(SchurStepMem mem, N_Vector weights) { return SchurStepGetErrWeights(mem, weights); }
void GetNumAccSteps(SchurStepMem mem, long* steps) {
  *steps = run(mem).settings.adaptive() ? run(mem).statistics.attempts - run(mem).rules.stability_limited : 0;
}

void GetNumExpSteps(SchurStepMem mem, long* steps) { *steps = run(mem).rules.stability_limited; }

void GetNumRhsEvals(SchurStepMem mem, long* fe_evals, long* fi_evals) {
  *fe_evals = run(mem).system.user.counts.fe;
  *fi_evals = run(mem).system.user.counts.fi;
}

void GetTimestepperStats(SchurStepMem mem, long* stability_limited, long* accuracy_limited, long* attempts,
                         long* fe_evals, long* fi_evals, long* setups, long* error_failures) {
  GetTimestepperStats(mem, stability_limited, accuracy_limited, attempts, fe_evals, error_failures);
  GetNumRhsEvals(mem, fe_evals, fi_evals);
  GetNumLinSolvSetups(mem, setups);
}

void GetTimestepperStats(SchurStepMem mem, long* stability_limited, long* accuracy_limited, long* attempts,
                         long* evals, long* error_failures) {
  GetNumExpSteps(mem, stability_limited);
  GetNumAccSteps(mem, accuracy_limited);
  *attempts = run(mem).statistics.attempts;
  GetNumRhsEvals(mem, evals);
  *error_failures = run(mem).statistics.error_failures;
}

int PrintMem(SchurStepMem mem, FILE* out) {
  if (!out) out = stdout;
  WriteParameters(mem, out);
  return SchurStepPrintAllStats(mem, out, SUN_OUTPUTFORMAT_TABLE);
}

void WriteButcher(SchurStepMem mem, FILE* out) {
  require(out != nullptr, "the file is NULL");
  const Settings& settings = run(mem).settings;
  if (settings.adaptive() && settings.family != Family::runge_kutta) {
    std::fputs("schurstep: exponential Adams methods of variable order\n", out);
    if (settings.family == Family::adams) return;
    std::fputs("or, where it costs less,\n", out);
  }
  std::fprintf(out, "schurstep: exponential Runge-Kutta method %s, of order %d\n",
               std::string(settings.tableau->name()).c_str(), settings.tableau->order());
}

void WriteParameters(SchurStepMem mem, FILE* out) {
  WriteButcher(mem, out);
  const Settings& settings = run(mem).settings;
  std::fprintf(out, "  Relative tolerance = %g\n", run(mem).tolerances.relative());
  if (settings.adaptive()) {
    std::fprintf(out, "  Step sizes from %g to %g\n", settings.min_step, settings.max_step);
  } else {
    std::fprintf(out, "  Fixed step size = %g\n", settings.fixed_step);
  }
}

#if SCHURSTEP_SINCE(7, 2, 0)
int GetAccumulatedError(SchurStepMem mem, double* error) {
  const ARKAccumError kind = ported(mem).accumulation;
  if (kind == ARK_ACCUMERROR_NONE) {
    return mem->messenger.report(ARK_WARNING, "ARKodeGetAccumulatedError", nullptr,
                                 "errors are not being accumulated");
  }
  *error = accumulated_error(run(mem), kind);
  return ARK_SUCCESS;
}

void GetNumRhsEvals(SchurStepMem mem, int partition, long* evals) {
  require(partition <= 1, "the partition must be 0 for fe, 1 for fi, or negative for both");
  const System& system = run(mem).system;
  *evals = (partition != 1 ? system.user.counts.fe : 0) + (partition != 0 ? system.user.counts.fi : 0);
}

void GetStepDirection(SchurStepMem mem, double* direction) {
  *direction = run(mem).next_step() != 0 ? run(mem).next_step() : run(mem).settings.initial_step;
}
#endif

}  // namespace schurstep::compat
