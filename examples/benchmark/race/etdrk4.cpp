#include "benchmark/race/etdrk4.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace race {
namespace {

using Complex = std::complex<double>;

/// phi_0 to phi_3: by their series near zero, where the recurrence would cancel.
template <class T>
std::array<T, 4> phi_functions(T z) {
  std::array<T, 4> phi{std::exp(z)};
  if (std::norm(z) < 0.25) {
    for (int j = 16; j >= 3; --j) phi[3] = (1.0 + z * phi[3]) / static_cast<double>(j);
    phi[3] /= 2;
    phi[2] = 0.5 + z * phi[3];
    phi[1] = 1.0 + z * phi[2];
  } else {
    const T inverse = 1.0 / z;
    phi[1] = (phi[0] - 1.0) * inverse;
    phi[2] = (phi[1] - 1.0) * inverse;
    phi[3] = (phi[2] - 0.5) * inverse;
  }
  return phi;
}

/// A product without the checks for infinity that keep the standard one from being vectorised.
Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
Complex times(double a, Complex b) { return a * b; }

const Problem& in_modes(const Problem& problem) { return problem.in_modes ? *problem.in_modes : problem; }

/// T is the type of the symbol, so that a real one costs half as much.
template <class T>
class Etdrk4 : public Solver {
 public:
  Etdrk4(const std::vector<T>& symbol, long steps, TimedForcing& forcing, const Context& context)
      : forcing_(forcing),
        spectral_(in_modes(forcing.problem)),
        h_(forcing.problem.end / static_cast<double>(steps)) {
    for (example::Vector& vector : vectors_) vector = example::make_vector(spectral_.y0, context);
    for (const T rate : symbol) {
      const std::array<T, 4> half = phi_functions(0.5 * h_ * rate);
      const std::array<T, 4> phi = phi_functions(h_ * rate);
      half_.push_back(half[0]);
      half_gain_.push_back(0.5 * h_ * half[1]);
      whole_.push_back(phi[0]);
      first_.push_back(h_ * (phi[1] - 3.0 * phi[2] + 4.0 * phi[3]));
      middle_.push_back(h_ * (2.0 * phi[2] - 4.0 * phi[3]));
      last_.push_back(h_ * (4.0 * phi[3] - phi[2]));
    }
  }

  void evolve(double t, const example::Vector& y) override {
    for (const long end = std::lround(t / h_); steps_ < end; ++steps_) step(static_cast<double>(steps_) * h_);
    if (const auto& to_points = forcing_.problem.to_points)
      return to_points(N_VGetArrayPointer(vectors_[kY].get()), N_VGetArrayPointer(y.get()));
    N_VScale(1, vectors_[kY].get(), y.get());
  }
  void describe(Run& run) const override { run.steps = steps_; }

 private:
  enum Name { kY, kA, kStage, kFy, kFa, kFb, kFc, kVectors };

  Complex* modes(Name name) { return reinterpret_cast<Complex*>(N_VGetArrayPointer(vectors_[name].get())); }
  void call(double t, Name y, Name f) {
    if (forcing_.time(spectral_.forcing, t, vectors_[y].get(), vectors_[f].get()) != 0)
      throw std::runtime_error("out of time");
  }
  template <class Formula>
  void assign(Complex* __restrict out, const Formula& formula) {
    for (std::size_t k = 0; k < half_.size(); ++k) out[k] = formula(k);
  }

  void step(double t) {
    const Complex* y = modes(kY);
    const Complex* a = modes(kA);
    const Complex* fy = modes(kFy);
    const Complex* fa = modes(kFa);
    const Complex* fb = modes(kFb);
    const Complex* fc = modes(kFc);
    call(t, kY, kFy);
    assign(modes(kA), [&](std::size_t k) { return times(half_[k], y[k]) + times(half_gain_[k], fy[k]); });
    call(t + h_ / 2, kA, kFa);
    assign(modes(kStage), [&](std::size_t k) { return a[k] + times(half_gain_[k], fa[k] - fy[k]); });
    call(t + h_ / 2, kStage, kFb);
    assign(modes(kStage),
           [&](std::size_t k) { return times(half_[k], a[k]) + times(half_gain_[k], 2.0 * fb[k] - fy[k]); });
    call(t + h_, kStage, kFc);
    assign(modes(kStage), [&](std::size_t k) {
      return times(whole_[k], y[k]) + times(first_[k], fy[k]) + times(middle_[k], fa[k] + fb[k]) +
             times(last_[k], fc[k]);
    });
    std::swap(vectors_[kY], vectors_[kStage]);
  }

  TimedForcing& forcing_;
  const Problem& spectral_;
  double h_;
  long steps_ = 0;
  std::array<example::Vector, kVectors> vectors_;
  std::vector<T> half_, half_gain_, whole_, first_, middle_, last_;
};

}  // namespace

std::unique_ptr<Solver> make_etdrk4(double tolerance, TimedForcing& forcing, const Context& context) {
  const Problem& problem = forcing.problem;
  const std::vector<Complex>& symbol = in_modes(problem).symbol;
  if (symbol.empty()) throw example::UsageError("etdrk4 needs a race in Fourier space or on a periodic grid");
  const long steps =
      problem.outputs * std::lround(std::ceil(20 / std::pow(tolerance, 0.25) / problem.outputs));
  if (std::any_of(symbol.begin(), symbol.end(), [](Complex rate) { return rate.imag() != 0; }))
    return std::make_unique<Etdrk4<Complex>>(symbol, steps, forcing, context);
  Values rates;
  for (const Complex rate : symbol) rates.push_back(rate.real());
  return std::make_unique<Etdrk4<double>>(rates, steps, forcing, context);
}

}  // namespace race
