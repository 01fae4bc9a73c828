#include "common/csv.hpp"

#include <cerrno>
#include <system_error>

namespace example {

void fail_to_write(const std::string& path) {
  const int cause = errno;
  throw std::system_error(cause, std::generic_category(), "cannot write " + path);
}

Csv::Csv(const std::string& path, const std::vector<std::string>& columns)
    : path_(path), columns_(columns.size()) {
  if (path.empty()) return;
  file_.reset(path == "-" ? stdout : std::fopen(path.c_str(), "w"));
  if (!file_) fail_to_write(path_);
  for (std::size_t i = 0; i < columns_; ++i) std::fprintf(file_.get(), i ? ",%s" : "%s", columns[i].c_str());
  end_line();
}

void Csv::row(double first, const double* rest) {
  if (!file_) return;
  std::fprintf(file_.get(), "%.17g", first);
  for (std::size_t i = 1; i < columns_; ++i) std::fprintf(file_.get(), ",%.17g", rest[i - 1]);
  end_line();
}

void Csv::end_line() {
  std::fputc('\n', file_.get());
  if (std::fflush(file_.get()) != 0 || std::ferror(file_.get())) fail_to_write(path_);
}

void Csv::Close::operator()(FILE* file) const {
  if (file != stdout) std::fclose(file);
}

std::vector<std::string> trajectory_columns(long n) {
  std::vector<std::string> columns{"t"};
  for (long i = 1; i <= n; ++i) columns.push_back("y" + std::to_string(i));
  return columns;
}

}  // namespace example
