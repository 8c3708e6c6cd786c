#pragma once

// The services behind delay lines, filters, `rms` and envelopes. runtime/services.h gives their arguments.

#include <array>
#include <cstdint>

#include "runtime/abi.h"
#include "runtime/services.h"

namespace saol {

/// What stands in for a buffer that would pass the memory limit. All such opcodes of a performance share it.
struct SpareBuffer {
  int32_t capacity = kSmallestBuffer;
  std::array<float, kSmallestBuffer> points{};
};

int64_t allocateBuffer(const ServiceCall* call) noexcept;
int64_t resizeHistory(const ServiceCall* call) noexcept;
int64_t rewindHistory(const ServiceCall* call) noexcept;
int64_t sumRing(const ServiceCall* call) noexcept;
int64_t planEnvelope(const ServiceCall* call) noexcept;

}  // namespace saol
