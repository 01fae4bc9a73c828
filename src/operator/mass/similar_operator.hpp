// The operator of inv(L') B L', from that of B.
#pragma once

#include "backend/cholesky.hpp"
#include "operator/operator.hpp"

namespace schurstep {

std::unique_ptr<Operator> make_similar_operator(std::unique_ptr<Operator> inner, Cholesky factor);

}  // namespace schurstep
