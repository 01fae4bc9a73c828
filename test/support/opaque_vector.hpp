// An N_Vector that shows no array and has no fused operations, as a user's own vector may.
#pragma once

#include <numeric>

#include "support/run.hpp"

namespace schurstep::test {

/// The entries of an opaque vector, for the test's own callbacks.
inline Values& hidden(N_Vector v) { return *static_cast<Values*>(v->content); }

namespace opaque {

template <class Entry>
void set_each(N_Vector z, const Entry& entry) {
  for (Index i = 0; i < length(hidden(z)); ++i) hidden(z)[i] = entry(i);
}

inline N_Vector create(const Values& values, SUNContext sundials) {
  N_Vector v = N_VNewEmpty(sundials);
  v->content = new Values(values);
  auto& ops = *v->ops;
  ops.nvgetvectorid = [](N_Vector) { return SUNDIALS_NVEC_CUSTOM; };
  // A clone's entries are not set, and NaN shows any use of them.
  ops.nvclone = [](N_Vector x) { return create(Values(hidden(x).size(), std::nan("")), x->sunctx); };
  ops.nvdestroy = [](N_Vector x) {
    delete &hidden(x);
    N_VFreeEmpty(x);
  };
  ops.nvgetlength = [](N_Vector x) { return static_cast<sunindextype>(hidden(x).size()); };
  ops.nvconst = [](double c, N_Vector z) { set_each(z, [=](Index) { return c; }); };
  ops.nvlinearsum = [](double a, N_Vector x, double b, N_Vector y, N_Vector z) {
    set_each(z, [=](Index i) { return a * hidden(x)[i] + b * hidden(y)[i]; });
  };
  ops.nvscale = [](double c, N_Vector x, N_Vector z) {
    set_each(z, [=](Index i) { return c * hidden(x)[i]; });
  };
  ops.nvabs = [](N_Vector x, N_Vector z) { set_each(z, [=](Index i) { return std::abs(hidden(x)[i]); }); };
  ops.nvinv = [](N_Vector x, N_Vector z) { set_each(z, [=](Index i) { return 1 / hidden(x)[i]; }); };
  ops.nvaddconst = [](N_Vector x, double b, N_Vector z) {
    set_each(z, [=](Index i) { return hidden(x)[i] + b; });
  };
  ops.nvprod = [](N_Vector x, N_Vector y, N_Vector z) {
    set_each(z, [=](Index i) { return hidden(x)[i] * hidden(y)[i]; });
  };
  ops.nvdiv = [](N_Vector x, N_Vector y, N_Vector z) {
    set_each(z, [=](Index i) { return hidden(x)[i] / hidden(y)[i]; });
  };
  ops.nvmaxnorm = [](N_Vector x) { return max_difference(hidden(x), Values(hidden(x).size())); };
  ops.nvmin = [](N_Vector x) { return *std::min_element(hidden(x).begin(), hidden(x).end()); };
  ops.nvdotprod = [](N_Vector x, N_Vector y) {
    return std::inner_product(hidden(x).begin(), hidden(x).end(), hidden(y).begin(), 0.0);
  };
  ops.nvwrmsnorm = [](N_Vector x, N_Vector w) {
    double sum = 0;
    for (Index i = 0; i < length(hidden(x)); ++i) sum += std::pow(hidden(x)[i] * hidden(w)[i], 2);
    return std::sqrt(sum / static_cast<double>(hidden(x).size()));
  };
  return v;
}

}  // namespace opaque

inline OwnedVector make_opaque_vector(const Values& values) {
  return OwnedVector(opaque::create(values, context()));
}

}  // namespace schurstep::test
