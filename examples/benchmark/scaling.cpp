// How schurstep's memory and time grow from n to 10 n, and what a second thread gains. Each run is a process
// of its own, since the peak of memory and the number of threads belong to a process. It reads Linux's /proc.
//
// needs: schurstep_race
// ctest: --quick --races varheat1d,allencahn2d
#include <malloc.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>

#include "benchmark/race/report.hpp"

namespace {

using namespace race;

struct Sizes {
  const char* race;
  long small;
  long large;  ///< about ten times the unknowns
};
constexpr Sizes kSizes[] = {{"heat1d", 3000, 30000},   {"varheat1d", 3000, 30000}, {"kdv", 512, 5120},
                            {"allencahn2d", 160, 512}, {"allencahn3d", 30, 64},    {"advection2d", 80, 256}};

struct Sample {
  double n, seconds, setup_seconds, steps, bytes;
  double largest;  ///< max |y| over the outputs
  char form[64];

  double step_seconds() const { return (seconds - setup_seconds) / steps; }
};

double status_bytes(const std::string& key) {
  std::ifstream status("/proc/self/status");
  double kibibytes = NAN;
  for (std::string word; status >> word;) {
    if (word == key) status >> kibibytes;
  }
  return 1024 * kibibytes;
}

/// Prints a Sample. The memory is the peak of the first run, beyond what the problem itself holds.
void sample_here(const Race& race, long size) {
  const Context context = example::make_context();
  Track track{context, make_problem(race, size, context), {}, 5};
  track.reference.assign(track.problem.outputs,
                         Values(track.problem.size()));  // so that the error is max |y|
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << 5;  // resets the peak
  const double before = status_bytes("VmRSS:");
  Run run = solve(track.problem, "schurstep", kGoal, track.reference, HUGE_VAL, context);
  const double bytes = status_bytes("VmHWM:") - before;
  if (!run.finished()) throw std::runtime_error(run.note);
  if (run.seconds < 1) run = track.time("schurstep", kGoal, HUGE_VAL);
  std::printf("%ld %g %g %ld %g %.17g %s\n", track.problem.size(), run.seconds, run.setup_seconds, run.steps,
              bytes, run.error, form_of(run).c_str());
}

Sample sample(const Race& race, long size, int threads) {
  const std::string command =
      format("OMP_NUM_THREADS=%d OPENBLAS_NUM_THREADS=%d /proc/%d/exe --races %s --sample %ld", threads,
             threads, getpid(), race.name, size);
  const std::unique_ptr<FILE, int (*)(FILE*)> child(popen(command.c_str(), "r"), pclose);
  Sample s{};
  if (!child || std::fscanf(child.get(), "%lf %lf %lf %lf %lf %lf %63[^\n]", &s.n, &s.seconds,
                            &s.setup_seconds, &s.steps, &s.bytes, &s.largest, s.form) != 7) {
    throw std::runtime_error(format("%s failed at the size %ld", race.name, size));
  }
  std::printf("%-12s n = %6.0f, %d thread(s): %8.4f s, %.0f steps, %.1f MB, %s\n", race.name, s.n, threads,
              s.seconds, s.steps, s.bytes / 1e6, s.form);
  std::fflush(stdout);
  return s;
}

std::vector<std::string> measure_race(const Race& race, long small_size, long large_size) {
  const Sample small = sample(race, small_size, 1);
  const Sample large = sample(race, large_size, 1);
  const Sample shared = sample(race, large_size, 2);
  example::check_error(std::abs(shared.largest / large.largest - 1), 20 * kGoal);
  // The difference leaves out what does not grow with n, such as code.
  const double vectors = (large.bytes - small.bytes) / (sizeof(double) * (large.n - small.n));
  return {format("`%s`", race.name),
          large.form,
          format("%.0f to %.0f", small.n, large.n),
          format("%.0f", vectors),
          format("%.1f", large.n * std::log(large.n) / (small.n * std::log(small.n))),
          format("%.1f", large.step_seconds() / small.step_seconds()),
          format("%.1f", large.setup_seconds / small.setup_seconds),
          format("%.1f", large.seconds / small.seconds),
          format("%.2f", large.seconds / shared.seconds)};
}

void measure(example::Options& options) {
  std::string names;
  std::string page;
  long sample_size = 0;
  bool quick = false;
  options.add("races", &names, "races, with commas between them (default all whose A is not dense)");
  options.add("page", &page, "write the results into the table of this page, such as doc/performance.md");
  options.add("quick", &quick, "small sizes, to check that one and two threads agree");
  options.add("sample", &sample_size, "run at this size in this process, and print the bare figures");
  options.parse();
  if (quick && !page.empty()) throw example::UsageError("--page records the full sizes");

  Table table({"Race", "Form", "n", "Vectors", "n log n", "A step", "Set-up", "The run", "Two threads"});
  for (const Race& race : choose_races(split(names))) {
    if (sample_size > 0) return sample_here(race, sample_size);
    for (const Sizes& sizes : kSizes) {
      if (std::string(sizes.race) != race.name) continue;
      table.add(quick ? measure_race(race, 4, race.quick_size)
                      : measure_race(race, sizes.small, sizes.large));
      if (!page.empty()) table.write(page, "scaling");
    }
  }
  table.print();
}

}  // namespace

int main(int argc, char** argv) {
  return example::run(argc, argv,
                      "Measures how schurstep's memory and time grow with n, and a second thread.", measure);
}
