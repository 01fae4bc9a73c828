// What a SchurStepMem points to, and the wall between exceptions and the C API.
#pragma once

#include <schurstep/schurstep.h>

#include <array>

#include "api/flags.hpp"
#include "core/error.hpp"
#include "driver/integrator.hpp"
#include "linalg/collective.hpp"

namespace schurstep {

struct Ported;

/// Delivers messages. It never allocates, so that it can report that memory ran out.
class Messenger {
 public:
  /// Reports the exception in flight, and returns its flag. `t` is the time at which it happened, if any.
  int report_exception(const char* function, const double* t = nullptr) noexcept;
  int report(int flag, const char* function, const double* t, const char* cause) noexcept;
  /// Sends ARK_WARNING, and leaves the message of the last failure alone.
  void warn(const char* function, const char* text) const noexcept;
  const char* last() const { return text_.data(); }

  int (*flag_of)(Failure code) = arkode_flag;
  SchurStepErrHandlerFn handler = nullptr;
  void* handler_data = nullptr;
  FILE* file = stderr;

 private:
  std::array<char, 1024> text_{};
};

}  // namespace schurstep

struct SchurStepMem_ {
  SchurStepMem_(const schurstep::Equation& equation, double t0, schurstep::Vector y0, SUNContext owner)
      : integrator(equation, t0, std::move(y0)), context(owner) {
    schurstep::User& user = integrator.system.user;
    user.warn = [this, &user](const char* text) {
      const schurstep::Vector& y = integrator.state();
      if (y.distributed() && y.ranks()->own() != 0) return;
      user.call("the error handler", [&](void* /*data*/) {
        messenger.warn("notice", text);
        return 0;
      });
    };
  }

  const void* self = this;  ///< first, to tell this handle from one of SUNDIALS'; see is_ours()
  schurstep::Integrator integrator;
  SUNContext context;
  schurstep::Messenger messenger;
  std::shared_ptr<schurstep::Ported> ported;  ///< null until an ARKStep or CVODE call needs it
};

namespace schurstep {

/// SchurStepEvolve without the wall. If it throws with a usable yout, that and tret hold the last good state.
int evolve(Integrator& integrator, double tout, N_Vector yout, double* tret, int task);

void print_plan(Integrator& integrator, const Plan& plan, FILE* out);

/// Reports a NULL handle, and returns ARK_MEM_NULL.
int refuse_null_handle(const char* function) noexcept;

/// Runs `body(integrator)` for the API call `function`. Returns its flag, success if it has none, or the
/// flag of what it throws.
template <class Body>
int guarded(SchurStepMem mem, const char* function, const Body& body) noexcept {
  if (!mem) return refuse_null_handle(function);
  try {
    const User::Visit visit(mem->integrator.system.user);
    if constexpr (std::is_void_v<decltype(body(mem->integrator))>) {
      body(mem->integrator);
      return ARK_SUCCESS;
    } else {
      return body(mem->integrator);
    }
  } catch (...) {
    return mem->messenger.report_exception(function);
  }
}

/// Creates a handle for the equation `pose(y)`, or reports why not and returns null. A `provisional`
/// y0 need not be finite yet: some programs create the integrator on memory that they have not set.
template <class Pose>
SchurStepMem create(const char* function, double t0, N_Vector y0, SUNContext context, const Pose& pose,
                    bool provisional = false) noexcept {
  try {
    const MaskTraps traps;
    require(y0 != nullptr, "y0 is NULL");
    Vector y(y0);
    require(!on_any_rank(context == nullptr, y), "the SUNContext is NULL");
    y.assign(y0);
    const Equation equation = pose(y);
    auto mem = std::make_unique<SchurStepMem_>(equation, t0, std::move(y), context);
    if (!provisional) mem->integrator.trajectory.check_state(mem->integrator.state());
    return mem.release();
  } catch (...) {
    Messenger().report_exception(function);
    return nullptr;
  }
}

/// An API call that changes the settings.
template <class Change>
int set(SchurStepMem mem, const char* function, const Change& change) noexcept {
  return guarded(mem, function, [&](Integrator& integrator) { change(integrator.settings); });
}

/// An API call that writes `read(integrator)` to `out`.
template <class T, class Read>
int get(SchurStepMem mem, const char* function, T* out, const Read& read) noexcept {
  return guarded(mem, function, [&](Integrator& integrator) {
    require(out != nullptr, "the pointer for the result is NULL");
    *out = read(integrator);
  });
}

}  // namespace schurstep
