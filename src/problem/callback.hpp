// Calls into the user's code.
#pragma once

#include <sundials/sundials_matrix.h>

#include <exception>
#include <functional>
#include <set>
#include <string>
#include <utility>

#include "core/error.hpp"
#include "core/traps.hpp"
#include "linalg/vector.hpp"

namespace schurstep {

// The user's functions, with the signatures that ARKODE gives them.
using RhsFn = int (*)(double t, N_Vector y, N_Vector f, void* data);
using TimesFn = int (*)(N_Vector x, N_Vector out, void* data);
using WeightFn = int (*)(N_Vector y, N_Vector weights, void* data);
using RootFn = int (*)(double t, N_Vector y, double* g, void* data);
using ProcessFn = int (*)(double t, N_Vector y, void* data);
using JacobianFn = int (*)(double t, N_Vector y, N_Vector f, SUNMatrix out, void* data, N_Vector, N_Vector,
                           N_Vector);
using JacobianSetupFn = int (*)(double t, N_Vector y, N_Vector f, void* data);
using JacobianTimesFn = int (*)(N_Vector v, N_Vector out, double t, N_Vector y, N_Vector f, void* data,
                                N_Vector);
/// An object, since CVODE's function has no mass matrix.
using LinearSystemFn =
    std::function<int(double t, N_Vector y, N_Vector f, SUNMatrix out, SUNMatrix mass, sunbooleantype reuse,
                      sunbooleantype* current, double gamma, void* data, N_Vector, N_Vector, N_Vector)>;
using MassFn = int (*)(double t, SUNMatrix out, void* data, N_Vector, N_Vector, N_Vector);
using MassSetupFn = int (*)(double t, void* data);
using MassTimesFn = int (*)(N_Vector v, N_Vector out, double t, void* data);

/// The work of one of the user's linear solvers.
struct SolverCounts {
  long setups = 0;
  long solves = 0;
  long iterations = 0;  ///< as the solver reports them
  long failures = 0;    ///< solves that did not converge
  long preconditioner_setups = 0;
  long preconditioner_solves = 0;
  long product_setups = 0;
  long products = 0;  ///< with M. Those with A are in CallCounts.
};

/// Calls of the user's functions, by purpose.
struct CallCounts {
  long fe = 0;
  long fi = 0;
  long jacobians = 0;         ///< how often A was taken from fi
  long products = 0;          ///< of a function that multiplies by A
  long differences = 0;       ///< of fi, for difference quotients
  long band_differences = 0;  ///< for the band preconditioner
  SolverCounts solver;
  SolverCounts mass;
};

/// A failure that the user's function called recoverable, with the code for one that persists.
class RecoverableFailure : public Error {
 public:
  explicit RecoverableFailure(const char* name)
      : Error(Failure::no_convergence, format("%s kept failing with a recoverable error", name)) {}
};

/// Every call into the user's code goes through here. `name` stands for the function in messages.
class User {
 public:
  /// Spans a call of the API. The library runs with traps masked, and the user's functions without.
  class Visit {
   public:
    // Inlined, GCC 12 takes the pointer to outlive this object.
    [[gnu::noinline]] explicit Visit(User& user) : user_(user), outer_(std::exchange(user.traps_, &traps)) {}
    ~Visit() { user_.traps_ = outer_; }
    Visit(const Visit&) = delete;
    Visit& operator=(const Visit&) = delete;

    MaskTraps traps;

   private:
    User& user_;
    MaskTraps* outer_;  // a callback may call the API
  };

  /// Returns the status of `call(data)`. A C++ exception counts as -1, so that it can neither cross the C API
  /// nor leave one rank of a parallel run. After a negative status, `fault` says what happened.
  template <class Call>
  int call(const char* name, const Call& call) {
    try {
      const int status = traps_ ? traps_->outside([&] { return call(data); }) : call(data);
      if (status < 0) fault = format("%s failed, returning %d", name, status);
      return status;
    } catch (const std::exception& thrown) {
      fault = format("%s failed, throwing \"%s\"", name, thrown.what());
    } catch (...) {
      fault = format("%s failed, throwing an exception", name);
    }
    return -1;
  }

  /// Throws an Error with `code` for a negative status, and a RecoverableFailure for a positive one.
  template <class Call>
  void call_checked(const char* name, Failure code, const Call& function) {
    const int status = call(name, function);
    if (status < 0) throw Error(code, fault);
    if (status > 0) throw RecoverableFailure(name);
  }

  /// Throws an Error with `code` on all ranks of `model` unless the status is 0 on all.
  template <class Call>
  void call_collectively(const char* name, Failure code, const Vector& model, const Call& function) {
    const int status = call(name, function);
    if (max_over_ranks(status != 0 ? 1 : 0, model) == 0) return;
    if (status > 0) fault = format("%s failed, returning %d", name, status);
    throw Error(code, status != 0 ? fault : format("%s failed on another rank", name));
  }

  /// Tells the user of something that costs speed, once for each topic.
  void notice(const std::string& topic, const std::string& text) {
    if (warn && noticed_.insert(topic).second) warn(text.c_str());
  }

  std::function<void(const char*)> warn;  ///< may be empty
  void* data = nullptr;
  std::string fault;
  CallCounts counts;

 private:
  MaskTraps* traps_ = nullptr;
  std::set<std::string> noticed_;
};

}  // namespace schurstep
