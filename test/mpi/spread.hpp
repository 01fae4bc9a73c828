// A serial problem, spread over the ranks. Every callback gathers the whole vector, so a rank that makes one
// call too few leaves the others waiting.
#pragma once

#include <nvector/nvector_mpiplusx.h>
#include <nvector/nvector_parallel.h>

#include <numeric>

#include "support/additive.hpp"
#include "support/opaque_vector.hpp"

namespace schurstep::test {

/// The calls of MPI_Allreduce so far.
long& reductions();

inline constexpr int kSize = 96;
/// Ranks part at multiples of this.
inline constexpr int kBlock = 24;

enum class Layout { parallel, plus_x, many, opaque };

/// The ranks have unequal shares, and one of four has none.
struct Partition {
  Partition() {
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    counts = ranks == 1 ? std::vector{96} : ranks == 2 ? std::vector{24, 72} : std::vector{48, 0, 24, 24};
    counts.resize(ranks);
    starts.resize(ranks);
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    own = counts[rank];
    first = starts[rank];
  }

  /// The entries of this rank's rows, with the columns counted from `origin`.
  Entries rows_of(const Entries& all, Index origin) const {
    Entries rows;
    for (const Entry& entry : all) {
      if (entry.value != 0 && entry.row >= first && entry.row < first + own)
        rows.push_back({entry.row - first, entry.column - origin, entry.value});
    }
    return rows;
  }

  int ranks = 0, rank = 0, own = 0, first = 0;
  std::vector<int> counts, starts;
};

class Spread : public Partition {
 public:
  /// It is additive if there is an fi.
  Spread(Layout layout, const Values& y0, Function explicit_part, Function implicit_part = nullptr)
      : fe(std::move(explicit_part)), fi(std::move(implicit_part)), layout_(layout) {
    vector.reset(make());
    for (int i = 0; i < own; ++i) entry(vector.get(), i) = y0[first + i];
    const ARKRhsFn f = fe ? call<&Spread::fe> : nullptr;
    mem = fi ? SchurStepCreateAdditive(f, call<&Spread::fi>, 0, vector.get(), context())
             : SchurStepCreate(f, nullptr, 0, vector.get(), context());
    SchurStepSetUserData(mem, this);
    SchurStepSetErrFile(mem, nullptr);
    SchurStepSStolerances(mem, 1e-6, 1e-6);
  }
  Spread(const Spread&) = delete;
  Spread& operator=(const Spread&) = delete;
  ~Spread() {
    SchurStepFree(&mem);
    vector.reset();
  }

  int use_blocks(const Entries& a) { return SchurStepSetMatrix(mem, block_of(a).get()); }
  OwnedMatrix block_of(const Entries& a) const {
    return own > 0 ? make_matrix(own, rows_of(a, first)) : nullptr;
  }
  int use_rows(const Entries& a) {
    const OwnedMatrix rows(own > 0 ? SUNDenseMatrix(own, kSize, context()) : nullptr);
    for (const Entry& each : rows_of(a, 0)) SM_ELEMENT_D(rows, each.row, each.column) += each.value;
    return SchurStepSetSymmetricRows(mem, rows.get());
  }
  int use_product(const Entries& a) {
    times = affine(a, kSize);
    if (fi) {
      return SchurStepSetJacTimes(
          mem, nullptr, [](N_Vector x, N_Vector out, double, N_Vector, N_Vector, void* self, N_Vector) {
            return call<&Spread::times>(0, x, out, self);
          });
    }
    return SchurStepSetMatrixTimes(
        mem, [](N_Vector x, N_Vector out, void* self) { return call<&Spread::times>(0, x, out, self); });
  }

  int evolve(double tout) { return SchurStepEvolve(mem, tout, vector.get(), &t, ARK_NORMAL); }
  Values y() const { return gather(vector.get()); }
  std::string error() const { return SchurStepGetLastError(mem); }
  std::string plan() const {
    return printed([this](FILE* file) { SchurStepPrintPlan(mem, file); });
  }
  long attempts() const {
    long count = 0;
    SchurStepGetNumStepAttempts(mem, &count);
    return count;
  }

  Values gather(N_Vector v) const {
    Values local(own + 1);
    for (int i = 0; i < own; ++i) local[i] = entry(v, i);
    Values whole(kSize);
    MPI_Allgatherv(local.data(), own, MPI_DOUBLE, whole.data(), counts.data(), starts.data(), MPI_DOUBLE,
                   MPI_COMM_WORLD);
    return whole;
  }

  Function fe, fi, times;
  OwnedVector vector;
  SchurStepMem mem = nullptr;
  double t = 0;

 private:
  N_Vector make() {
    if (layout_ == Layout::parallel) return N_VNew_Parallel(MPI_COMM_WORLD, own, kSize, context());
    if (layout_ != Layout::many) {
      parts_[0] = layout_ == Layout::opaque ? make_opaque_vector(Values(own)) : make_vector(Values(own));
      return N_VMake_MPIPlusX(MPI_COMM_WORLD, parts_[0].get(), context());
    }
    parts_[0] = make_vector(Values(own / 2));
    parts_[1].reset(N_VNew_Parallel(MPI_COMM_WORLD, own / 2, kSize / 2, context()));
    N_Vector parts[] = {parts_[0].get(), parts_[1].get()};
    return N_VMake_MPIManyVector(MPI_COMM_WORLD, 2, parts, context());
  }

  double& entry(N_Vector v, int i) const {
    if (layout_ == Layout::opaque) return hidden(N_VGetLocalVector_MPIPlusX(v))[i];
    if (layout_ != Layout::many) return N_VGetArrayPointer(v)[i];
    return N_VGetSubvectorArrayPointer_MPIManyVector(v, i / (own / 2))[i % (own / 2)];
  }

  template <Function Spread::*Member>
  static int call(double time, N_Vector x, N_Vector out, void* data) {
    const Spread& self = *static_cast<Spread*>(data);
    Values result(kSize);
    const int status = (self.*Member)(time, self.gather(x).data(), result.data());
    for (int i = 0; i < self.own; ++i) self.entry(out, i) = result[self.first + i];
    return status;
  }

  Layout layout_;
  OwnedVector parts_[2];
};

}  // namespace schurstep::test
