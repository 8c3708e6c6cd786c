#include "runtime/memory/memory_pool.h"

#include <sys/mman.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <new>

namespace saol {

/// The header before each block. It is in one list at most: its size class's when free, else its owner's.
struct alignas(MemoryPool::kAlignment) MemoryPool::Block {
  size_t size = 0;  ///< With this header.
  size_t sizeBelow = 0;
  Block* next = nullptr;
  Block** link = nullptr;  ///< What points to this block.
  size_t* tally = nullptr;
  bool isFree = false;

  std::byte* bytes() { return reinterpret_cast<std::byte*>(this); }
  Block* above() { return reinterpret_cast<Block*>(bytes() + size); }
  Block* below() { return reinterpret_cast<Block*>(bytes() - sizeBelow); }

  void enter(Block*& list) {
    next = list;
    link = &list;
    if (next) next->link = &next;
    list = this;
  }

  void leave() {
    if (!link) return;
    *link = next;
    if (next) next->link = link;
    link = nullptr;
  }
};

namespace {

constexpr size_t kMinMapping = size_t{1} << 20;
constexpr size_t kMaxMapping = size_t{1} << 38;
constexpr size_t kPageSize = 4096;

/// Each doubling of size is divided into 2^kClassBits classes.
constexpr int kClassBits = 3;

/// The sizes of the classes around `size` are 2^classShift units apart.
int classShift(size_t size) {
  return std::max(static_cast<int>(std::bit_width(size / MemoryPool::kAlignment)) - kClassBits - 1, 0);
}

unsigned classOf(size_t size) {
  const int shift = classShift(size);
  return (shift << kClassBits) + (size / MemoryPool::kAlignment >> shift);
}

/// Every block of the class of the result is large enough, so no list is ever searched.
size_t roundUpToClass(size_t size) {
  const size_t step = MemoryPool::kAlignment << classShift(size);
  return (size + step - 1) / step * step;
}

}  // namespace

MemoryPool::MemoryPool(size_t limit, size_t resident) : limit_(std::clamp(limit, kPageSize, kMaxMapping)) {
  for (;; limit_ /= 2) {
    void* mapping =
        mmap(nullptr, limit_, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (mapping != MAP_FAILED) {
      base_ = static_cast<std::byte*>(mapping);
      break;
    }
    if (limit_ <= kMinMapping) throw std::bad_alloc();
  }
  // Huge pages are far quicker to supply. A refusal does no harm.
  if (resident > 0) madvise(base_, std::min(resident, limit_), MADV_HUGEPAGE);
  volatile std::byte* pages = base_;
  for (size_t offset = 0; offset < std::min(resident, limit_); offset += kPageSize)
    pages[offset] = std::byte{0};
}

MemoryPool::~MemoryPool() { munmap(base_, limit_); }

void* MemoryPool::allocate(size_t bytes, Owner* owner) noexcept {
  if (bytes > limit_) return nullptr;
  const size_t size = roundUpToClass(bytes + sizeof(Block));
  Block* block = takeFree(size);
  if (!block) block = takeFromTop(size);
  if (!block) return nullptr;
  if (owner) block->enter(owner->first_);
  block->tally = owner ? owner->tally_ : nullptr;
  if (block->tally) *block->tally += size;
  inUse_ += size;

  // Pages above the high-water mark are still zero, and stay uncommitted until they are used.
  const size_t start = block->bytes() + sizeof(Block) - base_;
  if (start < highWater_) std::memset(base_ + start, 0, std::min(bytes, highWater_ - start));
  highWater_ = std::max(highWater_, top_);
  return base_ + start;
}

void MemoryPool::free(void* memory) noexcept {
  if (!memory) return;
  Block* block = static_cast<Block*>(memory) - 1;
  block->leave();
  if (block->tally) *block->tally -= block->size;
  inUse_ -= block->size;

  if (block->sizeBelow != 0 && block->below()->isFree) {
    Block* below = block->below();
    removeFree(below);
    below->size += block->size;
    block = below;
  }
  if (block->above()->bytes() == base_ + top_) {
    top_ -= block->size;
    sizeBelowTop_ = block->sizeBelow;
    return;
  }
  if (Block* above = block->above(); above->isFree) {
    removeFree(above);
    block->size += above->size;
  }
  addFree(block);
}

void MemoryPool::freeAll(Owner& owner) noexcept {
  while (owner.first_) free(owner.first_ + 1);
}

MemoryPool::Block* MemoryPool::takeFree(size_t size) noexcept {
  const unsigned first = classOf(size);
  for (unsigned word = first / 64; word < occupied_.size(); ++word) {
    const uint64_t classes = occupied_[word] & (~uint64_t{0} << (word == first / 64 ? first % 64 : 0));
    if (classes == 0) continue;
    Block* block = free_[word * 64 + std::countr_zero(classes)];
    removeFree(block);
    if (block->size > size)
      addFree(new (block->bytes() + size) Block{.size = block->size - size, .sizeBelow = size});
    block->size = size;
    return block;
  }
  return nullptr;
}

MemoryPool::Block* MemoryPool::takeFromTop(size_t size) noexcept {
  if (size > limit_ - top_) return nullptr;
  auto* block = new (base_ + top_) Block{.size = size, .sizeBelow = sizeBelowTop_};
  top_ += size;
  sizeBelowTop_ = size;
  return block;
}

/// A free block never ends at the top, so there is always one above it.
void MemoryPool::addFree(Block* block) noexcept {
  const unsigned index = classOf(block->size);
  block->isFree = true;
  block->above()->sizeBelow = block->size;
  block->enter(free_[index]);
  occupied_[index / 64] |= uint64_t{1} << (index % 64);
}

void MemoryPool::removeFree(Block* block) noexcept {
  const unsigned index = classOf(block->size);
  block->isFree = false;
  block->leave();
  if (!free_[index]) occupied_[index / 64] &= ~(uint64_t{1} << (index % 64));
}

}  // namespace saol
