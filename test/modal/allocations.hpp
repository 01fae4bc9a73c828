#pragma once

namespace schurstep::modal_test {

/// The number of calls of operator new so far.
long allocations();

}  // namespace schurstep::modal_test
