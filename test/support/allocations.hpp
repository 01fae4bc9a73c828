// Watches operator new, in the test programs that test/CMakeLists.txt gives allocations.cpp.
#pragma once

namespace schurstep::test {

/// The calls of operator new so far, and the blocks not yet deleted.
long allocations();
long live_blocks();

/// Has the call after `successes` more throw std::bad_alloc, once. A negative number calls that off.
/// Returns whether the previous such failure came about.
bool fail_allocation(long successes);

}  // namespace schurstep::test
