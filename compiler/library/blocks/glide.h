#pragma once

// What keeps the moving parts of an effect from being heard as steps.

#include <functional>
#include <vector>

#include "compiler/library/blocks/buffers.h"
#include "compiler/library/kernel.h"

namespace saol::library {

/// Follows control-rate Floats with a lag of about `seconds`, in a straight line through each control period.
/// They start at their first values. `targets` gives `count` of them, and runs once in each period.
std::vector<Value> glide(const Call& call, double seconds, size_t count,
                         const std::function<std::vector<Value>()>& targets);

/// The points that `tapSmoothly` may read beyond its delay.
inline constexpr int32_t kTapMargin = 3;

/// The signal `samples` before the newest point, by cubic interpolation, which dulls it less than a straight
/// line. The delay is held from 1 to what the history reaches.
Value tapSmoothly(const Call& call, const History& history, Value samples);

}  // namespace saol::library
