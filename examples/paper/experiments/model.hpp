// The paper's small systems, and a run of schurstep on one.
#pragma once

#include <schurstep/stiffness.h>

#include <functional>

#include "paper/experiments/study.hpp"

namespace paper {

/// y' = A y + F(t, y)
struct System {
  std::vector<Values> a;                                        ///< by rows
  std::function<void(double t, const double* y, double* f)> f;  ///< empty for F = 0
  Values y0;

  /// y' at (t, y).
  Values slope(double t, const Values& y) const;
};

/// Lambert's system 1 for `rate` = 2, and his system 2 for 999.
System lambert_system(double rate);

/// Fixed steps of a method in a form.
example::Settings fixed_steps(const char* method, const char* form, double h);

class Model {
 public:
  Model(System system, const example::Settings& settings, const example::Context& context);
  Model(const Model&) = delete;
  Model& operator=(const Model&) = delete;

  /// Advances the solution to `t`.
  Values at(double t);
  /// Measures the solution at `t`, which must lie in the last step; or over a window from there.
  SchurStepStiffness stiffness(double t, double window = 0) const;
  /// Measures at any state.
  SchurStepStiffness stiffness_at(const Values& y);
  /// The angle in degrees by which the slope field turns 0.01 to the side of the curve y2' = 0, near `y`.
  double fixed_curve_angle(const Values& y);

 private:
  static int forcing(sunrealtype t, N_Vector y, N_Vector f, void* self);
  N_Vector load(const Values& y);

  System system_;
  example::Vector y_;
  example::Integrator integrator_;
};

double rms_difference(const Values& a, const Values& b);

}  // namespace paper
