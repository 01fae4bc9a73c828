#include "common/program.hpp"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <new>

namespace example {
namespace {

std::string brief(double value) {
  char text[32];
  std::snprintf(text, sizeof text, "%g", value);
  return text;
}

/// Stores the text of an option in its variable.
struct Assign {
  const std::string& name;
  const std::string& text;

  void operator()(bool* /*variable*/) const { throw UsageError(name + " takes no value"); }
  void operator()(std::string* variable) const { *variable = text; }
  void operator()(double* variable) const {
    char* end = nullptr;
    *variable = std::strtod(text.c_str(), &end);
    if (*end || !std::isfinite(*variable) || *variable <= 0) reject("number");
  }
  void operator()(long* variable) const {
    char* end = nullptr;
    errno = 0;
    *variable = std::strtol(text.c_str(), &end, 10);
    if (*end || errno || *variable <= 0) reject("whole number");
  }
  void reject(const char* kind) const {
    throw UsageError(name + " needs a positive " + kind + ", not '" + text + "'");
  }
};

/// The default to show in the help, or "" if there is none.
struct Default {
  std::string operator()(const bool* /*variable*/) const { return ""; }
  std::string operator()(const std::string* variable) const { return *variable; }
  std::string operator()(const double* variable) const { return *variable > 0 ? brief(*variable) : ""; }
  std::string operator()(const long* variable) const {
    return *variable > 0 ? std::to_string(*variable) : "";
  }
};

}  // namespace

Options::Options(int argc, const char* const* argv, std::string summary)
    : arguments_(argv, argv + argc), summary_(std::move(summary)) {}

void Options::add(const char* name, std::variant<bool*, long*, double*, std::string*> variable,
                  const char* help) {
  options_.push_back({std::string("--") + name, variable, help});
}

void Options::add_operand(const char* name, std::string* variable, const char* help) {
  operands_.push_back({name, variable, help});
}

void Options::parse() {
  if (std::any_of(arguments_.begin(), arguments_.end(),
                  [](const std::string& argument) { return argument == "--help" || argument == "-h"; })) {
    print_help();
    throw HelpShown{};
  }
  std::size_t operand = 0;
  for (std::size_t i = 1; i < arguments_.size(); ++i) {
    const std::string& argument = arguments_[i];
    if (argument.size() > 1 && argument[0] == '-') {
      i = parse_option(i);
    } else if (operand < operands_.size()) {
      *std::get<std::string*>(operands_[operand++].variable) = argument;
    } else {
      throw UsageError("unexpected argument '" + argument + "'");
    }
  }
  if (operand < operands_.size()) throw UsageError(operands_[operand].name + " is missing");
}

std::size_t Options::parse_option(std::size_t index) {
  const std::string& argument = arguments_[index];
  const std::size_t equals = argument.find('=');
  const std::string name = argument.substr(0, equals);
  const auto option =
      std::find_if(options_.begin(), options_.end(), [&](const Option& known) { return known.name == name; });
  if (option == options_.end()) throw UsageError("unknown option " + name);
  option->given = true;
  if (equals != std::string::npos) {
    std::visit(Assign{name, argument.substr(equals + 1)}, option->variable);
  } else if (std::holds_alternative<bool*>(option->variable)) {
    *std::get<bool*>(option->variable) = true;
  } else if (++index < arguments_.size()) {
    std::visit(Assign{name, arguments_[index]}, option->variable);
  } else {
    throw UsageError(name + " needs a value");
  }
  return index;
}

bool Options::given(const char* name) const {
  return std::any_of(options_.begin(), options_.end(),
                     [name](const Option& option) { return option.given && option.name.substr(2) == name; });
}

void Options::print_help() const {
  std::printf("Usage: %s [options]", arguments_[0].c_str());
  for (const Option& operand : operands_) std::printf(" %s", operand.name.c_str());
  std::printf("\n\n%s\n\n", summary_.c_str());
  for (const Option& operand : operands_)
    std::printf("  %-18s %s\n", operand.name.c_str(), operand.help.c_str());
  for (const Option& option : options_) {
    const std::string label = option.name + (std::holds_alternative<bool*>(option.variable) ? "" : " X");
    const std::string value = std::visit(Default{}, option.variable);
    const std::string note = value.empty() ? "" : " (default " + value + ")";
    std::printf("  %-18s %s%s\n", label.c_str(), option.help.c_str(), note.c_str());
  }
  std::printf("  %-18s %s\n", "--help", "print this text");
}

int run(int argc, const char* const* argv, const char* summary, void (*body)(Options&)) noexcept {
  const auto fail = [&](int status, const char* message, const char* advice) {
    std::fflush(stdout);
    std::fprintf(stderr, "%s: %s%s\n", argv[0], message, advice);
    return status;
  };
  try {
    Options options(argc, argv, summary);
    body(options);
    return 0;
  } catch (const HelpShown&) {
    return 0;
  } catch (const UsageError& error) {
    return fail(2, error.what(), "; see --help");
  } catch (const std::bad_alloc&) {
    return fail(1, "out of memory", "");
  } catch (const std::exception& error) {
    return fail(1, error.what(), "");
  }
}

void check_error(double error, double limit) {
  if (!(error <= limit)) throw std::runtime_error("the error " + brief(error) + " exceeds " + brief(limit));
}

}  // namespace example
