// What the benchmarks print, draw and write into the manual.
#pragma once

#include "benchmark/race/ladder.hpp"

namespace race {

[[gnu::format(printf, 1, 2)]] std::string format(const char* pattern, ...);
/// The items of a list with commas between them.
std::vector<std::string> split(const std::string& list);

/// One line: the tolerance, error, time, steps and shares, or why the run did not finish.
void print(const Run& run);
/// The form in the plan of a run of schurstep.
std::string form_of(const Run& run);

/// A Markdown table with a row for each race.
class Table {
 public:
  explicit Table(const std::vector<std::string>& columns);
  /// The first cell names the row.
  void add(const std::vector<std::string>& cells);
  void print() const;
  /// Merges the rows into the table that follows the line "<!-- `marker` -->" of the file `page`. A row
  /// replaces the one of its name, so that races can be measured one at a time.
  void write(const std::string& page, const std::string& marker) const;

 private:
  std::vector<std::string> lines_;
};

Table make_race_table();
/// schurstep beside the fastest CVODE and the fastest ARKStep.
void add_race(Table& table, const Problem& problem, const std::vector<Ladder>& ladders);
/// The fastest of the ladders whose solver is of `family`, or null if there is none.
const Ladder* fastest(const std::vector<Ladder>& ladders, const std::string& family);

/// Time against error.
void plot_work_precision(const std::string& path, const Problem& problem, const std::vector<Ladder>& ladders);

}  // namespace race
