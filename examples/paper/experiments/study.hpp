// What the experiments share: the options, the tally of checks, and the folder of figures.
#pragma once

#include <string>
#include <vector>

#include "common/integrator.hpp"

namespace paper {

using Values = std::vector<double>;

class Study {
 public:
  bool quick = false;
  bool full = false;
  std::string solvers = "matrix,split,auto,auto-erk43zb,cvode";
  std::string folder;  ///< empty: draw nothing
  const example::Context context = example::make_context();

  /// The path of a figure, in a folder that now exists; or "", which draws nothing.
  std::string figure(const std::string& name) const;
  /// Prints a claim, and whether it held.
  void expect(bool holds, const std::string& claim);
  /// Prints the tally, and throws if any claim failed.
  void conclude() const;

 private:
  int checks_ = 0;
  int failures_ = 0;
};

/// Whether `name` is in a list that is separated by commas.
bool is_listed(const std::string& name, const std::string& list);
/// Throws UsageError unless every name in such a list is known.
void require_names(const std::string& list, const std::vector<std::string>& known);

void compare_euler_methods(Study& study);
void measure_lambert_systems(Study& study);
void map_variants(Study& study);
void solve_triangular_system(Study& study);
void show_stiff_triangle(Study& study);
void measure_orders(Study& study);
void time_fixed_steps(Study& study);
void time_adaptive_steps(Study& study);

}  // namespace paper
