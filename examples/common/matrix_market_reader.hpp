// Reads the inputs of a linear problem: Matrix Market matrices, vectors and reference solutions.
// Each function throws std::runtime_error with "name:line: cause" for what it cannot read.
#pragma once

#include <iosfwd>
#include <string>
#include <vector>

#include "common/sundials.hpp"

namespace example {

/// Files that claim more are refused before any memory is spent on them.
constexpr long kMaxDimension = 10'000'000;
constexpr long kMaxEntries = 200'000'000;

/// The nonzeros of both triangles. A repeated position stands for the sum of its values.
struct SquareMatrix {
  long size = 0;
  bool complex = false;
  std::vector<Entry> entries;  ///< the real parts
  std::vector<Entry> imaginary;
};

/// Coordinate or array; real, complex, integer or pattern; general, symmetric, skew-symmetric or Hermitian.
SquareMatrix read_matrix(std::istream& in, const std::string& name);

struct Column {
  std::vector<double> real;
  std::vector<double> imaginary{};  ///< empty unless the file is complex
};

/// A Matrix Market row or column of length `n`, or just `n` real numbers.
Column read_vector(std::istream& in, const std::string& name, long n);

/// A solution of y' = A y + b from y(0) = `initial` to y(`end`) = `final`.
struct Reference {
  double end = 0;
  std::vector<double> initial;
  std::vector<double> source;
  std::vector<double> final;
};

/// A line "n T", and then `n` lines "y0_i b_i yT_i".
Reference read_reference(std::istream& in, const std::string& name, long n);

}  // namespace example
