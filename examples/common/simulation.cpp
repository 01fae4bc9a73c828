#include "common/simulation.hpp"

#include <algorithm>
#include <cmath>

#include "common/integrator.hpp"

namespace example {
namespace {

/// u at `count` evenly spaced points from the first x to the last, by linear interpolation.
void append_resampled(const Values& x, const Values& u, long count, Values& out) {
  std::size_t right = 1;
  for (long i = 0; i < count; ++i) {
    const double at = x.front() + (x.back() - x.front()) * static_cast<double>(i) / (count - 1.0);
    while (right + 1 < x.size() && x[right] < at) ++right;
    const double weight = (at - x[right - 1]) / (x[right] - x[right - 1]);
    out.push_back((1 - weight) * u[right - 1] + weight * u[right]);
  }
}

}  // namespace

Values values_of(const Vector& y) {
  const double* first = N_VGetArrayPointer(y.get());
  return {first, first + N_VGetLength(y.get())};
}

Simulation::Simulation(Options& options, const Defaults& defaults)
    : size(defaults.size),
      end(defaults.end),
      outputs_(defaults.outputs),
      mem_(nullptr, [](SchurStepMem mem) { SchurStepFree(&mem); }) {
  const std::string limit = "fail above this error (default " +
                            std::to_string(std::lround(defaults.error_in_tolerances)) + " tolerances)";
  options.add("size", &size, defaults.size_help);
  options.add("end", &end, "end time");
  options.add("tolerance", &tolerance, "relative and absolute tolerance");
  options.add("method", &method_, "AUTO, ADAMS, ERK54, ERK43ZB or ERK32ZB; with --step, any but ADAMS");
  options.add("step", &step_, "take steps of this size, with no error control");
  options.add("outputs", &outputs_, "evenly spaced times of output");
  options.add("csv", &csv_path_, "write the outputs to this file, or - for standard output");
  options.add("picture", &picture, "draw the solution to this PNG file, by gnuplot");
  options.add("max-error", &max_error_, limit.c_str());
  options.parse();
  if (size < 4) throw UsageError("--size must be at least 4");
  if (max_error_ == 0) max_error_ = defaults.error_in_tolerances * tolerance;
}

SchurStepMem Simulation::adopt(SchurStepMem mem) {
  if (!mem) throw std::runtime_error("the integrator could not be created");
  mem_.reset(mem);
  timer_ = Timer();
  progress_.emplace(end, csv_path_ == "-");
  check(SchurStepSetErrFile(mem, nullptr));  // check() reports failures
  check(SchurStepSetMaxNumSteps(mem, -1));
  check(SchurStepSetStopTime(mem, end));
  check(SchurStepSetFixedStep(mem, step_));
  check(SchurStepSetMethod(mem, method_.c_str()));
  return mem;
}

void Simulation::check(int flag) const {
  if (flag < 0) throw std::runtime_error(SchurStepGetLastError(mem_.get()));
}

Values Simulation::output_times() const {
  return tabulate(outputs_, [this](long k) { return output_time(k + 1, outputs_, end); });
}

void Simulation::record(double t, const Values& u) {
  if (!csv_) csv_.emplace(csv_path_, trajectory_columns(static_cast<long>(u.size())));
  csv_->row(t, u.data());
  if (!picture.empty()) history_.push_back(u);
  seconds_ = timer_.seconds();
  t == end ? progress_->erase() : progress_->show(t);
}

void Simulation::note_error(double difference) {
  if (std::isnan(difference) || std::abs(difference) > error_) error_ = std::abs(difference);
}

void Simulation::compare(const Values& u, const Values& exact) {
  for (std::size_t i = 0; i < u.size(); ++i) note_error(u[i] - exact[i]);
}

void Simulation::draw_history(const std::string& title, const Values& x, const std::string& commands) const {
  Image image{{}, 600, x.front(), x.back(), 0, end};
  for (const Values& u : history_) append_resampled(x, u, image.columns, image.values);
  plot_image(picture, {title, "x", "t", false, false, "set cblabel 'u'\n" + commands}, image);
}

void Simulation::conclude(const char* reference) const {
  FILE* out = csv_ ? csv_->log() : stdout;
  long steps = 0;
  check(SchurStepPrintPlan(mem_.get(), out));
  check(SchurStepGetNumSteps(mem_.get(), &steps));
  std::fprintf(out, "\nsteps  %ld\ntime   %.3g s, outputs included\nerror  %.2e, against %s\n", steps,
               seconds_, error_, reference);
  check_error(error_, max_error_);
}

}  // namespace example
