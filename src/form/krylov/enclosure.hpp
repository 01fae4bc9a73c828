// Where the numerical range of a matrix lies, from its entries.
#pragma once

#include <array>
#include <vector>

#include "linalg/matrix.hpp"

namespace schurstep::krylov {

/// An ellipse about a point of the real axis, by its semi-axes.
struct Ellipse {
  double centre = 0;
  double real = 0;
  double imaginary = 0;

  Ellipse scaled(double h) const { return {h * centre, std::abs(h) * real, std::abs(h) * imaginary}; }
  double right_end() const { return centre + real; }
  /// The boundary is centre + radius (w + flatness / w) for |w| = 1.
  double radius() const { return real / 2 + imaginary / 2; }
  double flatness() const { return (real - imaginary) / (real + imaginary); }
  /// A degree at which the Faber coefficients of exp on this ellipse are below exp(-digits).
  double degree(double digits) const;
};

struct Enclosure {
  /// The number of ellipses that are tried.
  static constexpr std::size_t kShapes = 4;
  /// What a row of A contributes.
  struct RowSums {
    double diagonal = 0;
    double symmetric = 0;
    double skew = 0;
    std::array<double, kShapes> curvatures{};

    void add(double entry, double opposite);
  };

  /// It allocates nothing for an editable matrix if `room` already holds a RowSums for each row.
  explicit Enclosure(const Matrix& a, std::vector<RowSums>* room = nullptr);
  /// Of a matrix whose range is this interval, which holds zero.
  Enclosure(double left, double right);

  /// The ellipse, times h, that needs the lowest degree.
  Ellipse best(double h, double digits) const;

  /// The largest absolute row sums of the symmetric and skew parts of A.
  double real = 0;
  double imaginary = 0;
  /// Each holds the numerical range, and zero. Those that reach farther to the right are flatter.
  std::array<Ellipse, kShapes> ellipses;
};

}  // namespace schurstep::krylov
