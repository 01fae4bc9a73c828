// Integrates M y' = A y + b for real or complex matrices in Matrix Market files.
//
// ctest: @HERE@/data/decay_chain.mtx --reference @HERE@/data/decay_chain.ref --max-error 1e-12
#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <optional>

#include "common/csv.hpp"
#include "common/integrator.hpp"
#include "common/matrix_market_reader.hpp"
#include "common/plot.hpp"
#include "common/progress.hpp"
#include "common/text_reader.hpp"

namespace {

using namespace example;
using Values = std::vector<double>;

constexpr const char* kSummary =
    "Integrates M y' = A y + b from t = 0, and prints the plan and the work done.\n"
    "A vector is one number for all components, or a file: Matrix Market, or just n numbers.";

struct Arguments {
  std::string matrix;
  bool hamiltonian = false;
  std::string mass;
  std::string initial = "1";
  std::string source = "0";
  std::string reference;
  double end = 1;
  long outputs = 10;
  double max_error = 0;
  std::string csv;
  std::string picture;
  bool all_statistics = false;
  Settings settings;
};

Arguments parse_arguments(Options& options) {
  constexpr long kOutputsInPicture = 200;
  Arguments arguments;
  options.add_operand("MATRIX", &arguments.matrix, "a Matrix Market file that holds A");
  options.add("hamiltonian", &arguments.hamiltonian, "the file holds H, and A = -i H");
  options.add("mass", &arguments.mass, "a Matrix Market file that holds M");
  options.add("y0", &arguments.initial, "the initial vector");
  options.add("b", &arguments.source, "the constant vector b");
  options.add("end", &arguments.end, "end time");
  options.add("reference", &arguments.reference,
              "a file of 'n T' and n lines 'y0 b yT', in place of those three; prints the error at T");
  options.add("max-error", &arguments.max_error, "with --reference, fail above this error");
  arguments.settings.add_to(options);
  options.add("csv", &arguments.csv, "write the solution to this file, or - for standard output");
  options.add("picture", &arguments.picture, "draw the solution to this PNG file, by gnuplot");
  options.add("outputs", &arguments.outputs, "evenly spaced times for those two; 200 if there is a picture");
  options.add("stats", &arguments.all_statistics, "print every statistic");
  options.parse();
  if (!arguments.reference.empty() && (options.given("y0") || options.given("b") || options.given("end"))) {
    throw UsageError("--reference sets y0, b and the end time, so --y0, --b and --end cannot go with it");
  }
  if (arguments.reference.empty() && options.given("max-error"))
    throw UsageError("--max-error needs --reference");
  if (!arguments.picture.empty() && !options.given("outputs")) arguments.outputs = kOutputsInPicture;
  if (arguments.picture.empty() && arguments.csv.empty()) arguments.outputs = 1;
  return arguments;
}

/// What the files hold. If any of it is complex, so is the state.
struct Problem {
  SquareMatrix a;
  std::optional<SquareMatrix> mass;
  double end = 0;
  Column initial;
  Column source;
  Column final;  ///< empty unless a reference file gives it

  bool complex() const {
    return a.complex || (mass && mass->complex) || !initial.imaginary.empty() || !source.imaginary.empty();
  }
  /// In the layout of the state.
  Values flatten(const Column& column) const {
    if (!complex()) return column.real;
    Values pairs;
    for (std::size_t i = 0; i < column.real.size(); ++i)
      pairs.insert(pairs.end(), {column.real[i], column.imaginary.empty() ? 0 : column.imaginary[i]});
    return pairs;
  }
};

SquareMatrix load_matrix(const std::string& path) {
  std::ifstream file = open_file(path);
  return read_matrix(file, path);
}

Column number_or_file(const std::string& argument, long n) {
  char* end = nullptr;
  const double value = std::strtod(argument.c_str(), &end);
  if (argument.empty() || *end) {
    std::ifstream file = open_file(argument);
    return read_vector(file, argument, n);
  }
  if (!std::isfinite(value)) throw UsageError("'" + argument + "' is not a finite number");
  return {Values(n, value)};
}

Problem load_problem(const Arguments& arguments) {
  Problem problem;
  SquareMatrix& a = problem.a = load_matrix(arguments.matrix);
  if (arguments.hamiltonian) {
    a.complex = true;
    std::swap(a.entries, a.imaginary);
    for (Entry& entry : a.imaginary) entry.value = -entry.value;
  }
  if (!arguments.mass.empty()) problem.mass = load_matrix(arguments.mass);
  if (problem.mass && problem.mass->size != a.size) {
    throw std::runtime_error(arguments.mass + " has " + std::to_string(problem.mass->size) + " rows, but " +
                             arguments.matrix + " has " + std::to_string(a.size));
  }
  if (arguments.reference.empty()) {
    problem.end = arguments.end;
    problem.initial = number_or_file(arguments.initial, a.size);
    problem.source = number_or_file(arguments.source, a.size);
    return problem;
  }
  std::ifstream file = open_file(arguments.reference);
  const Reference reference = read_reference(file, arguments.reference, a.size);
  problem.end = reference.end;
  problem.initial.real = reference.initial;
  problem.source.real = reference.source;
  problem.final.real = reference.final;
  return problem;
}

/// Hands a matrix to the library by the call for a real state, or by that for a complex one.
int give(SchurStepMem mem, SquareMatrix matrix, bool complex, int (*set)(SchurStepMem, SUNMatrix),
         int (*set_complex)(SchurStepMem, SUNMatrix, SUNMatrix), const Context& context) {
  const Matrix real = make_sparse(matrix.size, std::move(matrix.entries), context);
  if (!complex) return set(mem, real.get());
  return set_complex(mem, real.get(), make_sparse(matrix.size, std::move(matrix.imaginary), context).get());
}

std::vector<std::string> columns_of(long n, bool complex) {
  if (!complex) return trajectory_columns(n);
  std::vector<std::string> columns{"t"};
  for (long i = 1; i <= n; ++i)
    columns.insert(columns.end(), {"re" + std::to_string(i), "im" + std::to_string(i)});
  return columns;
}

/// Entry i of a real state, or its modulus in a complex one.
double shown_entry(const double* y, long i, bool complex) {
  return complex ? std::hypot(y[2 * i], y[2 * i + 1]) : y[i];
}

/// The solution as it is drawn. Of neighbours that share a pixel, the largest stands
/// for all.
class Picture {
 public:
  Picture(long n, bool complex)
      : n_(n), complex_(complex), image_{{}, std::min(n, kPixels), 1, static_cast<double>(n), 0, 0} {}

  void add(double t, const double* y) {
    times_.push_back(image_.y_last = t);
    const std::size_t first = image_.values.size();
    image_.values.resize(first + image_.columns);
    for (long i = 0; i < n_; ++i) {
      const double value = shown_entry(y, i, complex_);
      double& pixel = image_.values[first + i * image_.columns / n_];
      if (std::abs(value) > std::abs(pixel)) pixel = value;
    }
  }

  void draw(const std::string& path, const std::string& title) const {
    const std::string shown = complex_ ? "|y|" : "y";
    if (n_ > kMostCurves)
      return plot_image(path, {title, "component", "t", false, false, "set cblabel '" + shown + "'"}, image_);
    std::vector<Curve> curves;
    for (long i = 0; i < n_; ++i) {
      curves.push_back({"y" + std::to_string(i + 1), times_, {}});
      for (std::size_t k = 0; k < times_.size(); ++k) curves.back().y.push_back(image_.values[k * n_ + i]);
    }
    plot_curves(path, {title, "t", shown}, curves);
  }

 private:
  static constexpr long kPixels = 600;
  static constexpr long kMostCurves = 8;  // gnuplot has so many colours

  long n_;
  bool complex_;
  Image image_;
  Values times_;
};

struct Source {
  Vector b;
  Progress progress;

  static int call(sunrealtype t, N_Vector /*y*/, N_Vector f, void* data) {
    Source& self = *static_cast<Source*>(data);
    self.progress.show(t);
    N_VScale(1, self.b.get(), f);
    return 0;
  }
};

void solve(Options& options) {
  const Arguments arguments = parse_arguments(options);
  Problem problem = load_problem(arguments);
  const long n = problem.a.size;
  const bool complex = problem.complex();
  const Context context = make_context();
  const Vector y = make_vector(problem.flatten(problem.initial), context);
  const double* const values = N_VGetArrayPointer(y.get());
  Source source{make_vector(problem.flatten(problem.source), context), {problem.end, arguments.csv == "-"}};
  Csv csv(arguments.csv, columns_of(n, complex));
  Picture picture(n, complex);
  const auto record = [&](double t) {
    csv.row(t, values);
    if (!arguments.picture.empty()) picture.add(t, values);
  };
  record(0);
  std::fprintf(csv.log(), "%s: n = %ld%s, t from 0 to %g\n\n", arguments.matrix.c_str(), n,
               complex ? ", complex" : "", problem.end);

  const Timer timer;
  Integrator integrator(Source::call, &source, Matrix(), y, arguments.settings, context);
  SchurStepMem mem = integrator.get();
  integrator.check(
      give(mem, std::move(problem.a), complex, SchurStepSetMatrix, SchurStepSetComplexMatrix, context));
  if (problem.mass)
    integrator.check(give(mem, std::move(*problem.mass), complex, SchurStepSetMassMatrix,
                          SchurStepSetComplexMassMatrix, context));
  integrator.check(SchurStepSetStopTime(mem, problem.end));
  for (long k = 1; k <= arguments.outputs; ++k)
    record(integrator.evolve(output_time(k, arguments.outputs, problem.end), y));
  source.progress.erase();

  integrator.report(timer.seconds(), csv.log());
  double largest = 0;
  for (long i = 0; i < n; ++i) largest = std::max(largest, std::abs(shown_entry(values, i, complex)));
  std::fprintf(csv.log(), "result max |y(%g)| = %.10g\n", problem.end, largest);
  const bool known = !problem.final.real.empty();
  const double error = known ? relative_error(y, problem.flatten(problem.final)) : 0;
  if (known) std::fprintf(csv.log(), "error  %.2e (relative to max |y| of the reference)\n", error);
  if (arguments.all_statistics) {
    std::fputc('\n', csv.log());
    integrator.check(SchurStepPrintAllStats(mem, csv.log(), SUN_OUTPUTFORMAT_TABLE));
  }
  if (!arguments.picture.empty()) picture.draw(arguments.picture, arguments.matrix);
  if (arguments.max_error > 0) check_error(error, arguments.max_error);
}

}  // namespace

int main(int argc, char** argv) { return run(argc, argv, kSummary, solve); }
