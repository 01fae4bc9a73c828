#include "paper/experiments/model.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace paper {
namespace {

example::Matrix dense(const std::vector<Values>& rows, const example::Context& context) {
  const long n = static_cast<long>(rows.size());
  example::Matrix a = example::make_dense(n, context);
  for (long i = 0; i < n; ++i) {
    for (long j = 0; j < n; ++j) SM_ELEMENT_D(a, i, j) = rows[i][j];
  }
  return a;
}

}  // namespace

Values System::slope(double t, const Values& y) const {
  Values result(y.size());
  if (f) f(t, y.data(), result.data());
  for (std::size_t i = 0; i < y.size(); ++i) {
    result[i] = std::inner_product(y.begin(), y.end(), a[i].begin(), result[i]);
  }
  return result;
}

System lambert_system(double rate) {
  const auto source = [rate](double t, const double* /*y*/, double* f) {
    f[0] = 2 * std::sin(t);
    f[1] = rate * (std::cos(t) - std::sin(t));
  };
  return {{{-2, 1}, {rate - 1, -rate}}, source, {2, 3}};
}

example::Settings fixed_steps(const char* method, const char* form, double h) {
  example::Settings settings;
  settings.method = method;
  settings.form = form;
  settings.fixed_step = h;
  return settings;
}

Model::Model(System system, const example::Settings& settings, const example::Context& context)
    : system_(std::move(system)),
      y_(example::make_vector(system_.y0, context)),
      integrator_(system_.f ? forcing : nullptr, this, dense(system_.a, context), y_, settings, context) {}

int Model::forcing(sunrealtype t, N_Vector y, N_Vector f, void* self) {
  static_cast<Model*>(self)->system_.f(t, N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  return 0;
}

N_Vector Model::load(const Values& y) {
  std::copy(y.begin(), y.end(), N_VGetArrayPointer(y_.get()));
  return y_.get();
}

Values Model::at(double t) {
  if (t == 0) return system_.y0;
  integrator_.evolve(t, y_);
  const double* y = N_VGetArrayPointer(y_.get());
  return {y, y + system_.y0.size()};
}

SchurStepStiffness Model::stiffness(double t, double window) const {
  SchurStepStiffness result{};
  integrator_.check(SchurStepGetStiffness(integrator_.get(), t, nullptr, window, 0, &result));
  return result;
}

SchurStepStiffness Model::stiffness_at(const Values& y) {
  SchurStepStiffness result{};
  integrator_.check(SchurStepGetStiffness(integrator_.get(), 0, load(y), 0, 0, &result));
  return result;
}

double Model::fixed_curve_angle(const Values& y) {
  double angle = 0;
  integrator_.check(SchurStepTestFixedCurve(integrator_.get(), 0, load(y), 1, 0.01, &angle));
  return angle * 180 / M_PI;
}

double rms_difference(const Values& a, const Values& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return std::sqrt(sum / static_cast<double>(a.size()));
}

}  // namespace paper
