// A problem y' = A y + F(t, y), as data and a few functions that every solver shares.
#pragma once

#include <complex>
#include <functional>
#include <map>
#include <string>

#include "common/sundials.hpp"

namespace race {

using example::Context;
using Values = std::vector<double>;
/// Writes a function of (t, y) to its last argument.
using Field = std::function<void(double t, const double* y, double* out)>;
/// A matrix by diagonals: entry i of diagonal k is A(i, i + k), and zero where that is outside the matrix.
using Diagonals = std::map<long, Values>;

using Entries = std::vector<example::Entry>;
/// sum += (a matrix) x
using AddProduct = std::function<void(const double* x, double* sum)>;

/// The loop over compressed rows that a user would write. Repeated entries are added.
AddProduct product_by_rows(long n, const Entries& entries);

struct Problem {
  std::string name;
  double end = 0;
  long outputs = 5;
  Values y0;
  Field forcing;  ///< F; empty if there is none
  /// The diagonal of dF/dy, then its entries at `couplings`. Empty if the peers are to do without.
  Field slope;
  Entries couplings;
  std::function<Values(double)> solution;  ///< empty if none is known

  example::Matrix matrix;                    ///< A, as the solvers get it
  Diagonals diagonals;                       ///< A again, unless it is dense
  std::vector<std::complex<double>> symbol;  ///< A again, if y is Fourier modes: its factor for each
  AddProduct add_product;                    ///< sum += A x, as a user would code it

  /// M, with the pattern of A, if the equation is M y' = A y + F.
  example::Matrix mass;
  AddProduct add_mass_product;

  /// For a periodic grid: the same problem in its Fourier modes, and the way back from those.
  std::shared_ptr<Problem> in_modes;
  std::function<void(const double* modes, double* points)> to_points;

  /// The peers that race, separated by commas. The first makes the reference.
  std::string peers;
  double reference_tolerance = 1e-13;

  long size() const { return static_cast<long>(y0.size()); }

  /// Each of these sets all the descriptions of A, once y0 is set. `columns` is in column-major order.
  void set_band(Diagonals a, const Context& context);
  void set_sparse(Diagonals a, const Context& context);
  /// The matrix has places for the diagonal and the couplings too.
  void set_entries(Entries a, const Context& context);
  void set_dense(const Values& columns, bool symmetric, const Context& context);
};

/// A problem at any size: the number of points along each axis.
struct Race {
  const char* name;
  long size;
  long quick_size;  ///< for tests
  Problem (*make)(long size, const Context& context);
  /// Whether it is in the page's table of families from the field.
  bool field = false;
};

/// The named races, or all that this build has if no name is given. Throws UsageError for an unknown name.
std::vector<Race> choose_races(const std::vector<std::string>& names);
Problem make_problem(const Race& race, long size, const Context& context);

}  // namespace race
