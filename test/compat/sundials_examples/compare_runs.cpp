// Runs one program as built for SUNDIALS and as built for schurstep, and compares the solutions that they
// write.
//
//   compare_runs [--launcher WORDS] [--truth PROGRAM ARGUMENTS]
//                SUNDIALS_PROGRAM SCHURSTEP_PROGRAM ARGUMENTS RTOL ATOL MULTIPLE FILE...
//
// Both must succeed. A solution is a line of a FILE that holds numbers only; "stdout" is the standard output.
// Two solutions agree if the RMS of difference_i / (RTOL |y_i| + ATOL), ARKODE's norm, is at most MULTIPLE.
// A FILE written as VALUES@MESH has its own mesh in each run, and only its last solution is compared.
// One written as VALUES*WEIGHTS has the weights that SUNDIALS' run wrote, in place of those of RTOL and ATOL.
// With a program that writes the truth, schurstep's error must be at most MULTIPLE times SUNDIALS'.
// The launcher is put before each program, and the words NAME=VALUE of ARGUMENTS are its environment.
#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <iterator>
#include <sstream>
#include <string>
#include <vector>

namespace {

using Row = std::vector<double>;
using Path = std::filesystem::path;

void check(bool condition, const std::string& complaint) {
  if (!condition) throw std::runtime_error(complaint);
}

/// Runs a program in an empty folder beside it, and returns that folder.
Path run(const std::string& launcher, const std::string& program, const std::string& arguments,
         const char* integrator) {
  Path folder = program + ".run" + std::to_string(std::hash<std::string>()(launcher + arguments) % 100000);
  std::filesystem::remove_all(folder);
  std::filesystem::create_directories(folder);
  std::string command = launcher + " '" + program + "'";
  std::istringstream words(arguments);
  for (std::string word; words >> word;)
    word.find('=') == std::string::npos ? command.append(" " + word) : command.insert(0, word + " ");
  command = "cd '" + folder.string() + "' && " + command + " > stdout";
  const auto start = std::chrono::steady_clock::now();
  check(std::system(command.c_str()) == 0,
        "failed: " + command);  // NOLINT(cert-env33-c, concurrency-mt-unsafe)
  std::printf("%s %.3f s, ", integrator,
              std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  return folder;
}

std::vector<Row> read_rows(const Path& path) {
  std::ifstream file(path);
  std::vector<Row> rows;
  for (std::string line; std::getline(file, line);) {
    std::istringstream words(line);
    Row row;
    bool numeric = true;
    for (std::string word; numeric && words >> word;) {
      char* end = nullptr;
      row.push_back(std::strtod(word.c_str(), &end));
      numeric = *end == '\0';
    }
    if (numeric && !row.empty()) rows.push_back(row);
  }
  check(!rows.empty(), path.string() + " holds no solution");
  return rows;
}

/// The piecewise linear function through `values` on `mesh`, at `points`.
Row resample(const Row& values, const Row& mesh, const Row& points) {
  check(values.size() == mesh.size() && mesh.size() > 1, "a solution does not fit its mesh");
  Row result;
  for (const double x : points) {
    const auto i = std::upper_bound(mesh.begin() + 1, mesh.end() - 1, x) - mesh.begin();
    result.push_back(values[i - 1] +
                     (values[i] - values[i - 1]) * (x - mesh[i - 1]) / (mesh[i] - mesh[i - 1]));
  }
  return result;
}

struct Tolerance {
  double relative;
  double absolute;

  double distance(const Row& reference, const Row& other, const Row& weights = {}) const {
    check(reference.size() == other.size(), "two solutions differ in length");
    double sum = 0;
    for (std::size_t i = 0; i < reference.size(); ++i) {
      const double weight =
          weights.empty() ? 1 / (relative * std::abs(reference[i]) + absolute) : weights.at(i);
      sum += std::pow((other[i] - reference[i]) * weight, 2);
    }
    check(std::isfinite(sum), "a solution is not finite");
    return std::sqrt(sum / static_cast<double>(reference.size()));
  }
};

double largest_distance(const Path& theirs, const Path& ours, const std::string& file,
                        const Tolerance& tolerance, const Path& weighing) {
  const auto at = file.find_first_of("@*");
  const auto reference = read_rows(theirs / file.substr(0, at));
  const auto other = read_rows(ours / file.substr(0, at));
  if (at != std::string::npos && file[at] == '@') {
    const std::string mesh = file.substr(at + 1);
    return tolerance.distance(reference.back(), resample(other.back(), read_rows(ours / mesh).back(),
                                                         read_rows(theirs / mesh).back()));
  }
  check(reference.size() == other.size(), "the runs wrote different numbers of solutions to " + file);
  const auto weights =
      at == std::string::npos ? std::vector<Row>(other.size()) : read_rows(weighing / file.substr(at + 1));
  double largest = 0;
  for (std::size_t i = 0; i < reference.size(); ++i)
    largest = std::max(largest, tolerance.distance(reference[i], other[i], weights.at(i)));
  return largest;
}

}  // namespace

int main(int argc, char** argv) try {
  std::string launcher;
  if (argc > 2 && std::string(argv[1]) == "--launcher") {
    launcher = argv[2];
    argc -= 2;
    argv += 2;
  }
  Path truth;
  if (argc > 3 && std::string(argv[1]) == "--truth") {
    truth = run(launcher, argv[2], argv[3], "truth");
    argc -= 3;
    argv += 3;
  }
  check(argc > 7,
        "usage: compare_runs SUNDIALS_PROGRAM SCHURSTEP_PROGRAM ARGUMENTS RTOL ATOL MULTIPLE FILE...");
  const Path theirs = run(launcher, argv[1], argv[3], "SUNDIALS");
  const Path ours = run(launcher, argv[2], argv[3], "schurstep");
  const Tolerance tolerance{std::stod(argv[4]), std::stod(argv[5])};
  const auto distance = [&](const Path& reference, const Path& other) {
    double largest = 0;
    for (int i = 7; i < argc; ++i)
      largest = std::max(largest, largest_distance(reference, other, argv[i], tolerance, theirs));
    return largest;
  };
  const double own = distance(truth.empty() ? theirs : truth, ours);
  const double unit = truth.empty() ? 1 : distance(truth, theirs);
  if (truth.empty()) {
    std::printf("apart by %.2g tolerances (limit %s)\n", own, argv[6]);
  } else {
    std::printf("off by %.3g tolerances, and SUNDIALS by %.3g (limit %s times that)\n", own, unit, argv[6]);
  }
  return own <= std::stod(argv[6]) * unit ? EXIT_SUCCESS : EXIT_FAILURE;
} catch (const std::exception& error) {
  std::printf("%s\n", error.what());
  return EXIT_FAILURE;
}
