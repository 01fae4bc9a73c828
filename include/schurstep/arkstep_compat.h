/* Runs an unchanged ARKStep or ERKStep program on schurstep:
 *
 *   cc -include schurstep/arkstep_compat.h program.c $(pkg-config --cflags --libs schurstep)
 *
 * The program still sees SUNDIALS' own declarations. This header only tells the compiler to link each of
 * those names to an entry point of schurstep, which passes any handle that is not schurstep's on to ARKODE.
 * It reads no header of the C library, so feature macros that the program defines later keep their effect.
 * <schurstep/arkstep_calls.h> says what each call does. */
#ifndef SCHURSTEP_ARKSTEP_COMPAT_H
#define SCHURSTEP_ARKSTEP_COMPAT_H

#ifndef __PRAGMA_REDEFINE_EXTNAME
#error "schurstep/arkstep_compat.h needs a compiler with #pragma redefine_extname, such as GCC or Clang"
#endif

#pragma redefine_extname ARKStepCreate SchurStepArkCreate
#pragma redefine_extname ERKStepCreate SchurStepErkCreate
#pragma redefine_extname ARKStepFree SchurStepArkFree
#pragma redefine_extname ERKStepFree SchurStepErkFree
#pragma redefine_extname ARKodeFree SchurStepOdeFree

#define SCHURSTEP_PRAGMA(text) _Pragma(#text)
#define SCHURSTEP_CALL(theirs, ours, name, arguments, verdict) \
  SCHURSTEP_PRAGMA(redefine_extname theirs##name ours##name)
#include <schurstep/arkstep_calls.h>
#undef SCHURSTEP_CALL
#undef SCHURSTEP_PRAGMA

/* Calls that can never succeed. A call does not compile, and any other use does not link. */
#pragma redefine_extname ARKBraid_Create schurstep_does_not_support_XBraid
#pragma redefine_extname ARKBraid_TakeStep schurstep_does_not_support_XBraid_steps
#pragma redefine_extname ARKStepCreateAdjointStepper schurstep_does_not_support_adjoints
#pragma redefine_extname ERKStepCreateAdjointStepper schurstep_does_not_support_explicit_adjoints

#if __has_attribute(__error__)
#ifdef __cplusplus
extern "C" {
#endif

/* SUNDIALS' names, without its headers. NOLINTBEGIN */
struct _braid_App_struct;
struct _generic_N_Vector;
struct SUNAdjointStepper_;
struct SUNContext_;
typedef int (*SchurStepAdjointFn)(double, struct _generic_N_Vector*, struct _generic_N_Vector*,
                                  struct _generic_N_Vector*, void*);

__attribute__((__error__("schurstep does not support XBraid"))) int ARKBraid_Create(
    void*, struct _braid_App_struct**);
__attribute__((__error__("schurstep does not support XBraid"))) int ARKBraid_TakeStep(
    void*, double, double, struct _generic_N_Vector*, int*);
__attribute__((__error__("schurstep does not support adjoints"))) int ARKStepCreateAdjointStepper(
    void*, SchurStepAdjointFn, SchurStepAdjointFn, double, struct _generic_N_Vector*, struct SUNContext_*,
    struct SUNAdjointStepper_**);
__attribute__((__error__("schurstep does not support adjoints"))) int ERKStepCreateAdjointStepper(
    void*, SchurStepAdjointFn, double, struct _generic_N_Vector*, struct SUNContext_*,
    struct SUNAdjointStepper_**);
/* NOLINTEND */

#ifdef __cplusplus
}
#endif
#endif

#endif
