#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace saol {

/// The operation counters of MPEG's complexity measure, in the order of its reference profiler.
enum class Counter : uint8_t {
  OpcodeCalls,
  FloatOperations,
  Multiplications,
  Tests,
  MathMethods,
  NoiseGenerators,
  Interpolations,
  MultiplyAccumulates,
  Filters,
  Effects,
};

inline constexpr std::array<std::string_view, 10> kCounterNames = {
    "opcode calls",     "float operations", "multiplications",      "tests",   "math methods",
    "noise generators", "interpolations",   "multiply-accumulates", "filters", "effects"};

/// Indexed by Counter.
using OperationCounts = std::array<double, kCounterNames.size()>;

}  // namespace saol
