#include "benchmark/race/reference.hpp"

#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "common/integrator.hpp"

namespace race {
namespace {

/// What a kept file must begin with to be of this problem: its end time, y0, and y' there.
Values signature(const Problem& problem) {
  Values values(problem.size());
  if (problem.forcing) problem.forcing(0, problem.y0.data(), values.data());
  problem.add_product(problem.y0.data(), values.data());
  values.insert(values.end(), problem.y0.begin(), problem.y0.end());
  values.push_back(problem.end);
  return values;
}

std::streamsize bytes(const Values& values) {
  return static_cast<std::streamsize>(values.size() * sizeof(double));
}

Outputs read(const std::filesystem::path& path, const Problem& problem) {
  const Values expected = signature(problem);
  Values found(expected.size());
  Outputs outputs(problem.outputs, Values(problem.size()));
  std::ifstream file(path, std::ios::binary);
  file.read(reinterpret_cast<char*>(found.data()), bytes(found));
  for (Values& y : outputs) file.read(reinterpret_cast<char*>(y.data()), bytes(y));
  // FFTW's plans, and so its rounding, vary from run to run.
  double difference = 0;
  double scale = 0;
  for (std::size_t i = 0; i < found.size(); ++i) {
    difference += std::abs(found[i] - expected[i]);
    scale += std::abs(expected[i]);
  }
  const bool valid = file && file.peek() == EOF && found.back() == problem.end && difference <= 1e-10 * scale;
  return valid ? outputs : Outputs{};
}

void write(const std::filesystem::path& path, const Problem& problem, const Outputs& outputs) {
  std::filesystem::create_directories(path.parent_path());
  std::ofstream file(path, std::ios::binary);
  const Values head = signature(problem);
  file.write(reinterpret_cast<const char*>(head.data()), bytes(head));
  for (const Values& y : outputs) file.write(reinterpret_cast<const char*>(y.data()), bytes(y));
  if (!file.flush()) throw std::runtime_error("cannot write " + path.string());
}

}  // namespace

Outputs find_reference(const Problem& problem, const std::string& cache, const Context& context) {
  Outputs outputs;
  if (problem.solution) {
    for (long k = 1; k <= problem.outputs; ++k) {
      outputs.push_back(problem.solution(example::output_time(k, problem.outputs, problem.end)));
    }
    return outputs;
  }
  const auto path =
      std::filesystem::path(cache) / (problem.name + "-" + std::to_string(problem.size()) + ".bin");
  if (!cache.empty()) outputs = read(path, problem);
  if (!outputs.empty()) return outputs;

  const std::string peer = problem.peers.substr(0, problem.peers.find(','));
  std::printf("  computing the reference with %s\n", peer.c_str());
  std::fflush(stdout);
  const Run run = solve(problem, peer, problem.reference_tolerance, outputs, HUGE_VAL, context);
  if (!run.finished()) throw std::runtime_error("the reference run failed: " + run.note);
  if (!cache.empty()) write(path, problem, outputs);
  return outputs;
}

}  // namespace race
