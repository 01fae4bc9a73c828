#include "linalg/vector.hpp"

#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <utility>

#include "core/error.hpp"
#include "core/passes.hpp"
#include "linalg/array_probe.hpp"

namespace schurstep {
namespace {

bool has_id(N_Vector v, N_Vector_ID id) { return v->ops->nvgetvectorid && N_VGetVectorID(v) == id; }

bool is_many(N_Vector v) { return mpi::is_composite(v) || has_id(v, SUNDIALS_NVEC_MANYVECTOR); }

sunindextype part_count(N_Vector v) {
  return mpi::is_composite(v) ? mpi::part_count(v) : N_VGetNumSubvectors_ManyVector(v);
}

N_Vector part(N_Vector v, sunindextype i) {
  return mpi::is_composite(v) ? mpi::part(v, i) : N_VGetSubvector_ManyVector(v, i);
}

/// Whether `test` holds for every vector below `v` that is not itself a ManyVector, in order.
template <class Test>
bool all_leaves(N_Vector v, const Test& test) {
  if (!is_many(v)) return test(v);
  for (sunindextype i = 0; i < part_count(v); ++i) {
    if (!all_leaves(part(v, i), test)) return false;
  }
  return true;
}

/// Device vectors have a host array too, but it is only a staging copy.
bool lives_on_host(N_Vector v) {
  if (!v->ops->nvgetarraypointer) return false;
  return !v->ops->nvgetdevicearraypointer || !N_VGetDeviceArrayPointer(v);
}

/// Null for any other type. Some builds of SUNDIALS are not optimised, and copy an array slowly.
double* serial_array(N_Vector v) { return array_probe::is_serial(v) ? N_VGetArrayPointer(v) : nullptr; }

/// Whether the array of `v` is sure to stay in place when a callback of the user's writes to it.
bool has_fixed_array(N_Vector v) {
  return array_probe::is_serial(v) || has_id(v, SUNDIALS_NVEC_PARALLEL) || has_id(v, SUNDIALS_NVEC_OPENMP) ||
         has_id(v, SUNDIALS_NVEC_PTHREADS);
}

/// SUNDIALS' own clones of these take their array from malloc, so that every access by the widest SIMD
/// register spans two cache lines. A serial vector whose Clone the user has replaced keeps that Clone.
bool is_plain(N_Vector v) { return v->ops->nvclone == N_VClone_Serial || has_id(v, SUNDIALS_NVEC_OPENMP); }

/// N_VClone or N_VCloneEmpty. Those of SUNDIALS 6.4 write through a null result when memory runs out.
OwnedHandle clone_with(N_Vector (*operation)(N_Vector), N_Vector model) {
  OwnedHandle clone(operation(model));
  if (!clone) throw Error(Failure::out_of_memory, "out of memory: the vector could not be cloned");
  clone->sunctx = model->sunctx;
  return clone;
}

/// Whether `x` and `y` keep `size` local entries in the arrays that they show. Overwrites them.
bool show_their_entries(N_Vector x, N_Vector y, Index size) {
  return size == 0 ||
         (array_probe::arrays_stay(x, y) &&
          array_probe::arrays_are_live({x, N_VGetArrayPointer(x)}, {y, N_VGetArrayPointer(y)}, size));
}

bool accepts_our_array(N_Vector v) {
  if (array_probe::is_serial(v)) return true;
  const auto& ops = *v->ops;
  const std::optional<Index> size = mpi::local_length(v);
  return lives_on_host(v) && ops.nvcloneempty && ops.nvsetarraypointer && size &&
         show_their_entries(clone_with(ops.nvclone, v).get(), clone_with(ops.nvclone, v).get(), *size) &&
         (size == 0 || array_probe::adopts_array(clone_with(ops.nvcloneempty, v).get(), *size));
}

/// The length of a vector that accepts our array.
Index leaf_length(N_Vector v) { return mpi::local_length(v).value_or(N_VGetLength(v)); }

/// The number of local entries, if `v` is no ManyVector and may have an array. May overwrite it.
std::optional<Index> array_length(N_Vector v) {
  if (is_many(v) || !lives_on_host(v)) return std::nullopt;
  const std::optional<Index> size = mpi::local_length(v);
  if (size || !v->ops->nvl1normlocal) return size;
  // SUNDIALS 6.4 has no generic call for the local length.
  N_VConst(1, v);
  return std::lround(N_VL1NormLocal(v));
}

void check_operations(N_Vector v) {
  require(v && v->ops, "the vector is NULL");
  const auto& ops = *v->ops;
  require(ops.nvclone && ops.nvdestroy && ops.nvgetlength && ops.nvconst && ops.nvlinearsum && ops.nvscale &&
              ops.nvabs && ops.nvinv && ops.nvaddconst && ops.nvmin && ops.nvwrmsnorm,
          "the vector lacks one of the required operations: Clone, Destroy, GetLength, Const, LinearSum, "
          "Scale, Abs, Inv, AddConst, Min, WrmsNorm");
}

/// `a` is ours. If we use its array, or SUNDIALS' own operations do, `b` must not be an empty clone.
bool same_shape(N_Vector a, N_Vector b, bool has_array) {
  if (!b || !b->ops || !b->ops->nvgetlength || N_VGetLength(a) != N_VGetLength(b)) return false;
  if (a->ops->nvgetvectorid && (!b->ops->nvgetvectorid || N_VGetVectorID(a) != N_VGetVectorID(b)))
    return false;
  if (!is_many(a)) {
    return mpi::local_length(a) == mpi::local_length(b) &&
           (!(has_array || has_fixed_array(a)) || !N_VGetArrayPointer(a) || N_VGetArrayPointer(b));
  }
  if (part_count(a) != part_count(b)) return false;
  for (sunindextype i = 0; i < part_count(a); ++i) {
    if (!same_shape(part(a, i), part(b, i), has_array)) return false;
  }
  return true;
}

/// Below this length a plain loop is over before a vectorised pass has been entered.
constexpr Index kFew = 9;

/// The sum over i of (x_i y_i)^Power.
template <int Power>
double sum_of_products(const double* x, const double* y, Index n) {
  const auto term = [=](auto lanes, Index i) {
    const auto product = lanes.load(x + i) * lanes.load(y + i);
    return Power == 1 ? product : product * product;
  };
  if (n >= kFew) return sum_over(n, term);
  double sum = 0;
  for (Index i = 0; i < n; ++i) sum += term(OneEntry{}, i);
  return sum;
}

}  // namespace

Vector::Vector(Index size) : storage_(size), data_(storage_.data()), size_(size), global_size_(size) {}

Vector::Vector(N_Vector model) {
  check_operations(model);
  ranks_ = mpi::Ranks::of(model);
  global_size_ = N_VGetLength(model);
  gathered_ = everywhere((is_many(model) || is_plain(model)) && all_leaves(model, [this](N_Vector leaf) {
                           size_ += leaf_length(leaf);
                           return accepts_our_array(leaf);
                         }));
  allocate_like(model);
  if (gathered_ && array_probe::is_serial(handle())) return;
  has_array_ = find_array(model);
  if (!has_array_) {
    if (std::exchange(gathered_, false)) allocate_like(model);
    storage_ = Array();
    data_ = nullptr;
    size_ = global_size_;
    array_may_move_ = has_plain_norm_ = false;
  }
  fill(0);
}

Vector::Vector(const Vector& model, bool zeroed)
    : size_(model.size_),
      global_size_(model.global_size_),
      has_array_(model.has_array_),
      has_plain_norm_(model.has_plain_norm_),
      gathered_(model.gathered_ && (zeroed || is_many(model.handle()))),  // storage_ is always zeroed
      ranks_(model.ranks_) {
  allocate_like(model.handle());
  if (gathered_) return;
  if (has_array_) take_array();
  if (zeroed || !has_array_) fill(0);
}

/// All ranks must take the same path through every operation.
bool Vector::everywhere(bool condition) const { return max_over_ranks(condition ? 0 : 1, *this) == 0; }

void Vector::allocate_like(N_Vector model) {
  handle_ = clone_with(gathered_ ? model->ops->nvcloneempty : model->ops->nvclone, model);
  if (!gathered_) return;
  storage_.resize(size_);
  double* next = data_ = storage_.data();
  all_leaves(handle(), [&next](N_Vector leaf) {
    N_VSetArrayPointer(next, leaf);
    next += leaf_length(leaf);
    return true;
  });
}

void Vector::take_array() {
  if (!N_VGetArrayPointer(handle())) N_VConst(0, handle());  // a clone may allocate on its first use
  data_ = N_VGetArrayPointer(handle());
  array_may_move_ = !has_fixed_array(handle());
}

/// Whether an array can stand in for the operations of the handle. If so, this sets what describes it.
bool Vector::find_array(N_Vector model) {
  if (!gathered_) {
    const std::optional<Index> size = array_length(handle());
    if (!everywhere(size.has_value())) return false;
    size_ = size.value_or(0);
  }
  Vector other;
  other.size_ = size_;
  other.gathered_ = gathered_;
  other.allocate_like(model);
  const bool live =
      gathered_ ? array_probe::arrays_are_live({handle(), data_}, {other.handle(), other.data_}, size_)
                : show_their_entries(handle(), other.handle(), size_);
  if (!everywhere(live)) return false;
  if (!gathered_) {
    take_array();
    other.take_array();
  }
  const array_probe::Sample x{handle(), data_};
  const array_probe::Sample y{other.handle(), other.data_};
  const bool plain = global_size_ == 0 || everywhere(array_probe::norm_is_plain(x, y, size_, ranks()));
  has_plain_norm_ = plain && !distributed();
  // Any other norm is either the user's choice, which we then follow, or a sign of ghost cells.
  return plain || everywhere(array_probe::array_is_whole(x, y, size_));
}

double* Vector::shown_array() const { return N_VGetArrayPointer(handle()); }

Vector Vector::clone() const { return handle_ ? Vector(*this, true) : Vector(size_); }

Vector Vector::blank_clone() const { return handle_ ? Vector(*this, false) : Vector(size_); }

Vector Vector::local_view() const {
  Vector view;
  view.data_ = array();
  view.size_ = view.global_size_ = size_;
  return view;
}

std::vector<Vector> Vector::clones(Index count) const {
  std::vector<Vector> vectors(count);
  for (Vector& vector : vectors) vector = clone();
  return vectors;
}

Vector Vector::copy_of(N_Vector other, const char* name) const {
  if (!everywhere(matches(other)))
    throw Error(Failure::invalid_input, format("%s is NULL, or differs in size or type from y0", name));
  Vector copy = clone();
  copy.assign(other);
  return copy;
}

bool Vector::matches(N_Vector other) const {
  // Every output asks this, and mostly of a serial vector.
  const auto serial = [](N_Vector v) {
    return v && v->ops && v->ops->nvgetvectorid == N_VGetVectorID_Serial && array_probe::is_serial(v);
  };
  if (gathered_ && serial(other) && handle()->ops->nvgetvectorid == N_VGetVectorID_Serial)
    return NV_LENGTH_S(other) == size_ && (NV_DATA_S(other) || size_ == 0);
  return same_shape(handle(), other, has_array_);
}

void Vector::fill(double value) {
  if (has_array_) {
    std::fill_n(data(), size_, value);
  } else {
    N_VConst(value, handle());
  }
}

void Vector::assign(const Vector& from) {
  if (this == &from) return;
  if (has_array_ && size_ < kFew) {
    std::copy_n(from.data(), size_, data());
  } else if (has_array_) {
    assign_over(size_, data(), [u = from.data()](auto lanes, Index i) { return lanes.load(u + i); });
  } else {
    assign(from.handle());
  }
}

void Vector::assign(N_Vector from) {
  if (const double* entries = has_array_ ? serial_array(from) : nullptr) {
    std::memmove(data(), entries, size_ * sizeof(double));
  } else {
    N_VScale(1, from, handle());
  }
}

void Vector::copy_to(N_Vector to) const {
  if (double* entries = has_array_ ? serial_array(to) : nullptr) {
    std::memmove(entries, data(), size_ * sizeof(double));
  } else {
    N_VScale(1, handle(), to);
  }
}

void Vector::assign_sum(double a, const Vector& x, double b, const Vector& y) {
  if (!has_array_) {
    N_VLinearSum(a, x.handle(), b, y.handle(), handle());
    return;
  }
  assign_over(size_, data(), [a, b, u = x.data(), v = y.data()](auto lanes, Index i) {
    return a * lanes.load(u + i) + b * lanes.load(v + i);
  });
}

double wrms_norm(const Vector& x, const Vector& weights) {
  if (!x.has_plain_norm()) return N_VWrmsNorm(x.handle(), weights.handle());
  return std::sqrt(sum_of_products<2>(x.data(), weights.data(), x.size()) / static_cast<double>(x.size()));
}

double dot(const Vector& x, const Vector& y) {
  if (x.has_array()) {
    double sum = sum_of_products<1>(x.data(), y.data(), x.size());
    if (x.distributed()) x.ranks()->add_up({&sum, 1});
    return sum;
  }
  require(x.handle()->ops->nvdotprod != nullptr, "the vector lacks the operation DotProd");
  return N_VDotProd(x.handle(), y.handle());
}

bool all_finite(const Vector& x, Vector& scratch) {
  return max_over_ranks(finite_here(x, scratch) ? 0 : 1, scratch) == 0;
}

bool finite_here(const Vector& x, Vector& scratch) {
  if (x.has_array()) {
    // A finite sum of squares settles it in one fast pass.
    return std::isfinite(sum_of_products<1>(x.data(), x.data(), x.size())) ||
           std::all_of(x.data(), x.data() + x.size(), [](double entry) { return std::isfinite(entry); });
  }
  // x - x is NaN exactly where x is not finite. A sum carries that along; N_VMaxNorm would skip it.
  scratch.assign_sum(1, x, -1, x);
  return wrms_norm(scratch, scratch) == 0;
}

}  // namespace schurstep
