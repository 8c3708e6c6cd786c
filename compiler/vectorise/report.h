#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/source.h"

namespace saol {

/// In line tables, the name under which a table generator runs. No opcode can have it.
inline constexpr const char* kTableBuildingScope = "table";

struct PlacedRemark {
  SourcePlace place;
  std::string text;
};

/// How an instrument's code came out, and what its author could do about it.
struct InstrumentReport {
  /// How many frames of one note its vectors hold. The descriptor has the lanes for notes.
  uint32_t frameLanes = 1;
  /// The same for the turns of its counted loops.
  uint32_t turnLanes = 1;
  std::vector<PlacedRemark> remarks;
};

namespace ir {

struct Unit;

InstrumentReport report(const Unit& unit, uint32_t noteLanes, const SourceManager& sources);

}  // namespace ir
}  // namespace saol
