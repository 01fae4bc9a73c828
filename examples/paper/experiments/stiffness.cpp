// The first half of the paper: what stiffness looks like, and its measure R_nl.
#include <algorithm>
#include <cmath>

#include "paper/experiments/drawing.hpp"
#include "paper/experiments/model.hpp"

namespace paper {
namespace {

example::Settings accurate() {
  example::Settings settings;
  settings.tolerance = 1e-10;
  return settings;
}

Values lambert_solution(double t) { return {2 * std::exp(-t) + std::sin(t), 2 * std::exp(-t) + std::cos(t)}; }

/// The slope field of a system of two, at t = 0.
std::string phase_plane(const System& system, const Frame& frame) {
  return slope_field(frame, [&](Pair y) {
    const Values slope = system.slope(0, {y[0], y[1]});
    return Pair{slope[0], slope[1]};
  });
}

/// The solution and its neighbours up to `end`, each as `view` maps (t, y) to the plane. The neighbours start
/// on a circle round the solution.
std::vector<Curve> neighbours(System system, double radius, double end, Pair (*view)(double, const Values&),
                              const example::Context& context) {
  constexpr int kCount = 10;
  const Values centre = system.y0;
  std::vector<Curve> curves;
  const auto add = [&](const char* label, const std::string& look) {
    Model model(system, accurate(), context);
    // The samples crowd at the start, where the transient is.
    curves.push_back(trace(label, look, 0, 1, 200, [&](double s) {
      const double t = end * s * s * s;
      return view(t, model.at(t));
    }));
  };
  for (int k = 0; k < kCount; ++k) {
    const double angle = 2 * M_PI * (k + 0.25) / kCount;
    system.y0 = {centre[0] + radius * std::cos(angle), centre[1] + radius * std::sin(angle)};
    add(k == 0 ? "neighbours" : "", style("lines lw 1.5", Colour::blue));
  }
  system.y0 = centre;
  add("the solution from (2, 3)", style("lines lw 3", Colour::red));
  return curves;
}

void draw_neighbours(const Study& study, const System& system, const std::string& number) {
  const auto phase = [](double /*t*/, const Values& y) { return Pair{y[0], y[1]}; };
  const auto second = [](double t, const Values& y) { return Pair{t, y[1]}; };
  example::plot_curves(study.figure("lambert" + number + "-phase"),
                       {"System " + number + ": solutions up to t = 1, and the slope field at t = 0", "y1",
                        "y2", false, false, phase_plane(system, {1, 3, 0.75, 4})},
                       neighbours(system, 0.75, 1, phase, study.context));
  example::plot_curves(study.figure("lambert" + number + "-start"),
                       {"System " + number + ": the first hundredth of a unit of time", "t", "y2", false,
                        false, Frame{0, 0.01, 2.92, 3.06}.commands()},
                       neighbours(system, 0.05, 0.01, second, study.context));
}

/// C1 and C2, on which y1' and y2' vanish, for Lambert's stiff matrix and F = `weight` y^2.
std::vector<Curve> fixed_curves(double weight, const Frame& frame) {
  const auto first = [weight](double y1) { return Pair{y1, 2 * y1 - weight * y1 * y1}; };
  const auto second = [weight](double y2) { return Pair{(999 * y2 - weight * y2 * y2) / 998, y2}; };
  return {trace("C1: y1' = 0", style("lines lw 3 dt 2", Colour::green), frame.left, frame.right, 1000, first),
          trace("C2: y2' = 0", style("lines lw 3", Colour::red), frame.bottom, frame.top, 1000, second)};
}

/// The map shows log10 R_nl, and is white where the verdict is "not stiff".
void draw_ratio_map(const Study& study, Model& model, const std::string& name, const Frame& frame) {
  constexpr long kPoints = 241;
  example::Image image{{}, kPoints, frame.left, frame.right, frame.bottom, frame.top};
  for (long row = 0; row < kPoints; ++row) {
    for (long column = 0; column < kPoints; ++column) {
      const Pair y = frame.at(column / (kPoints - 1.0), row / (kPoints - 1.0));
      const SchurStepStiffness here = model.stiffness_at({y[0], y[1]});
      image.values.push_back(here.stiff ? std::min(std::log10(here.ratio), 10.0) : 0);
    }
  }
  const std::string colours =
      "set cbrange [0:10]\nset cblabel 'log10 R_nl'\n"
      "set palette defined (0 'white', 1.99 'white', 2 '#deebf7', 6 '#6baed6', 10 '#08306b')";
  example::plot_image(
      study.figure(name),
      {"R_nl with F = y^2; white is not stiff", "y1", "y2", false, false, frame.commands() + colours}, image,
      fixed_curves(1, frame));
}

void print_stiffness(const char* where, const SchurStepStiffness& s) {
  std::printf("%-26s exponent %8.5g, curvature %9.3g, R_nl %9.3g, classical ratio %5.4g: %s\n", where,
              s.exponent, s.curvature, s.ratio, s.classical_ratio, s.stiff ? "stiff" : "not stiff");
}

}  // namespace

void compare_euler_methods(Study& study) {
  constexpr double kRate = 20;
  constexpr double kStep = 0.105;  // explicit Euler is stable up to 2 / kRate
  constexpr int kSteps = 5;
  constexpr double kEnd = kSteps * kStep;
  const auto euler = [&](const char* label, const std::string& look, const System& system) {
    Model model(system, fixed_steps("EULER", "auto", kStep), study.context);
    return trace(label, look, 0, kEnd, kSteps, [&](double t) { return Pair{t, model.at(t)[0]}; });
  };
  // With A = 0, exponential Euler is the explicit method.
  const auto decay = [](double /*t*/, const double* y, double* f) { f[0] = -kRate * y[0]; };
  const Curve forward = euler("explicit", style("linespoints lw 2 pt 7", Colour::green), {{{0}}, decay, {1}});
  const Curve exponential =
      euler("exponential", style("points pt 6 ps 2 lw 2", Colour::blue), {{{-kRate}}, {}, {1}});
  const Curve backward =
      trace("implicit", style("linespoints lw 2 pt 5", Colour::red), 0, kSteps, kSteps, [](double k) {
        return Pair{k * kStep, std::pow(1 + kRate * kStep, -k)};
      });
  const Curve exact = trace("exact", style("lines lw 2", Colour::black), 0, kEnd, 200, [](double t) {
    return Pair{t, std::exp(-kRate * t)};
  });

  std::printf("y(%g) with h = %g: explicit %.4g, implicit %.4g, exponential %.4g, exact %.4g\n", kEnd, kStep,
              forward.y.back(), backward.y.back(), exponential.y.back(), exact.y.back());
  study.expect(std::abs(forward.y.back() - std::pow(1 - kRate * kStep, kSteps)) < 1e-13,
               "explicit Euler grows as (1 - 20 h)^k");
  study.expect(std::abs(exponential.y.back() / exact.y.back() - 1) < 1e-13, "exponential Euler is exact");
  const std::string field = slope_field({0, 0.55, -1.75, 1.75}, [](Pair at) {
    return Pair{1, -kRate * at[1]};
  });
  example::plot_curves(study.figure("euler"),
                       {"Euler's methods on y' = -20 y, with h = 0.105", "t", "y", false, false, field},
                       {exact, forward, backward, exponential});
}

void measure_lambert_systems(Study& study) {
  constexpr double kEnd = 10;
  std::vector<Curve> curves{{"threshold", {0, kEnd}, {100, 100}, style("lines dt 2", Colour::black)}};
  for (const bool stiff : {false, true}) {
    const std::string number = stiff ? "2" : "1";
    const std::string name = "system " + number;
    const System system = lambert_system(stiff ? 999 : 2);
    Model model(system, accurate(), study.context);
    print_stiffness((name + ", 0 < t < 10").c_str(), model.stiffness(0, kEnd));

    // The paper's definition speaks of intervals. At a single time the curvature can come close to zero.
    bool as_claimed = true;
    for (int t = 0; t < kEnd; ++t) {
      model.at(t);
      as_claimed = as_claimed && static_cast<bool>(model.stiffness(t, 1).stiff) == stiff;
    }

    Model again(system, accurate(), study.context);
    double error = 0;
    curves.push_back(
        trace(name, style("lines lw 2", stiff ? Colour::red : Colour::blue), 0, kEnd, 1000, [&](double t) {
          error = std::max(error, rms_difference(again.at(t), lambert_solution(t)));
          return Pair{t, again.stiffness(t).ratio};
        }));
    const auto [least, most] = std::minmax_element(curves.back().y.begin(), curves.back().y.end());
    std::printf("at single times, R_nl is from %.3g to %.3g; the slope turns by %.2g degrees beside C2\n",
                *least, *most, model.fixed_curve_angle(system.y0));
    study.expect(error < 1e-8, name + " follows 2 exp(-t) (1, 1) + (sin t, cos t)");
    study.expect(as_claimed,
                 name + (stiff ? " is stiff" : " is not stiff") + " in each of the ten unit intervals");
    if (!study.folder.empty()) draw_neighbours(study, system, number);
  }
  example::plot_curves(study.figure("lambert-ratio"),
                       {"The stiffness ratio along the common solution", "t", "R_nl", false, true}, curves);
}

void map_variants(Study& study) {
  System linear = lambert_system(999);
  linear.f = nullptr;
  System squares = linear;
  squares.f = [](double /*t*/, const double* y, double* f) {
    for (int i = 0; i < 2; ++i) f[i] = y[i] * y[i];
  };

  Model linear_model(linear, accurate(), study.context);
  Model model(squares, accurate(), study.context);
  const Values near{0.5, 0.4};
  const Values far{600, 1000};
  print_stiffness("F = 0 at (0.5, 0.4)", linear_model.stiffness_at(near));
  print_stiffness("F = 0 at (600, 1000)", linear_model.stiffness_at(far));
  print_stiffness("F = y^2 at (0.5, 0.4)", model.stiffness_at(near));
  print_stiffness("F = y^2 at (600, 1000)", model.stiffness_at(far));
  const double near_angle = model.fixed_curve_angle(near);
  const double far_angle = model.fixed_curve_angle({240, 400});
  std::printf(
      "with F = y^2, the slope turns beside C2 by %.2g degrees at y1 = 0.5, and by %.2g at y1 = 240\n",
      near_angle, far_angle);
  study.expect(linear_model.stiffness_at(near).stiff && linear_model.stiffness_at(far).stiff,
               "with F = 0 the system is stiff at both points");
  study.expect(model.stiffness_at(near).stiff && !model.stiffness_at(far).stiff,
               "with F = y^2 it is stiff at the first and not at the second");
  study.expect(near_angle > 45 && far_angle < 1, "the fixed-curve test finds its stiffness local too");
  if (study.folder.empty()) return;

  const Frame close{-2, 3, -3, 3};
  const Frame wide{-600, 1200, -400, 1400};
  const auto draw_field = [&](const char* name, const char* title, double weight, const Frame& frame) {
    const std::string field = phase_plane(weight == 0 ? linear : squares, frame);
    example::plot_curves(study.figure(name), {title, "y1", "y2", false, false, field},
                         fixed_curves(weight, frame));
  };
  draw_field("linear-field", "The slope field with F = 0", 0, wide);
  draw_field("squares-field", "The slope field with F = y^2", 1, wide);
  draw_field("squares-field-close", "The slope field with F = y^2, near the origin", 1, close);
  draw_ratio_map(study, model, "squares-ratio", wide);
  draw_ratio_map(study, model, "squares-ratio-close", close);
}

}  // namespace paper
