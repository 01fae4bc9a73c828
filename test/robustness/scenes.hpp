// One small problem for each form, all with the solution y_i = cos(t + i).
#pragma once

#include "support/additive.hpp"

namespace schurstep::test {

struct Scene {
  std::string name;
  Index n;
  Entries a;
  SchurStepForm form = SCHURSTEP_FORM_AUTO;

  Values exact(double t) const {
    Values y(n);
    for (Index i = 0; i < n; ++i) y[i] = std::cos(t + static_cast<double>(i));
    return y;
  }
  /// f = M u' - A u + sin(y - u), where M is `mass` times the identity. It does not allocate.
  void forcing(double t, const double* y, double* f, double mass = 1) const {
    for (Index i = 0; i < n; ++i) {
      const double phase = t + static_cast<double>(i);
      f[i] = std::sin(y[i] - std::cos(phase)) - mass * std::sin(phase);
    }
    for (const Entry& entry : a)
      f[entry.row] -= entry.value * std::cos(t + static_cast<double>(entry.column));
  }
  Problem problem() const {
    const auto f = [this](double t, const double* y, double* out) {
      forcing(t, y, out);
      return 0;
    };
    return {a, f, exact(0)};
  }
};

inline void PrintTo(const Scene& scene, std::ostream* out) {
  *out << scene.name;
}  // NOLINT: GoogleTest's name

inline std::vector<Scene> scenes() {
  constexpr Index kSide = 16;
  Entries grid;
  for (const Entry& entry : tridiagonal(kSide, 9, -18, 9)) {
    for (Index k = 0; k < kSide; ++k) {
      grid.push_back({entry.row * kSide + k, entry.column * kSide + k, entry.value});
      grid.push_back({k * kSide + entry.row, k * kSide + entry.column, entry.value});
    }
  }
  constexpr Index kBranches = 60;
  Entries tree;
  for (Index i = 1; i < kBranches; ++i)
    tree.insert(tree.end(), {{i, i / 2, 30}, {i, i, -30}, {i / 2, i, 20}, {i / 2, i / 2, -20}});
  const Entries skewed = tridiagonal(5, 30, -40, -2);
  return {{"Diagonal", 2, by_rows({{-1}, {0, -50}})},
          {"Blocks", 6,
           by_rows({{0, 3}, {-3}, {0, 0, -9, 1}, {0, 0, 0, -9}, {0, 0, 0, 0, -2, 1}, {0, 0, 0, 0, 3, -7}})},
          {"Schur", 5, skewed, SCHURSTEP_FORM_SCHUR},
          {"Jordan", 12, tridiagonal(12, 20, -20, 0), SCHURSTEP_FORM_SCHUR},
          {"Split", 5, skewed, SCHURSTEP_FORM_SPLIT},
          {"Matrix", 5, skewed, SCHURSTEP_FORM_MATRIX},
          {"Krylov", 5, skewed, SCHURSTEP_FORM_KRYLOV},
          {"Resolvent", 20, laplacian(20), SCHURSTEP_FORM_RESOLVENT},
          {"Grid", kSide * kSide, grid},
          {"Tree", kBranches, tree, SCHURSTEP_FORM_RATIONAL}};
}

}  // namespace schurstep::test
