// Integrates y' = A y + b for a matrix A in a Matrix Market file.
//
// ctest: @HERE@/data/decay_chain.mtx --reference @HERE@/data/decay_chain.ref --max-error 1e-12
#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "common/csv.hpp"
#include "common/integrator.hpp"
#include "common/matrix_market_reader.hpp"
#include "common/text_reader.hpp"

namespace {

using namespace example;

constexpr const char* kSummary =
    "Integrates y' = A y + b from t = 0, and prints the plan and the work done.\n"
    "A vector is one number for all components, or a file: Matrix Market, or just n numbers.";

struct Arguments {
  std::string matrix;
  std::string initial = "1";
  std::string source = "0";
  std::string reference;
  double end = 1;
  long outputs = 10;
  double max_error = 0;
  std::string csv;
  bool all_statistics = false;
  Settings settings;
};

Arguments parse_arguments(Options& options) {
  Arguments arguments;
  options.add_operand("MATRIX", &arguments.matrix, "a Matrix Market file that holds A");
  options.add("y0", &arguments.initial, "the initial vector");
  options.add("b", &arguments.source, "the constant vector b");
  options.add("end", &arguments.end, "end time");
  options.add("reference", &arguments.reference,
              "a file of 'n T' and n lines 'y0 b yT', in place of those three; prints the error at T");
  options.add("max-error", &arguments.max_error, "with --reference, fail above this error");
  arguments.settings.add_to(options);
  options.add("csv", &arguments.csv, "write the solution to this file, or - for standard output");
  options.add("outputs", &arguments.outputs, "rows of CSV after the first, evenly spaced");
  options.add("stats", &arguments.all_statistics, "print every statistic");
  options.parse();
  if (!arguments.reference.empty() && (options.given("y0") || options.given("b") || options.given("end"))) {
    throw UsageError("--reference sets y0, b and the end time, so --y0, --b and --end cannot go with it");
  }
  if (arguments.reference.empty() && options.given("max-error"))
    throw UsageError("--max-error needs --reference");
  return arguments;
}

std::vector<double> number_or_file(const std::string& argument, long n) {
  char* end = nullptr;
  const double value = std::strtod(argument.c_str(), &end);
  if (argument.empty() || *end) {
    std::ifstream file = open_file(argument);
    return read_vector(file, argument, n);
  }
  if (!std::isfinite(value)) throw UsageError("'" + argument + "' is not a finite number");
  return std::vector<double>(n, value);
}

/// Its final state is empty unless a reference file gives it.
Reference load_problem(const Arguments& arguments, long n) {
  if (arguments.reference.empty()) {
    return {arguments.end, number_or_file(arguments.initial, n), number_or_file(arguments.source, n), {}};
  }
  std::ifstream file = open_file(arguments.reference);
  return read_reference(file, arguments.reference, n);
}

int constant_source(sunrealtype /*t*/, N_Vector /*y*/, N_Vector f, void* b) {
  N_VScale(1, static_cast<N_Vector>(b), f);
  return 0;
}

void solve(Options& options) {
  const Arguments arguments = parse_arguments(options);
  std::ifstream file = open_file(arguments.matrix);
  SquareMatrix matrix = read_matrix(file, arguments.matrix);
  const long n = matrix.size;
  const Reference problem = load_problem(arguments, n);

  const Context context = make_context();
  const Matrix a = make_sparse(n, std::move(matrix.entries), context);
  const Vector y = make_vector(problem.initial, context);
  const Vector b = make_vector(problem.source, context);
  Csv csv(arguments.csv, trajectory_columns(n));
  csv.row(0, problem.initial.data());
  std::fprintf(csv.log(), "%s: n = %ld, %ld nonzeros, t from 0 to %g\n\n", arguments.matrix.c_str(), n,
               static_cast<long>(SUNSparseMatrix_IndexPointers(a.get())[n]), problem.end);

  const Timer timer;
  Integrator integrator(constant_source, b.get(), a, y, arguments.settings, context);
  integrator.check(SchurStepSetStopTime(integrator.get(), problem.end));
  const long outputs = arguments.csv.empty() ? 1 : arguments.outputs;
  for (long k = 1; k <= outputs; ++k) {
    const double t = integrator.evolve(output_time(k, outputs, problem.end), y);
    csv.row(t, N_VGetArrayPointer(y.get()));
  }

  integrator.report(timer.seconds(), csv.log());
  std::fprintf(csv.log(), "result max |y(%g)| = %.10g\n", problem.end, N_VMaxNorm(y.get()));
  const bool known = !problem.final.empty();
  const double error = known ? relative_error(y, problem.final) : 0;
  if (known) std::fprintf(csv.log(), "error  %.2e (relative to max |y| of the reference)\n", error);
  if (arguments.all_statistics) {
    std::fputc('\n', csv.log());
    integrator.check(SchurStepPrintAllStats(integrator.get(), csv.log(), SUN_OUTPUTFORMAT_TABLE));
  }
  if (arguments.max_error > 0) check_error(error, arguments.max_error);
}

}  // namespace

int main(int argc, char** argv) { return run(argc, argv, kSummary, solve); }
