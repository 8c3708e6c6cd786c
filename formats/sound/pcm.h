#pragma once

#include <algorithm>
#include <cmath>
#include <span>

namespace saol {

/// The 16-bit integer that stands for full scale.
inline constexpr float kSixteenBitScale = 32768;

/// Whether 16-bit integers hold every value exactly.
inline bool fitsSixteenBits(std::span<const float> values) {
  return std::ranges::all_of(values, [](float value) {
    return value >= -1 && value < 1 && value * kSixteenBitScale == std::trunc(value * kSixteenBitScale);
  });
}

}  // namespace saol
