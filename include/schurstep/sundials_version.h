/* The version of SUNDIALS that a program is compiled with. */
#ifndef SCHURSTEP_SUNDIALS_VERSION_H
#define SCHURSTEP_SUNDIALS_VERSION_H

#include <sundials/sundials_config.h>

#define SCHURSTEP_SINCE(major, minor, patch)                                                 \
  (SUNDIALS_VERSION_MAJOR * 10000 + SUNDIALS_VERSION_MINOR * 100 + SUNDIALS_VERSION_PATCH >= \
   10000 * (major) + 100 * (minor) + (patch))

#endif
