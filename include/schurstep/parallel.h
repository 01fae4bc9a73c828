/* Calls for distributed vectors. It needs no header of MPI; <schurstep/schurstep.h> includes it.
 *
 * With a distributed vector, all ranks make the same calls in the same order. A SUNMatrix given to
 * SchurStepCreate, SchurStepSetMatrix or SchurStepSetMassMatrix is then the block of the calling rank, and
 * couples only its own entries. SchurStepSetMatrixTimes gives an A that couples ranks. */
#ifndef SCHURSTEP_PARALLEL_H
#define SCHURSTEP_PARALLEL_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** Replaces A in an integrator from SchurStepCreate by a dense symmetric matrix, which ScaLAPACK factors.
 *  `rows` is dense, with a row for each local entry of y and a column for each of all entries, in the order
 *  of the ranks. It is copied. A rank with no entries passes NULL. */
SCHURSTEP_EXPORT int SchurStepSetSymmetricRows(SchurStepMem mem, SUNMatrix rows);

#ifdef __cplusplus
}
#endif

#endif
