// The fastest product that the entries of a matrix allow.
#pragma once

#include <string>

#include "core/statistics.hpp"
#include "form/krylov/krylov_operator.hpp"
#include "linalg/matrix.hpp"

namespace schurstep::krylov {

/// What is known of a product before it is built.
struct ProductChoice {
  std::string name;
  double cost = 0;  ///< modelled seconds for one
  double bytes = 0;
  std::function<RowProduct()> build;
};

ProductChoice choose_product(const std::shared_ptr<const Matrix>& a, bool symmetric);
Product on_vectors(RowProduct rows);

/// The same product, which counts itself when it reaches the last row.
RowProduct counted(RowProduct rows, WorkCounter counter);

}  // namespace schurstep::krylov
