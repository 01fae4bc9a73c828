/* Uses, beside schurstep, each SUNDIALS module that the pkg-config flags promise. */
#include <arkode/arkode_arkstep.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <schurstep/schurstep.h>
#include <string.h>
#include <sundials/sundials_version.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunmatrix/sunmatrix_sparse.h>

int main(void) {
  /* Volatile, so that the linker must find each one. */
  typedef void (*Function)(void);
  const volatile Function functions[] = {(Function)ARKStepCreate,     (Function)N_VNew_Serial,
                                         (Function)N_VNew_ManyVector, (Function)SUNBandMatrix,
                                         (Function)SUNDenseMatrix,    (Function)SUNSparseMatrix};
  (void)functions[0];

  /* The headers and the libraries come from the same SUNDIALS. */
  char version[32];
  return SUNDIALSGetVersion(version, sizeof version) != 0 || strcmp(version, SUNDIALS_VERSION) != 0;
}
