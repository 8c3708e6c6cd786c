#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace saol {

/// The memory of one performance: a two-level segregated-fit allocator over one mapping, whose pages the
/// system supplies when they are first touched. Allocating and freeing take constant time apart from zeroing,
/// and never call the system or lock. Free neighbours are joined, so memory does not grow with length.
/// Thread: one at a time.
class MemoryPool {
  struct Block;

 public:
  static constexpr size_t kAlignment = 64;

  /// Blocks that are freed together. They point back at it, so it cannot move.
  class Owner {
   public:
    Owner() = default;
    Owner(const Owner&) = delete;
    Owner& operator=(const Owner&) = delete;

    /// The blocks that it is given from now on count towards `bytes` until they are freed.
    void countIn(size_t& bytes) { tally_ = &bytes; }

   private:
    friend class MemoryPool;
    Block* first_ = nullptr;
    size_t* tally_ = nullptr;
  };

  /// Reserves `limit` bytes of address space, or less where the process may not have that much, and
  /// touches the first `resident` of them. Throws std::bad_alloc.
  explicit MemoryPool(size_t limit, size_t resident = 0);
  ~MemoryPool();
  MemoryPool(const MemoryPool&) = delete;
  MemoryPool& operator=(const MemoryPool&) = delete;

  /// Zeroed and aligned to kAlignment. Null at the limit.
  void* allocate(size_t bytes, Owner* owner = nullptr) noexcept;
  /// Takes null, and also a block that has an owner.
  void free(void* memory) noexcept;
  void freeAll(Owner& owner) noexcept;

  size_t limit() const { return limit_; }
  size_t bytesInUse() const { return inUse_; }
  /// How much of the mapping has ever been handed out.
  size_t highWater() const { return highWater_; }

 private:
  static constexpr unsigned kClassCount = 256;

  Block* takeFree(size_t size) noexcept;
  Block* takeFromTop(size_t size) noexcept;
  void addFree(Block* block) noexcept;
  void removeFree(Block* block) noexcept;

  std::byte* base_ = nullptr;
  size_t limit_ = 0;
  size_t top_ = 0;           ///< Everything from here on is free, and in no list.
  size_t sizeBelowTop_ = 0;  ///< Of the block that ends at `top_`.
  size_t highWater_ = 0;
  size_t inUse_ = 0;
  std::array<Block*, kClassCount> free_{};
  std::array<uint64_t, kClassCount / 64> occupied_{};  ///< Bit n: free_[n] is not empty.
};

}  // namespace saol
