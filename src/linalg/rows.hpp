// The nonzeros of one row of a matrix, whatever its storage.
#pragma once

#include "linalg/matrix.hpp"

namespace schurstep {

/// Whether holds(column, value) for all nonzeros of a row. Stops at the first for which it does not.
template <class Predicate>
bool all_in_row(const Matrix& a, Index row, const Predicate& holds) {
  if (a.is_dense()) {
    for (Index j = 0; j < a.size(); ++j) {
      if (a.dense()(row, j) != 0 && !holds(j, a.dense()(row, j))) return false;
    }
    return true;
  }
  const SparseRows& rows = a.sparse();
  for (Index k = rows.starts[row]; k < rows.starts[row + 1]; ++k) {
    if (!holds(rows.columns[k], rows.values[k])) return false;
  }
  return true;
}

/// Calls visit(column, value) for each nonzero of a row.
template <class Visit>
void each_in_row(const Matrix& a, Index row, const Visit& visit) {
  all_in_row(a, row, [&](Index column, double value) {
    visit(column, value);
    return true;
  });
}

}  // namespace schurstep
