#pragma once

#include <cstdint>

namespace saol {

/// Number `counter` of the SplitMix64 sequence that `key` starts. The result can serve as a key in turn.
constexpr uint64_t noiseBits(uint64_t key, uint64_t counter) {
  uint64_t bits = key + (counter + 1) * 0x9E3779B97F4A7C15;
  bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
  bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
  return bits ^ (bits >> 31);
}

}  // namespace saol
