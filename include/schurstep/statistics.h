/** @file
 *  What a run has done, and how. <schurstep/schurstep.h> includes this header. */
#ifndef SCHURSTEP_STATISTICS_H
#define SCHURSTEP_STATISTICS_H

#include <schurstep/schurstep.h>

#ifdef __cplusplus
extern "C" {
#endif

/** @defgroup statistics Statistics
 *  Counts are since creation or the last SchurStepReInit().
 *  @{ */

/** Counts the accepted steps.
 *  @param[out] steps  Of all methods, each as one. */
SCHURSTEP_EXPORT int SchurStepGetNumSteps(SchurStepMem mem, long int* steps);

/** Counts the attempts at a step.
 *  @param[out] attempts  Accepted or not. */
SCHURSTEP_EXPORT int SchurStepGetNumStepAttempts(SchurStepMem mem, long int* attempts);

/** Counts the attempts that failed the error test.
 *  @param[out] failures  The count. */
SCHURSTEP_EXPORT int SchurStepGetNumErrTestFails(SchurStepMem mem, long int* failures);

/** Counts the attempts that broke a constraint.
 *  @param[out] failures  The count. */
SCHURSTEP_EXPORT int SchurStepGetNumConstrFails(SchurStepMem mem, long int* failures);

/** Counts the attempts that were given up for another reason.
 *  @param[out] failures  A callback asked for a shorter step, a value was not finite, or an iteration
 *                        failed. */
SCHURSTEP_EXPORT int SchurStepGetNumStepSolveFails(SchurStepMem mem, long int* failures);

/** Counts the calls of the right-hand side, but for those of SchurStepGetNumLinRhsEvals().
 *  @param[out] fe_evals  Of F or fe. It may be NULL.
 *  @param[out] fi_evals  Of fi. It may be NULL if the other is not. */
SCHURSTEP_EXPORT int SchurStepGetNumRhsEvals(SchurStepMem mem, long int* fe_evals, long int* fi_evals);

/** Counts the calls of fi that went into difference quotients.
 *  @param[out] evaluations  The count. */
SCHURSTEP_EXPORT int SchurStepGetNumLinRhsEvals(SchurStepMem mem, long int* evaluations);

/** Counts the calls of the root function.
 *  @param[out] evaluations  The count. */
SCHURSTEP_EXPORT int SchurStepGetNumGEvals(SchurStepMem mem, long int* evaluations);

/** Counts how often the Jacobian of fi was taken.
 *  @param[out] evaluations  From any source, differences included. */
SCHURSTEP_EXPORT int SchurStepGetNumJacEvals(SchurStepMem mem, long int* evaluations);

/** Counts the calls of your function that multiplies by A or by the Jacobian.
 *  @param[out] evaluations  The count. */
SCHURSTEP_EXPORT int SchurStepGetNumJtimesEvals(SchurStepMem mem, long int* evaluations);

/** Counts the plans for A. A plan is the choice of a form, and its set-up.
 *  @param[out] factorizations  The count. */
SCHURSTEP_EXPORT int SchurStepGetNumFactorizations(SchurStepMem mem, long int* factorizations);

/** Counts the products with A that the forms KRYLOV and RATIONAL have taken.
 *  @param[out] products  Whether of a matrix or by your function. Each block of the form BLOCKS counts its
 *                        own. */
SCHURSTEP_EXPORT int SchurStepGetNumProducts(SchurStepMem mem, long int* products);

/** Counts the solves with a shifted matrix M - tau A in the forms RESOLVENT and RATIONAL. Those of your own
 *  solver are in SchurStepGetNumLinSolves().
 *  @param[out] solves  Those of RESOLVENT are complex. */
SCHURSTEP_EXPORT int SchurStepGetNumShiftedSolves(SchurStepMem mem, long int* solves);

/** Counts the LU and Cholesky factorisations of those shifted matrices.
 *  @param[out] factorizations  One plan may take many, as the step size or the Jacobian changes. */
SCHURSTEP_EXPORT int SchurStepGetNumNumericFactorizations(SchurStepMem mem, long int* factorizations);

/** Gives the time that the plans took.
 *  @param[out] seconds  By the wall clock. */
SCHURSTEP_EXPORT int SchurStepGetSetupTime(SchurStepMem mem, sunrealtype* seconds);

/** Gives the size of the first step.
 *  @param[out] h  0 before it is taken. */
SCHURSTEP_EXPORT int SchurStepGetActualInitStep(SchurStepMem mem, sunrealtype* h);

/** Gives the size of the last step.
 *  @param[out] h  0 before the first. */
SCHURSTEP_EXPORT int SchurStepGetLastStep(SchurStepMem mem, sunrealtype* h);

/** Gives the size of the step that will be tried next.
 *  @param[out] h  Negative if time runs backward. */
SCHURSTEP_EXPORT int SchurStepGetCurrentStep(SchurStepMem mem, sunrealtype* h);

/** Gives the end of the last step, which may lie beyond the last output.
 *  @param[out] t  Inside a right-hand side or the function that processes each step, the time that it was
 *                 given. */
SCHURSTEP_EXPORT int SchurStepGetCurrentTime(SchurStepMem mem, sunrealtype* t);

/** Gives the error weights of the present state.
 *  @param[out] weights  Shaped like y0. */
SCHURSTEP_EXPORT int SchurStepGetErrWeights(SchurStepMem mem, N_Vector weights);

/** Gives the error estimate of the last step.
 *  @param[out] errors  Shaped like y0. */
SCHURSTEP_EXPORT int SchurStepGetEstLocalErrors(SchurStepMem mem, N_Vector errors);

/** Prints the statistics.
 *  @param out     An open file.
 *  @param format  SUN_OUTPUTFORMAT_TABLE, or SUN_OUTPUTFORMAT_CSV for one line of names and values. */
SCHURSTEP_EXPORT int SchurStepPrintAllStats(SchurStepMem mem, FILE* out, SUNOutputFormat format);

/** @} */

/** @defgroup plans The form and the method in use
 *  @{ */

/** Gives the form in use. Before the first step this makes the plan, and can fail as SchurStepEvolve() does.
 *  @param[out] form  With a matrix on each rank, that of the calling rank. It is SCHURSTEP_FORM_AUTO only on
 *                    a rank with no unknowns. */
SCHURSTEP_EXPORT int SchurStepGetForm(SchurStepMem mem, SchurStepForm* form);

/** Gives the method of the last step, or before the first step the one that is set.
 *  @param[out] name  Receives a constant string, as for SchurStepSetMethod(). After a step it is never
 *                    "AUTO". */
SCHURSTEP_EXPORT int SchurStepGetMethod(SchurStepMem mem, const char** name);

/** Prints which form and method were chosen, why, and what they cost. The text is for people, and may change.
 *  Before the first step this makes the plan, and can fail as SchurStepEvolve() does.
 *  @param out  An open file. */
SCHURSTEP_EXPORT int SchurStepPrintPlan(SchurStepMem mem, FILE* out);

/** A stretch of a run whose plans all had the same form. */
typedef struct {
  SchurStepForm form;      /**< That form. */
  const char* description; /**< A line for people. It is valid until the next plan or restart. */
  sunrealtype time;        /**< Where the stretch began. */
  long int steps;          /**< The steps before it. */
  long int plans;          /**< How many were made; 0 if one was kept through SchurStepReInit(). */
  sunrealtype setup_time;  /**< The seconds that they took. */
} SchurStepPlanRecord;

/** Counts the stretches of the run, since creation or the last SchurStepReInit().
 *  @param[out] count  0 before the first plan. */
SCHURSTEP_EXPORT int SchurStepGetNumPlanRecords(SchurStepMem mem, long int* count);

/** Gives one stretch.
 *  @param[in]  index   From 0, in the order in which they began.
 *  @param[out] record  Receives it. */
SCHURSTEP_EXPORT int SchurStepGetPlanRecord(SchurStepMem mem, long int index, SchurStepPlanRecord* record);

/** Prints a line for each stretch.
 *  @param out  An open file. */
SCHURSTEP_EXPORT int SchurStepPrintPlanRecords(SchurStepMem mem, FILE* out);

/** @} */

#ifdef __cplusplus
}
#endif

#endif
