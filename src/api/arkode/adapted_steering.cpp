// The adapted calls that steer adaptive steps. As in ARKODE, a value out of range restores the default.
#include <algorithm>

#include "api/arkode/adapted.hpp"

namespace schurstep::compat {
namespace {

StepRules::Options& rules(SchurStepMem mem) { return mem->integrator.rules.options; }

}  // namespace

void SetAdaptivityFn(SchurStepMem mem, ARKAdaptFn function, void* data) {
  mem->integrator.controller.advisor.reset();
  rules(mem).adaptivity = function;
  rules(mem).adaptivity_data = data;
}

// ARKODE's built-in controllers are tuned to its methods. Choosing one restores ours.

void SetAdaptivityMethod(SchurStepMem mem, int method, int /*defaults*/, int /*by_order*/,
                         const double* /*parameters*/) {
  constexpr int kMethods = 6;
  require(method >= 0 && method < kMethods, "there is no such adaptivity method");
  SetAdaptivityFn(mem, nullptr, nullptr);
}

void SetOptimalParams(SchurStepMem mem) {
  SetAdaptivityFn(mem, nullptr, nullptr);
  rules(mem).safety = rules(mem).bias = rules(mem).growth = std::nullopt;
}

#if SCHURSTEP_SINCE(7, 3, 0)
void SetAdaptControllerByName(SchurStepMem mem, const char* name) {
  constexpr std::string_view kNames[] = {"Soderlind", "PID",   "PI",    "I",    "ExpGus", "ImpGus",
                                         "ImExGus",   "H0211", "H0321", "H211", "H312"};
  require(name && std::count(std::begin(kNames), std::end(kNames), name) > 0,
          "there is no controller of that name");
  SetAdaptivityFn(mem, nullptr, nullptr);
}
#endif

void SetStabilityFn(SchurStepMem mem, ARKExpStabFn function, void* data) {
  rules(mem).stability = function;
  rules(mem).stability_data = data;
}

void SetCFLFraction(SchurStepMem mem, double fraction) {
  require(SCHURSTEP_SINCE(7, 0, 0) || std::isnan(fraction) || fraction < 1,
          "the CFL fraction is not below 1");
  rules(mem).stable_fraction = only_if(fraction > 0, fraction);
}

void SetSafetyFactor(SchurStepMem mem, double safety) {
  require(std::isnan(safety) || safety <= 1, "the safety factor is above 1");
  rules(mem).safety = only_if(safety > 0, safety);
}

void SetErrorBias(SchurStepMem mem, double bias) { rules(mem).bias = only_if(bias >= 1, bias); }
}  // namespace schurstep::compat
