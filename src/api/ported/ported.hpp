// What an integrator remembers on behalf of a program that was written for ARKStep or CVODE.
#pragma once

#include <schurstep/sundials_version.h>

#include <map>

#include "api/handle.hpp"
#include "api/ported/signature.hpp"

namespace schurstep {

struct Ported {
  ARKRhsFn fe = nullptr;
  ARKRhsFn fi = nullptr;
  ARKRhsFn solver_fi = nullptr;  ///< from SetNlsRhsFn
  bool deduces_fi = false;
  std::pair<ARKRhsFn, ARKRhsFn> integrated;  ///< the fe and fi that count
  SUNMatrix mass = nullptr;
  int order = 0;  ///< as asked for, or 0
  bool has_solver = false;
  bool has_mass_solver = false;
  /// The messages of the requests that were refused and not withdrawn, by topic. A program that ignores the
  /// flag of such a request must not get the solution of another problem.
  std::map<std::string, std::string> unmet;
#if SCHURSTEP_SINCE(7, 2, 0)
  ARKAccumError accumulation = ARK_ACCUMERROR_NONE;
#endif

  // For CVODE alone, where `fi` is null until CVodeInit.
  bool newton = true;  ///< the nonlinear solver is SUNDIALS' own Newton iteration
  bool fixed_point = false;
  bool bdf = false;
  int max_order = 0;
  bool has_tolerances = false;
  int (*monitor)(void* handle, void* user_data) = nullptr;
  long monitor_interval = 0;
};

inline Ported& ported(SchurStepMem mem) {
  if (!mem->ported) mem->ported = std::make_shared<Ported>();
  return *mem->ported;
}

/// Throws if a request was refused.
inline void require_honoured(SchurStepMem mem) {
  if (mem->ported && !mem->ported->unmet.empty())
    throw Error(Failure::invalid_input, mem->ported->unmet.begin()->second);
}

}  // namespace schurstep
