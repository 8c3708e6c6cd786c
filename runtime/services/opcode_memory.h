#pragma once

// The services behind delay lines, filters, `rms` and envelopes. runtime/abi/services.h gives their
// arguments.

#include <array>
#include <cstdint>

#include "runtime/abi/services.h"

namespace saol {

/// What stands in for a buffer that would pass the memory limit. All such opcodes of a performance share it.
struct SpareBuffer {
  int32_t capacity = kSmallestBuffer;
  std::array<float, kSmallestBuffer> points{};
};

class Runtime;

void provideBufferServices(Runtime& runtime);
void provideEnvelopeServices(Runtime& runtime);

}  // namespace saol
