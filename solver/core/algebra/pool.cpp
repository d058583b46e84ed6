#include "pool.hpp"

#include <array>
#include <new>
#include <utility>

namespace sheetwave {
namespace {

constexpr std::align_val_t kCacheLine{64};
// Beyond 2 to this power, the arithmetic on a block dwarfs its allocation.
constexpr int kLargestClass = 19;

// A sanitizer cannot see misuse of a block that is recycled, or larger than was asked for.
#ifdef SHEETWAVE_CHECKED
constexpr bool kIsPooled = false;
#else
constexpr bool kIsPooled = true;
#endif

struct FreeBlock {
  FreeBlock* next;
};

struct FreeLists {
  std::array<FreeBlock*, kLargestClass + 1> first{};

  ~FreeLists() {
    for (FreeBlock* block : first) {
      while (block) ::operator delete(std::exchange(block, block->next), kCacheLine);
    }
  }
};

thread_local FreeLists free_lists;

int size_class(std::size_t bytes) { return bytes <= 64 ? 6 : 64 - __builtin_clzll(bytes - 1); }

}  // namespace

void* take_block(std::size_t bytes) {
  if (!kIsPooled) return ::operator new(bytes, kCacheLine);
  const int size = size_class(bytes);
  if (size > kLargestClass) return ::operator new(bytes, kCacheLine);
  FreeBlock*& first = free_lists.first[size];
  if (!first) return ::operator new(std::size_t{1} << size, kCacheLine);
  return std::exchange(first, first->next);
}

void return_block(void* block, std::size_t bytes) noexcept {
  const int size = size_class(bytes);
  if (!kIsPooled || size > kLargestClass) return ::operator delete(block, kCacheLine);
  FreeBlock*& first = free_lists.first[size];
  first = new (block) FreeBlock{first};
}

}  // namespace sheetwave
