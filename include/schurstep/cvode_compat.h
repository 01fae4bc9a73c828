/* Runs an unchanged CVODE program on schurstep, or a CVODES program without sensitivities and quadratures:
 *
 *   cc -include schurstep/cvode_compat.h program.c $(pkg-config --cflags --libs schurstep) -lsundials_cvode
 *
 * It works as <schurstep/arkstep_compat.h> does, and a program may have both.
 * <schurstep/cvode_calls.h> and <schurstep/cvodes_calls.h> say what each call does. */
#ifndef SCHURSTEP_CVODE_COMPAT_H
#define SCHURSTEP_CVODE_COMPAT_H

#ifndef __PRAGMA_REDEFINE_EXTNAME
#error "schurstep/cvode_compat.h needs a compiler with #pragma redefine_extname, such as GCC or Clang"
#endif

#pragma redefine_extname CVodeCreate SchurStepCvCreate
#pragma redefine_extname CVodeFree SchurStepCvFree

#define SCHURSTEP_PRAGMA(text) _Pragma(#text)
#define SCHURSTEP_CALL(theirs, ours, name, arguments, verdict) \
  SCHURSTEP_PRAGMA(redefine_extname theirs##name ours##name)
#define SCHURSTEP_CVODES(name, verdict) SCHURSTEP_PRAGMA(redefine_extname name SchurStepNo##name)
#include <schurstep/cvode_calls.h>
#include <schurstep/cvodes_calls.h>
#undef SCHURSTEP_CVODES
#undef SCHURSTEP_CALL
#undef SCHURSTEP_PRAGMA

#endif
