// The frame of an example program: its options, its exit status and its clock.
#pragma once

#include <chrono>
#include <stdexcept>
#include <string>
#include <variant>
#include <vector>

namespace example {

/// A mistake on the command line.
struct UsageError : std::runtime_error {
  using std::runtime_error::runtime_error;
};

/// Thrown by Options::parse after it has printed the help.
struct HelpShown {};

/// A command line of `--name value`, `--name=value`, `--switch` and operands, bound to variables.
class Options {
 public:
  /// `summary` heads the help.
  Options(int argc, const char* const* argv, std::string summary);

  /// Binds `--name` to a variable, whose present value is the default. A bool is a switch; numbers must be
  /// positive, so a default of zero can stand for "not given".
  void add(const char* name, std::variant<bool*, long*, double*, std::string*> variable, const char* help);
  /// Binds the next required argument that is not an option.
  void add_operand(const char* name, std::string* variable, const char* help);

  /// Sets the variables. Throws UsageError or HelpShown.
  void parse();
  /// Whether the parsed command line held `--name`.
  bool given(const char* name) const;

 private:
  struct Option {
    std::string name;
    std::variant<bool*, long*, double*, std::string*> variable;
    std::string help;
    bool given = false;
  };

  /// Reads the option at `index`, and returns the index of its last argument.
  std::size_t parse_option(std::size_t index);
  void print_help() const;

  std::vector<std::string> arguments_;
  std::string summary_;
  std::vector<Option> options_;
  std::vector<Option> operands_;
};

/// Calls `body` and returns the exit status: 0, or after a message 1 for a failure and 2 for a UsageError.
int run(int argc, const char* const* argv, const char* summary, void (*body)(Options&)) noexcept;

/// Throws unless `error` is at most `limit`. NaN fails.
void check_error(double error, double limit);

/// Wall-clock time since construction.
class Timer {
 public:
  double seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point start_ = Clock::now();
};

}  // namespace example
