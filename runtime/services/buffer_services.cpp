#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <numeric>

#include "runtime/services/opcode_memory.h"
#include "runtime/services/runtime.h"

namespace saol {
namespace {

/// Room for the capacity, which keeps the points aligned.
constexpr size_t kHeaderPoints = MemoryPool::kAlignment / sizeof(float);

int32_t capacityOf(const float* buffer) {
  int32_t capacity = 0;
  std::memcpy(&capacity, buffer + kBufferCapacityIndex, sizeof capacity);
  return capacity;
}

float* allocate(const ServiceCall& call, int32_t points) {
  Runtime& runtime = Runtime::of(call);
  const int32_t capacity = std::max(points, 1);
  auto* block = static_cast<float*>(runtime.allocate(call, (kHeaderPoints + capacity) * sizeof(float)));
  if (!block) return runtime.spareBuffer().points.data();
  float* buffer = block + kHeaderPoints;
  std::memcpy(buffer + kBufferCapacityIndex, &capacity, sizeof capacity);
  return buffer;
}

/// In a fixed order that still leaves the compiler free to use vectors.
float sum(const float* points, int32_t count) {
  constexpr int32_t kWays = 8;
  std::array<float, kWays> partial{};
  int32_t done = 0;
  for (; done + kWays <= count; done += kWays) {
    for (int32_t way = 0; way < kWays; ++way) partial[way] += points[done + way];
  }
  return std::accumulate(points + done, points + count,
                         std::accumulate(partial.begin(), partial.end(), 0.0F));
}

int64_t allocateBuffer(const ServiceCall* call) noexcept {
  return std::bit_cast<int64_t>(allocate(*call, call->arguments[0].integer));
}

int64_t resizeHistory(const ServiceCall* call) noexcept {
  auto* old = static_cast<float*>(call->arguments[0].pointer);
  const int32_t newest = call->arguments[1].integer;
  const int32_t points = call->arguments[4].integer;

  // An outgrown buffer stays until the note ends. Growing by half bounds what all of them add up to.
  const int32_t present = old ? capacityOf(old) : 0;
  float* buffer = present >= points ? old : allocate(*call, std::max(points, present + present / 2));

  const int32_t capacity = capacityOf(buffer);
  const int32_t reach = std::min(call->arguments[3].integer, capacity / 2);
  const int32_t kept = std::min(call->arguments[2].integer, reach);
  float* const end = buffer + reach + 1;
  if (kept > 0) std::memmove(end - kept, old + newest + 1 - kept, kept * sizeof(float));
  if (buffer == old) {
    std::fill(buffer, end - kept, 0.0F);
    std::fill(end, buffer + capacity, 0.0F);
  }
  return std::bit_cast<int64_t>(buffer);
}

int64_t rewindHistory(const ServiceCall* call) noexcept {
  auto* buffer = static_cast<float*>(call->arguments[0].pointer);
  const int32_t next = call->arguments[1].integer;
  const int32_t reach = call->arguments[2].integer;
  std::memmove(buffer, buffer + next - reach, reach * sizeof(float));
  std::fill(buffer + reach, buffer + next, 0.0F);
  return 0;
}

int64_t sumRing(const ServiceCall* call) noexcept {
  auto* points = static_cast<float*>(call->arguments[0].pointer);
  const int32_t length = call->arguments[1].integer;
  const int32_t newest = std::max(call->arguments[2].integer, 0);
  float* chunkSums = points + length;
  const int32_t chunks = (length + kRingChunk - 1) / kRingChunk;

  // The newest chunk and the last one of the ring may each hold just one of the fresh points.
  const auto fresh = static_cast<uint32_t>(call->arguments[3].integer);
  const int32_t changed = std::min<uint32_t>(fresh / kRingChunk + 3, chunks);
  for (int32_t chunk = newest / kRingChunk, left = changed; left > 0; --left) {
    const int32_t first = chunk * kRingChunk;
    chunkSums[chunk] = sum(points + first, std::min(kRingChunk, length - first));
    chunk = chunk > 0 ? chunk - 1 : chunks - 1;
  }
  return std::bit_cast<uint32_t>(sum(chunkSums, chunks));
}

}  // namespace

void provideBufferServices(Runtime& runtime) {
  runtime.provide(Service::AllocateBuffer, allocateBuffer);
  runtime.provide(Service::ResizeHistory, resizeHistory);
  runtime.provide(Service::RewindHistory, rewindHistory);
  runtime.provide(Service::SumRing, sumRing);
}

}  // namespace saol
