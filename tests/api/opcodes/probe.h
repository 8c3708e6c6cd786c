#pragma once

// Plays a small orchestra from its text.

#include <cstdint>
#include <string>
#include <vector>

namespace saol::test {

struct Settings {
  uint32_t lanes = 0;
  bool optimise = true;
  bool sfrontCompatible = false;
  bool strict = false;
};

struct Sound {
  std::vector<float> samples;        ///< Interleaved.
  std::vector<std::string> reports;  ///< Each as "line: text", sorted.
  bool hasFailed = false;

  float peak() const;
  /// The largest difference between two samples, or infinity where the lengths differ.
  float distanceFrom(const Sound& other) const;
};

/// Throws std::runtime_error with the diagnostics where the piece does not start.
Sound play(const std::string& orchestra, const std::string& score, const Settings& settings = {});

}  // namespace saol::test
