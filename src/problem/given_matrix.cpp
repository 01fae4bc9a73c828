#include "problem/given_matrix.hpp"

#include <algorithm>
#include <cmath>

#include "core/error.hpp"
#include "linalg/collective.hpp"
#include "linalg/sun_matrix.hpp"

namespace schurstep {
namespace {

/// Has all ranks agree on whether `read()`, which returns a Matrix, succeeded where `wanted`.
template <class Read>
std::shared_ptr<const Matrix> read_block(bool wanted, const Vector& model, const Read& read) {
  std::shared_ptr<const Matrix> copy;
  collectively(model, "reading a matrix", [&] {
    if (!wanted) return;
    require(model.has_array(),
            "a matrix needs a vector whose entries are in host memory: give A by SchurStepSetMatrixTimes");
    copy = std::make_shared<Matrix>(read());
  });
  return copy;
}

Index count_pairs(const Vector& model) {
  require(model.size() % 2 == 0, "a complex state is made of (re, im) pairs, but y0 has an odd length");
  return model.size() / 2;
}

template <class Visit>
void visit_complex(Index row, Index column, double real, double imaginary, const Visit& visit) {
  if (real != 0) visit(2 * row, 2 * column, real);
  if (imaginary != 0) visit(2 * row, 2 * column + 1, -imaginary);
  if (imaginary != 0) visit(2 * row + 1, 2 * column, imaginary);
  if (real != 0) visit(2 * row + 1, 2 * column + 1, real);
}

/// `each(entries of the diagonal, visit)` visits those of the matrix.
template <class Each>
std::shared_ptr<const Matrix> read_diagonal(N_Vector diagonal, const Vector& model, const Each& each) {
  const Vector copy = model.copy_of(diagonal, "the diagonal");
  return read_block(true, model, [&] {
    const double* const d = copy.data();
    require(std::all_of(d, d + copy.size(), [](double entry) { return std::isfinite(entry); }),
            "the diagonal has an entry that is not finite (NaN or Inf)");
    return Matrix(SparseRows(copy.size(), [&](const auto& visit) { each(d, visit); }));
  });
}

}  // namespace

std::shared_ptr<const Matrix> copy_block(SUNMatrix matrix, const Vector& model, const char* name) {
  return read_block(matrix != nullptr, model, [&] { return read_matrix(matrix, model.size(), name); });
}

std::shared_ptr<const Matrix> copy_complex_block(SUNMatrix real, SUNMatrix imaginary, const Vector& model,
                                                 const char* name) {
  return read_block(real || imaginary, model, [&] {
    const Index n = count_pairs(model);
    const auto read = [&](SUNMatrix part, const char* which) {
      if (!part) return Matrix(n, {});
      return read_matrix(
          part, n, format("the %s part of %s, with a row for each (re, im) pair,", which, name).c_str());
    };
    const Matrix re = read(real, "real");
    const Matrix im = read(imaginary, "imaginary");
    return Matrix(SparseRows(2 * n, [&](const auto& visit) {
      re.for_each([&](Index i, Index j, double value) { visit_complex(i, j, value, 0, visit); });
      im.for_each([&](Index i, Index j, double value) { visit_complex(i, j, 0, value, visit); });
    }));
  });
}

std::shared_ptr<const Matrix> copy_diagonal(N_Vector diagonal, const Vector& model) {
  return read_diagonal(diagonal, model, [&](const double* d, const auto& visit) {
    for (Index i = 0; i < model.size(); ++i) visit(i, i, d[i]);
  });
}

std::shared_ptr<const Matrix> copy_complex_diagonal(N_Vector diagonal, const Vector& model) {
  return read_diagonal(diagonal, model, [&](const double* d, const auto& visit) {
    for (Index i = 0, n = count_pairs(model); i < n; ++i) visit_complex(i, i, d[2 * i], d[2 * i + 1], visit);
  });
}

}  // namespace schurstep
