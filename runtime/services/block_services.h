#pragma once

// The services of the opcodes that work on blocks of samples. runtime/abi/services.h gives their arguments.

#include <bit>
#include <cstddef>
#include <new>
#include <span>

#include "runtime/services/runtime.h"

namespace saol {

void provideSpectralServices(Runtime& runtime);
void provideGrainServices(Runtime& runtime);
void provideBlockServices(Runtime& runtime);

template <class T>
T* pointerArgument(const ServiceCall& call, size_t index) {
  return static_cast<T*>(call.arguments[index].pointer);
}

inline size_t sizeArgument(const ServiceCall& call, size_t index) {
  return static_cast<size_t>(call.arguments[index].integer);
}

inline std::span<float> pointsOf(const Table& table) {
  return {table.data, static_cast<size_t>(table.length)};
}

/// Moves `points` forward by `count`, which is at most their number, and fills up with zeros.
void discardFront(std::span<float> points, size_t count);
/// `to += points * factor`
void addScaled(std::span<const float> points, float factor, float* to);

/// Makes a `T` in the calling note's memory, from `arguments` and a workspace of `floats` zeros. The result
/// of the service is its address, or null at the memory limit.
template <class T, class... Arguments>
int64_t createForNote(const ServiceCall& call, size_t floats, const Arguments&... arguments) {
  static_assert(std::is_trivially_destructible_v<T>);
  constexpr size_t kHeader = (sizeof(T) / MemoryPool::kAlignment + 1) * MemoryPool::kAlignment;
  auto* memory = static_cast<std::byte*>(Runtime::of(call).allocate(call, kHeader + floats * sizeof(float)));
  if (!memory) return 0;
  return std::bit_cast<int64_t>(
      new (memory) T(arguments..., std::span(reinterpret_cast<float*>(memory + kHeader), floats)));
}

}  // namespace saol
