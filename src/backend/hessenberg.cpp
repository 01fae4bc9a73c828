#include "backend/hessenberg.hpp"

#include <algorithm>
#include <cmath>

#include "backend/blas.hpp"

extern "C" void dhseqr_(const char*, const char*, const int*, const int*, const int*, double*, const int*,
                        double*, double*, double*, const int*, double*, const int*, int*, std::size_t,
                        std::size_t);

namespace schurstep::lapack {

bool hessenberg_eigenvalues(Index n, double* h, double* real, double* imaginary, double* work) {
  // On NaN the QR iteration runs to its limit.
  if (!std::all_of(h, h + n * n, [](double entry) { return std::isfinite(entry); })) return false;
  const int size = blas::narrow(n);
  const int one = 1;
  double no_vectors = 0;
  int info = 0;
  dhseqr_("E", "N", &size, &one, &size, h, &size, real, imaginary, &no_vectors, &one, work, &size, &info, 1,
          1);
  return info == 0;
}

}  // namespace schurstep::lapack
