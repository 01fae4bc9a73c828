/** @file
 *  Calls for distributed vectors. They need no header of MPI. <schurstep/schurstep.h> includes this
 *  header. */
#ifndef SCHURSTEP_PARALLEL_H
#define SCHURSTEP_PARALLEL_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup parallel Distributed vectors
 *  With a distributed vector, all ranks make the same calls in the same order. A SUNMatrix that is given for
 *  A or M is then the block of the calling rank, and couples only its own entries. SchurStepSetMatrixTimes()
 *  gives an A that couples ranks.
 *  @{ */

/** Replaces A in an integrator from SchurStepCreate() by a dense symmetric matrix, which ScaLAPACK factors.
 *  @param rows  Dense, with a row for each local entry of y and a column for each of all entries, in the
 *               order of the ranks. A rank with no entries passes NULL. */
SCHURSTEP_EXPORT int SchurStepSetSymmetricRows(SchurStepMem mem, SUNMatrix rows);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
