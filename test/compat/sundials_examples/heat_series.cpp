// The exact solution of ARKODE's example ark_heat1D_adapt at t = 1, in that program's files.
//
// u_t = u_xx / 2 + f(x) from u = 0, with u = 0 at both ends of [0, 1]. The coefficient of sin(k x) in u is
// that in f times (1 - exp(-k^2 / 2)) / (k^2 / 2).
#include <cmath>
#include <fstream>
#include <vector>

namespace {

constexpr int kCells = 1000;
/// The coefficients of f fall as exp(-k^2 / 2400).
constexpr int kModes = 100;

double source(double x) {
  const auto bump = [x](double sharpness, double centre) {
    return std::exp(-sharpness * std::pow(x - centre, 2));
  };
  return 2 * bump(200, 0.25) - bump(400, 0.7) + bump(500, 0.4) - 2 * bump(600, 0.55);
}

double point(int i) { return static_cast<double>(i) / kCells; }

}  // namespace

int main() {
  std::vector<double> u(kCells + 1);
  for (int mode = 1; mode <= kModes; ++mode) {
    const double k = mode * M_PI;
    double coefficient = 0;
    for (int i = 1; i < kCells; ++i) coefficient += 2 * source(point(i)) * std::sin(k * point(i)) / kCells;
    coefficient *= -std::expm1(-k * k / 2) / (k * k / 2);
    for (int i = 1; i < kCells; ++i) u[i] += coefficient * std::sin(k * point(i));
  }
  std::ofstream mesh("heat_mesh.txt");
  std::ofstream values("heat1D.txt");
  for (int i = 0; i <= kCells; ++i) {
    mesh << ' ' << point(i);
    values << ' ' << u[i];
  }
  return mesh.flush() && values.flush() ? 0 : 1;
}
