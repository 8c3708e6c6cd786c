#pragma once

#include <cstdint>

namespace saol {

/// The sampling rates that an orchestra may have (5.8.5.2.1).
inline constexpr uint32_t kMinSampleRate = 4000, kMaxSampleRate = 96000;

/// How often a value can change (5.8.6.7.2). A faster rate compares greater.
enum class Rate : uint8_t { Init, Control, Audio };

/// The standard's letter for a rate: i, k or a.
constexpr char letterOf(Rate rate) { return "ika"[static_cast<int>(rate)]; }

}  // namespace saol
