// A sanitizer has its own new and delete, so each pair is replaced whole.
#include "support/allocations.hpp"

#include <atomic>
#include <cstddef>
#include <cstdlib>
#include <new>

namespace {

std::atomic<long> count{0};
std::atomic<long> live{0};
std::atomic<long> doomed{-1};  // the value of `count` at which to fail

void* take(std::size_t size, std::size_t alignment) {
  if (count++ == doomed) return nullptr;
  void* block = std::aligned_alloc(alignment, (size / alignment + 1) * alignment);
  if (block) ++live;
  return block;
}

void* or_throw(void* block) {
  if (!block) throw std::bad_alloc();
  return block;
}

void give_back(void* block) {
  if (block) --live;
  std::free(block);
}

}  // namespace

namespace schurstep::test {

long allocations() { return count; }
long live_blocks() { return live; }

bool fail_allocation(long successes) {
  const bool struck = doomed >= 0 && count > doomed;
  doomed = successes < 0 ? -1 : count + successes;
  return struck;
}

}  // namespace schurstep::test

void* operator new(std::size_t size) { return or_throw(take(size, alignof(std::max_align_t))); }
void* operator new(std::size_t size, std::align_val_t alignment) {
  return or_throw(take(size, static_cast<std::size_t>(alignment)));
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  return take(size, alignof(std::max_align_t));
}
void operator delete(void* block) noexcept { give_back(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { give_back(block); }
void operator delete(void* block, std::align_val_t /*alignment*/) noexcept { give_back(block); }
void operator delete(void* block, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept {
  give_back(block);
}
