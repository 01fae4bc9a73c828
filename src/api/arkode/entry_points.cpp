// An entry point for each row of arkstep_calls.h, with the signature that SUNDIALS declares for it.
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_bandpre.h>
#include <arkode/arkode_bbdpre.h>
#include <arkode/arkode_erkstep.h>
#include <schurstep/multirate.h>

#include "api/arkode/adapted.hpp"
#include "api/ported/verdicts.hpp"

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

using namespace schurstep;

#define DIALECT compat
#define FOREIGN(function, ...) function(__VA_ARGS__)
#define MASS(...) \
  compat::with_solver(call, &Ported::has_mass_solver, ARKLS_MASSMEM_NULL, [&] { return ACTS(__VA_ARGS__); })

#include <schurstep/arkstep_calls.h>

#undef DIALECT
#undef FOREIGN
