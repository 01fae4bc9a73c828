// Tables of numbers as CSV, with enough digits to read back every bit.
#pragma once

#include <cstdio>
#include <memory>
#include <string>
#include <vector>

namespace example {

class Csv {
 public:
  /// Writes the header to `path`. "-" is standard output, and "" discards the table.
  Csv(const std::string& path, const std::vector<std::string>& columns);

  /// Writes `first` and then a value for each remaining column. Throws if the write fails.
  void row(double first, const double* rest);

  /// Where a program's other output goes, so that it stays out of the table.
  FILE* log() const { return file_.get() == stdout ? stderr : stdout; }

 private:
  struct Close {
    void operator()(FILE* file) const;
  };
  void end_line();

  std::string path_;
  std::size_t columns_;
  std::unique_ptr<FILE, Close> file_;
};

/// The columns of a trajectory: t, y1, ..., yn.
std::vector<std::string> trajectory_columns(long n);

/// Throws the reason, from errno, why `path` could not be written.
[[noreturn]] void fail_to_write(const std::string& path);

}  // namespace example
