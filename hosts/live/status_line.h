#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace saol::live {

struct Status {
  double seconds = 0;
  std::optional<double> totalSeconds;
  uint32_t notes = 0;
  float peak = 0;
  float load = 0;
  uint64_t dropouts = 0;
};

/// Under 80 columns, with each field in a fixed place.
std::string describe(const Status& status);

}  // namespace saol::live
