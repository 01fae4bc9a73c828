#include "api/multirate/outer_method.hpp"

#include <algorithm>

#include "api/ported/ported.hpp"

namespace schurstep {
namespace {

/// While it lives, the equation has the forcing, and the method is one that integrates it exactly.
class Forced {
 public:
  Forced(Integrator& integrator, const Polynomial& forcing)
      : integrator_(integrator), chosen_(integrator.settings.tableau) {
    if (forcing.count == 0) return;
    check(forcing);
    integrator.system.add_forcing = [&forcing](double t, Vector& f) { add(forcing, t, f); };
    // The weights of a method of order p meet the quadrature conditions for every A up to degree p - 2, and
    // those of ERK54 up to degree 4.
    if (forcing.count - 1 > std::max(chosen_->order() - 2, 0))
      integrator.settings.tableau = &find_tableau("ERK54");
  }
  Forced(const Forced&) = delete;
  Forced& operator=(const Forced&) = delete;
  ~Forced() {
    integrator_.system.add_forcing = nullptr;
    integrator_.settings.tableau = chosen_;
  }

 private:
  void check(const Polynomial& forcing) const {
    require(forcing.count > 0 && forcing.terms != nullptr,
            "the forcing has no vectors, or a negative number");
    require(forcing.count == 1 || forcing.scale != 0, "the time scale of the forcing is zero");
    for (int k = 0; k < forcing.count; ++k) {
      require(integrator_.state().matches(forcing.terms[k]),
              "a forcing vector differs in size or type from y0");
    }
  }

  static void add(const Polynomial& forcing, double t, Vector& f) {
    double power = 1;
    for (int k = 0; k < forcing.count; ++k) {
      // ForcingStep passes one term, and the scale 0.
      if (k > 0) power *= (t - forcing.shift) / forcing.scale;
      N_VLinearSum(power, forcing.terms[k], 1, f.handle(), f.handle());
    }
  }

  Integrator& integrator_;
  const Tableau* chosen_;
};

}  // namespace

int evolve_forced(SchurStepMem mem, const Polynomial& forcing, double tout, N_Vector y, double* t, int task) {
  require_honoured(mem);
  Integrator& integrator = mem->integrator;
  const Forced forced(integrator, forcing);
  if (task == ARK_NORMAL && tout == integrator.time() && t) {  // a substep of length zero
    integrator.derivative(tout, 0, y);
    *t = tout;
    return ARK_SUCCESS;
  }
  int flag = ARK_ROOT_RETURN;
  while (flag == ARK_ROOT_RETURN) flag = evolve(integrator, tout, y, t, task);
  return flag;
}

void full_rhs(Integrator& integrator, double t, N_Vector y, N_Vector f) {
  const Vector& model = integrator.state();
  require(model.matches(f), "f is NULL, or differs in size or type from y0");
  System& system = integrator.system;
  Vector slope = model.clone();
  const Outcome outcome = agree(system.full_rhs(t, model.copy_of(y, "y"), slope), model);
  system.throw_if_fatal(outcome);
  if (outcome != Outcome::done) throw Error(Failure::rhs, "the right-hand side failed outside a step");
  slope.copy_to(f);
}

void point_steps(Settings& settings, double direction) {
  if (direction == 0) return;
  settings.fixed_step = std::copysign(settings.fixed_step, direction);
  settings.initial_step = std::copysign(settings.initial_step, direction);
}

#if SCHURSTEP_SINCE(7, 2, 0)
double accumulated_error(const Integrator& integrator, ARKAccumError kind) {
  require(integrator.settings.adaptive(), "fixed steps have no error estimate to accumulate");
  const auto& errors = integrator.statistics.errors;
  const double span = std::abs(integrator.time() - errors.since);
  double error = errors.largest;
  if (kind == ARK_ACCUMERROR_SUM) error = errors.sum;
  if (kind == ARK_ACCUMERROR_AVG && span > 0) error = errors.integral / span;
  return error * integrator.tolerances.relative();
}

void clear_errors(Integrator& integrator) {
  integrator.statistics.errors = {};
  integrator.statistics.errors.since = integrator.time();
}
#endif

}  // namespace schurstep
