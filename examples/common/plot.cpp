#include "common/plot.hpp"

#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <memory>
#include <sstream>
#include <system_error>

#include "common/csv.hpp"

namespace example {
namespace {

/// In single quotes gnuplot substitutes nothing, and a quote is written twice.
std::string quoted(const std::string& text) {
  std::string result = "'";
  for (const char c : text) result += c == '\'' ? "''" : std::string(1, c == '\n' ? ' ' : c);
  return result + "'";
}

using File = std::unique_ptr<FILE, int (*)(FILE*)>;

/// Runs gnuplot from `script` to `picture`, and returns its exit status. No shell sees either.
int run_gnuplot(FILE* script, FILE* picture) {
  const pid_t child = fork();
  if (child == 0) {
    dup2(fileno(script), STDIN_FILENO);
    dup2(fileno(picture), STDOUT_FILENO);
    execlp("gnuplot", "gnuplot", nullptr);
    _exit(127);
  }
  int status = 0;
  return child > 0 && waitpid(child, &status, 0) == child && WIFEXITED(status) ? WEXITSTATUS(status) : -1;
}

/// The file at `path` is replaced only once the picture exists.
void draw(const std::string& path, const std::string& commands) {
  const File script(std::tmpfile(), std::fclose);
  const File picture(std::tmpfile(), std::fclose);
  if (!script || !picture || std::fputs(commands.c_str(), script.get()) < 0)
    fail_to_write("a temporary file");
  std::rewind(script.get());
  const int status = run_gnuplot(script.get(), picture.get());
  if (status == 127) {
    throw std::runtime_error("cannot draw " + path +
                             ": gnuplot was not found; on Debian, install gnuplot-nox");
  }
  if (status != 0) throw std::runtime_error("gnuplot failed to draw " + path);

  const File out(std::fopen(path.c_str(), "wb"), std::fclose);
  if (!out) fail_to_write(path);
  std::rewind(picture.get());
  for (int c = 0; (c = std::fgetc(picture.get())) != EOF;) std::fputc(c, out.get());
  if (std::fflush(out.get()) != 0 || std::ferror(out.get())) fail_to_write(path);
}

/// Collects the settings, the data and the clauses of one `plot` command.
class Script {
 public:
  explicit Script(const Chart& chart) : last_(chart.commands) {
    text_.precision(9);
    text_ << "set terminal pngcairo size 720,480 noenhanced font ',11'\nset grid lc rgb '#c0c0c0'\n"
          << "set title " << quoted(chart.title) << "\nset xlabel " << quoted(chart.x_label)
          << "\nset ylabel " << quoted(chart.y_label) << '\n';
    if (chart.log_x) text_ << "set logscale x\nset format x '%g'\n";
    if (chart.log_y) text_ << "set logscale y\nset format y '%g'\n";
  }

  void add(const Image& image) {
    const long rows = image.columns > 1 ? static_cast<long>(image.values.size()) / image.columns : 0;
    if (rows < 2) throw std::invalid_argument("an image needs at least two rows and two columns");
    text_ << "set autoscale fix\nunset grid\nset format cb '%g'\n"
          << "set palette defined (0 '#30123b', 1 '#2a788e', 2 '#5ec962', 3 '#fde725')\n"
          << "$image << END\n";
    for (long i = 0; i < rows * image.columns; ++i)
      text_ << image.values[i] << ((i + 1) % image.columns ? ' ' : '\n');
    text_ << "END\n";
    std::ostringstream clause;
    clause << std::scientific << "$image matrix using (" << image.x_first << " + $1 * "
           << (image.x_last - image.x_first) / static_cast<double>(image.columns - 1) << "):("
           << image.y_first << " + $2 * " << (image.y_last - image.y_first) / static_cast<double>(rows - 1)
           << "):3 with image notitle";
    clauses_.push_back(clause.str());
  }

  void add(const Curve& curve) {
    if (curve.x.size() != curve.y.size()) throw std::invalid_argument("a curve needs as many y as x");
    if (curve.x.empty()) return;
    const std::string name = "$curve" + std::to_string(clauses_.size());
    text_ << name << " << END\n";
    for (std::size_t i = 0; i < curve.x.size(); ++i) text_ << curve.x[i] << ' ' << curve.y[i] << '\n';
    text_ << "END\n";
    clauses_.push_back(name + " using 1:2 with " + curve.style + " title " + quoted(curve.label));
  }

  std::string finish(const std::vector<Curve>& curves) {
    for (const Curve& curve : curves) add(curve);
    text_ << last_ << "\nplot ";
    for (std::size_t i = 0; i < clauses_.size(); ++i) text_ << (i ? ", " : "") << clauses_[i];
    return text_.str() + '\n';
  }

 private:
  std::ostringstream text_;
  std::string last_;
  std::vector<std::string> clauses_;
};

}  // namespace

void plot_curves(const std::string& path, const Chart& chart, const std::vector<Curve>& curves) {
  if (!path.empty()) draw(path, Script(chart).finish(curves));
}

void plot_image(const std::string& path, const Chart& chart, const Image& image,
                const std::vector<Curve>& curves) {
  if (path.empty()) return;
  Script script(chart);
  script.add(image);
  draw(path, script.finish(curves));
}

}  // namespace example
