/* Sends an example's calls to record.c. It must follow <schurstep/cvode_compat.h>, whose pragmas expand
 * macros. */
#define CVode recorded_evolve
#define CVodeSStolerances scaled_tolerances
#define CVodeSVtolerances scaled_vector_tolerances
