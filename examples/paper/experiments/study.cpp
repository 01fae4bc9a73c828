#include "paper/experiments/study.hpp"

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace paper {

std::string Study::figure(const std::string& name) const {
  if (folder.empty()) return "";
  std::filesystem::create_directories(folder);
  return folder + "/" + name + ".png";
}

void Study::expect(bool holds, const std::string& claim) {
  ++checks_;
  if (!holds) ++failures_;
  std::printf("%-7s%s\n", holds ? "ok" : "FAILED", claim.c_str());
  std::fflush(stdout);
}

void Study::conclude() const {
  if (checks_ == 0) throw example::UsageError("those experiments use none of those solvers");
  const std::string total = std::to_string(checks_);
  if (failures_ > 0) throw std::runtime_error(std::to_string(failures_) + " of " + total + " checks failed");
  std::printf("All checks hold (%d).\n", checks_);
}

bool is_listed(const std::string& name, const std::string& list) {
  return ("," + list + ",").find("," + name + ",") != std::string::npos;
}

void require_names(const std::string& list, const std::vector<std::string>& known) {
  std::istringstream names(list + ",");
  for (std::string name; std::getline(names, name, ',');) {
    if (std::count(known.begin(), known.end(), name) == 0) {
      throw example::UsageError("unknown name '" + name + "'");
    }
  }
}

}  // namespace paper
