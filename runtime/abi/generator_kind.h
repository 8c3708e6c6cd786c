#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace saol {

/// The wavetable generators (5.10), in token order.
enum class Generator : uint8_t {
  Sample,
  Data,
  Random,
  Step,
  Lineseg,
  Expseg,
  Cubicseg,
  Polynomial,
  Spline,
  Window,
  Harm,
  HarmPhase,
  Periodic,
  Buzz,
  Concat,
  Empty,
};

inline constexpr uint8_t kFirstGeneratorToken = 0x6F;

inline constexpr std::array<std::string_view, 16> kGeneratorNames = {
    "sample", "data",   "random", "step",       "lineseg",  "expseg", "cubicseg", "polynomial",
    "spline", "window", "harm",   "harm_phase", "periodic", "buzz",   "concat",   "empty"};

constexpr std::string_view nameOf(Generator generator) {
  return kGeneratorNames[static_cast<size_t>(generator)];
}

constexpr std::optional<Generator> generatorNamed(std::string_view name) {
  for (size_t index = 0; index < kGeneratorNames.size(); ++index) {
    if (kGeneratorNames[index] == name) return static_cast<Generator>(index);
  }
  return std::nullopt;
}

}  // namespace saol
