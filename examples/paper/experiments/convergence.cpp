// The paper's plots of the error at t = 1 against a fixed step size.
#include <arkode/arkode_erkstep.h>

#include <algorithm>
#include <cmath>

#include "paper/experiments/drawing.hpp"
#include "paper/experiments/model.hpp"

// SUNDIALS 7 deprecates the ERKStep names, which are the only ones that 6.4.1 has.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace paper {
namespace {

/// A system with its solution at t = 1.
struct Solved {
  System system;
  Values exact;
};

/// The errors of `solve(h)` for 2^first to 2^last steps.
Curve errors(const Solved& problem, const std::string& label, const std::string& look, int first, int last,
             const std::function<Values(double)>& solve) {
  return trace(label, look, first, last, last - first, [&](double power) {
    const double h = std::exp2(-power);
    return Pair{h, rms_difference(solve(h), problem.exact)};
  });
}

auto exponential(const Solved& problem, const char* method, const char* form, const Study& study) {
  return [&, method, form](double h) {
    return Model(problem.system, fixed_steps(method, form, h), study.context).at(1);
  };
}

/// The classical Runge-Kutta method, by ERKStep.
Values classical(System system, double h, const example::Context& context) {
  const auto slope = [](sunrealtype t, N_Vector y, N_Vector f, void* data) {
    const double* values = N_VGetArrayPointer(y);
    const Values result = static_cast<const System*>(data)->slope(t, {values, values + N_VGetLength(y)});
    std::copy(result.begin(), result.end(), N_VGetArrayPointer(f));
    return 0;
  };
  // If the last node is 1, ERKStep 6.4.1 starts the next step from that stage's slope, which would make RK4
  // a method of order 3. So the new state is appended as a fifth stage.
  double nodes[] = {0, 0.5, 0.5, 1, 1};
  double stages[] = {0,       0,       0,       0,       0,  //
                     0.5,     0,       0,       0,       0,  //
                     0,       0.5,     0,       0,       0,  //
                     0,       0,       1,       0,       0,  //
                     1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6, 0};
  double* weights = &stages[20];
  const std::unique_ptr<std::remove_pointer_t<ARKodeButcherTable>, void (*)(ARKodeButcherTable)> table(
      ARKodeButcherTable_Create(5, 4, 0, nodes, stages, weights, nullptr), ARKodeButcherTable_Free);
  const example::Vector y = example::make_vector(system.y0, context);
  const std::unique_ptr<void, void (*)(void*)> memory(ERKStepCreate(slope, 0, y.get(), context.get()),
                                                      [](void* created) { ERKStepFree(&created); });
  void* mem = memory.get();
  double t = 0;
  if (ERKStepSetUserData(mem, &system) < 0 || ERKStepSetTable(mem, table.get()) < 0 ||
      ERKStepSetFixedStep(mem, h) < 0 || ERKStepSetStopTime(mem, 1) < 0 ||
      ERKStepEvolve(mem, 1, y.get(), &t, ARK_NORMAL) < 0) {
    throw std::runtime_error("ERKStep failed");
  }
  const double* values = N_VGetArrayPointer(y.get());
  return {values, values + system.y0.size()};
}

void print_table(const std::vector<Curve>& curves) {
  std::printf("%-18s", "steps");
  for (const double h : curves.front().x) std::printf("%10.0f", 1 / h);
  for (const Curve& curve : curves) {
    std::printf("\n%-18s", curve.label.c_str());
    for (const double error : curve.y) std::printf("%10.2e", error);
  }
  std::printf("\n");
}

double largest(const Curve& curve) { return *std::max_element(curve.y.begin(), curve.y.end()); }

/// From the two shortest steps.
double order(const Curve& curve) { return std::log2(curve.y[curve.y.size() - 2] / curve.y.back()); }

/// Its sign is the opposite of the paper's, whose system would grow.
Solved triangular() {
  // y0 = (1, 1, 1) in the eigenvectors of the rates 15 and 75; the rest is e_1, of rate 1.
  const Values middle{101.0 / 210, -2.0 / 15, 1};
  const Values fast{17.0 / 555, 17.0 / 15, 0};
  Values exact{(1 - middle[0] - fast[0]) * std::exp(-1), 0, 0};
  for (int i = 0; i < 3; ++i) exact[i] += middle[i] * std::exp(-15) + fast[i] * std::exp(-75);
  return {{{{-1, -2, -7}, {0, -75, -8}, {0, 0, -15}}, {}, {1, 1, 1}}, exact};
}

/// y_t = y_xx + (the integral of y^power) + g on n inner points, n odd, with the solution x (1 - x) exp(t).
Solved nonlocal_heat(int n, int power) {
  Solved problem{{std::vector<Values>(n, Values(n)), {}, {}}, {}};
  const double coupling = (n + 1.0) * (n + 1.0);
  for (int i = 0; i < n; ++i) {
    problem.system.a[i][i] = -2 * coupling;
    if (i > 0) problem.system.a[i][i - 1] = problem.system.a[i - 1][i] = coupling;
    problem.system.y0.push_back((i + 1) * (n - i) / coupling);
    problem.exact.push_back(problem.system.y0.back() * std::exp(1));
  }
  problem.system.f = [n, power, q = problem.system.y0](double t, const double* y, double* f) {
    const double growth = std::exp(t);
    double simpson = 0;
    for (int i = 0; i < n; ++i) {
      simpson += (i % 2 == 0 ? 4 : 2) * (std::pow(y[i], power) - std::pow(q[i] * growth, power));
    }
    for (int i = 0; i < n; ++i) f[i] = simpson / (3 * (n + 1)) + (q[i] + 2) * growth;
  };
  return problem;
}

struct Method {
  const char* name;
  Colour colour;
  int stiff_order;
};

/// Checks the orders with the integral of y^power, and draws MATRIX as lines and SPLIT as points.
void compare_forms(Study& study, int power) {
  const Solved problem = nonlocal_heat(study.quick ? 49 : 199, power);
  const std::string integrand = power == 1 ? "y" : "y^" + std::to_string(power);
  std::printf("The integral of %s, on %zu points:\n", integrand.c_str(), problem.exact.size());
  std::vector<Curve> curves;
  for (const auto& [name, colour, stiff_order] : {Method{"ERK4CM", Colour::red, 2},
                                                  {"ERK4K", Colour::orange, 3},
                                                  {"ERK43ZB", Colour::green, 4},
                                                  {"ERK4HO5", Colour::blue, 4}}) {
    const auto in_form = [&, name = name, colour = colour](const char* form, const char* shape) {
      return errors(problem, std::string(name) + " " + form, style(shape, colour), 2, 7,
                    exponential(problem, name, form, study));
    };
    const Curve matrix = in_form("matrix", "lines lw 2");
    const Curve split = in_form("split", "points pt 6 ps 1.4 lw 2");
    // Factoring A perturbs it by epsilon |A|, and so y by epsilon |A| |y| / |lambda_1|, which is 2e-12.
    const bool alike = std::equal(matrix.y.begin(), matrix.y.end(), split.y.begin(),
                                  [](double a, double b) { return std::abs(a - b) < 2e-12; });
    // With y^4, the loss of order shows only at the longer steps.
    const int expected = power == 1 ? stiff_order : 4;
    char claim[100];
    std::snprintf(claim, sizeof claim, "%s has order %.2f, nearest to %d, and the same errors in both forms",
                  name, order(matrix), expected);
    study.expect(alike && std::lround(order(matrix)) == expected, claim);
    curves.insert(curves.end(), {matrix, split});
  }
  print_table(curves);
  example::plot_curves(study.figure("orders-power" + std::to_string(power)),
                       error_chart("Nonlocal heat, with the integral of " + integrand,
                                   "set key bottom right\nset xrange [0.006:0.33]\nset yrange [1e-11:1e-2]"),
                       curves);
}

}  // namespace

void solve_triangular_system(Study& study) {
  const Solved problem = triangular();
  const auto curve = [&](const char* label, Colour colour, const std::function<Values(double)>& solve) {
    return errors(problem, label, style("linespoints lw 2 pt 7", colour), 1, 8, solve);
  };
  const Curve rk4 =
      curve("RK4", Colour::red, [&](double h) { return classical(problem.system, h, study.context); });
  const Curve split = curve("ERK4HO5 split", Colour::blue, exponential(problem, "ERK4HO5", "split", study));
  const Curve matrix =
      curve("ERK4HO5 matrix", Colour::green, exponential(problem, "ERK4HO5", "matrix", study));
  print_table({rk4, split, matrix});
  study.expect(largest(matrix) < 1e-14, "matrix is exact to rounding");
  study.expect(largest(split) < 0.1 && std::abs(order(split) - 4) < 0.1, "split is stable, and of order 4");
  // RK4 is stable up to 75 h = 2.79, which is 27 steps.
  study.expect(rk4.y[3] > 1e3 && rk4.y[4] < 1e-3 && std::abs(order(rk4) - 4) < 0.2,
               "RK4 blows up with 16 steps, and converges from 32");
  example::plot_curves(
      study.figure("triangular"),
      error_chart("The triangular system", "set key top left\nset xrange [0.003:0.7]\nset ytics 1e6"),
      {rk4, split, matrix});
}

/// A = [[-1, b], [0, -b]] is its own Schur form. y2 dies within 1 / b and passes all it had to y1; an
/// explicit S instead holds its first value for a good part of the step.
void show_stiff_triangle(Study& study) {
  std::vector<Curve> curves;
  double exact_form = 0;
  for (const auto& [b, colour] :
       {std::pair{100, Colour::green}, {1000, Colour::blue}, {10'000, Colour::red}}) {
    const double rate = b;
    const double passed = rate / (rate - 1) * (std::exp(-1) - std::exp(-rate));
    const Solved problem{{{{-1, rate}, {0, -rate}}, {}, {1, 1}}, {std::exp(-1) + passed, std::exp(-rate)}};
    curves.push_back(errors(problem, "b = " + std::to_string(b), style("linespoints lw 2 pt 7", colour), 3,
                            15, exponential(problem, "ERK43ZB", "split", study)));
    const double error = rms_difference(exponential(problem, "ERK43ZB", "auto", study)(0.125), problem.exact);
    exact_form = std::max(exact_form, error);
  }
  print_table(curves);
  study.expect(curves[2].y[0] > 10 && curves[2].y[0] > 9 * curves[1].y[0],
               "with 8 steps, the error of split grows in proportion to b, and dwarfs the solution");
  study.expect(exact_form < 1e-14, "auto is exact to rounding with the same steps");
  example::plot_curves(study.figure("counterexample"),
                       error_chart("SPLIT with ERK43ZB on A = [[-1, b], [0, -b]]",
                                   "set key bottom right\nset xrange [2e-5:0.2]"),
                       curves);
}

void measure_orders(Study& study) {
  compare_forms(study, 4);
  std::printf("\n");
  compare_forms(study, 1);
}

}  // namespace paper
