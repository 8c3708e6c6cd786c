#pragma once

// --set: the values that a host would give a performance (5.15).

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "scheduler/performance.h"

namespace saol::console {

struct Setting {
  std::string name;
  std::optional<uint32_t> index;  ///< Of the first element that is set.
  std::vector<float> values;
};

/// Reads "NAME=VALUE,..." or "NAME[INDEX]=VALUE,...". Throws UsageError.
Setting parseSetting(const std::string& text);

/// Throws UsageError where the performance has no such name or element.
void apply(const Setting& setting, Performance& performance);

}  // namespace saol::console
