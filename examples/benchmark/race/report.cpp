#include "benchmark/race/report.hpp"

#include <algorithm>
#include <cmath>
#include <cstdarg>
#include <fstream>
#include <sstream>

#include "common/plot.hpp"
#include "common/text_reader.hpp"

namespace race {
namespace {

constexpr const char* kFamilies[] = {"schurstep", "cvode", "arkstep", "etdrk4"};

std::vector<std::string> read_items(std::istream&& in, char separator) {
  std::vector<std::string> items;
  for (std::string item; std::getline(in, item, separator);) items.push_back(item);
  return items;
}

/// IDA shares the column of CVODE, and ERKStep that of ARKStep.
std::string family_of(const std::string& solver) {
  for (const char* family : kFamilies) {
    if (solver.rfind(family, 0) == 0) return family;
  }
  return solver.rfind("ida", 0) == 0 ? "cvode" : "arkstep";
}

std::string share(double part, const Run& run) { return format("%.0f%%", 100 * part / run.seconds); }

double time_to_goal(const Ladder* ladder) {
  return ladder && ladder->arrived() ? ladder->result().seconds : HUGE_VAL;
}

std::string time_cell(const Ladder* ladder) {
  if (!ladder) return "";
  const Run& run = ladder->result();
  if (run.end == Run::End::late) return format("over %.2g", run.seconds);
  if (!ladder->arrived()) return "fails";
  if (family_of(run.solver) != run.solver.substr(0, family_of(run.solver).size()))
    return format("%.3g (%s)", run.seconds, run.solver.c_str());
  const std::size_t digits =
      run.solver == "etdrk4" ? std::string::npos : run.solver.find_first_of("-0123456789");
  const std::string options =
      digits == std::string::npos ? "" : run.solver.substr(digits + (run.solver[digits] == '-'));
  return format("%.3g", run.seconds) + (options.empty() ? "" : " (" + options + ")");
}

}  // namespace

std::string format(const char* pattern, ...) {
  char text[256];
  std::va_list arguments;
  va_start(arguments, pattern);
  std::vsnprintf(text, sizeof text, pattern, arguments);
  va_end(arguments);
  return text;
}

std::vector<std::string> split(const std::string& list) { return read_items(std::istringstream(list), ','); }

void print(const Run& run) {
  std::printf("  %-20s tolerance %.1e  ", run.solver.c_str(), run.tolerance);
  if (run.finished()) {
    std::printf("error %.1e  %8.4f s  %6ld steps  F %3s", run.error, run.seconds, run.steps,
                share(run.forcing_seconds, run).c_str());
    if (is_schurstep(run.solver)) std::printf("  set-up %s", share(run.setup_seconds, run).c_str());
  } else {
    std::printf("%s after %.3g s", run.end == Run::End::late ? "given up" : "failed", run.seconds);
    if (run.end == Run::End::failed) std::printf(": %s", run.note.c_str());
  }
  std::printf("\n");
  std::fflush(stdout);
}

std::string form_of(const Run& run) {
  const std::size_t start = run.note.find(' ') + 1;  // after "Form:"
  return run.note.substr(start, run.note.find_first_of(",:;\n", start) - start);
}

Table::Table(const std::vector<std::string>& columns) {
  add(columns);
  add(std::vector<std::string>(columns.size(), "---"));
}

void Table::add(const std::vector<std::string>& cells) {
  std::string& line = lines_.emplace_back("|");
  for (const std::string& cell : cells) line += " " + cell + " |";
}

void Table::print() const {
  std::printf("\n");
  for (const std::string& line : lines_) std::printf("%s\n", line.c_str());
}

void Table::write(const std::string& page, const std::string& marker) const {
  std::vector<std::string> text = read_items(example::open_file(page), '\n');
  const std::string comment = "<!-- " + marker + " -->";
  const auto first = std::find(text.begin(), text.end(), comment) - text.begin() + 1;
  if (first > static_cast<long>(text.size())) throw std::runtime_error(page + " has no line " + comment);
  for (const std::string& line : lines_) {
    const std::string name = line.substr(0, line.find('|', 1) + 1);
    const auto row = std::find_if(text.begin() + first, text.end(), [&](const std::string& old) {
      return old.rfind('|', 0) != 0 || old.rfind(name, 0) == 0;
    });
    if (row != text.end() && row->rfind(name, 0) == 0) {
      *row = line;
    } else {
      text.insert(row, line);
    }
  }
  std::ofstream out(page);
  for (const std::string& line : text) out << line << '\n';
  if (!out.flush()) throw std::runtime_error("cannot write " + page);
}

const Ladder* fastest(const std::vector<Ladder>& ladders, const std::string& family) {
  const Ladder* best = nullptr;
  for (const Ladder& ladder : ladders) {
    if (family_of(ladder.solver()) == family && (!best || time_to_goal(&ladder) < time_to_goal(best)))
      best = &ladder;
  }
  return best;
}

Table make_race_table() {
  return Table({"Race", "CVODE, s", "ARKStep, s", "ETDRK4, s", "schurstep, s", "Speed-up", "Form", "Steps",
                "In F", "In set-up"});
}

void add_race(Table& table, const Problem& problem, const std::vector<Ladder>& ladders) {
  const Ladder* ours = fastest(ladders, "schurstep");
  const Ladder* cvode = fastest(ladders, "cvode");
  const Ladder* arkstep = fastest(ladders, "arkstep");
  const Ladder* etdrk4 = fastest(ladders, "etdrk4");
  std::vector<std::string> cells{"`" + problem.name + "`", time_cell(cvode), time_cell(arkstep),
                                 time_cell(etdrk4), time_cell(ours)};
  if (ours && ours->arrived()) {
    const Run& run = ours->result();
    const double speed_up =
        std::min({time_to_goal(cvode), time_to_goal(arkstep), time_to_goal(etdrk4)}) / run.seconds;
    cells.insert(
        cells.end(),
        {std::isfinite(speed_up) ? format(speed_up < 1 ? "%.2f" : "%.1f", speed_up) : "", form_of(run),
         std::to_string(run.steps), share(run.forcing_seconds, run), share(run.setup_seconds, run)});
  }
  cells.resize(10);
  table.add(cells);
}

void plot_work_precision(const std::string& path, const Problem& problem,
                         const std::vector<Ladder>& ladders) {
  constexpr const char* kStyles[] = {"pt 7 lc rgb '#0072b2'", "pt 5 lc rgb '#d55e00'",
                                     "pt 9 lc rgb '#009e73'", "pt 13 lc rgb '#cc79a7'"};
  std::vector<example::Curve> curves;
  for (std::size_t k = 0; k < std::size(kFamilies); ++k) {
    const Ladder* ladder = fastest(ladders, kFamilies[k]);
    if (!ladder) continue;
    example::Curve curve{ladder->solver(), {}, {}, std::string("linespoints lw 2 ") + kStyles[k]};
    for (const auto& [rung, run] : ladder->runs()) {
      if (!run.finished()) continue;
      curve.x.push_back(run.error);
      curve.y.push_back(run.seconds);
    }
    curves.push_back(std::move(curve));
  }
  const std::string commands = format(
      "set key bottom right\nset grid linetype 1 lc rgb '#e0e0e0'\nset format x '%%.0e'\nset xrange [*:*] "
      "reverse\n"
      "set arrow from %g, graph 0 to %g, graph 1 nohead dashtype 2",
      kGoal, kGoal);
  example::plot_curves(
      path,
      {format("%s, n = %ld", problem.name.c_str(), problem.size()), "largest relative error of the outputs",
       "seconds, set-up included", true, true, commands},
      curves);
}

}  // namespace race
