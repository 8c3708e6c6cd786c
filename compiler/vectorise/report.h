#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/source.h"

namespace saol {

struct PlacedRemark {
  SourcePlace place;
  std::string text;
};

/// How an instrument's code came out, and what its author could do about it.
struct InstrumentReport {
  /// How many frames of one note its vectors hold. The descriptor has the lanes for notes.
  uint32_t frameLanes = 1;
  /// The same for the iterations of its loops, if any of them is vectorised.
  uint32_t iterationLanes = 1;
  std::vector<PlacedRemark> remarks;
};

namespace ir {

struct Unit;

InstrumentReport report(const Unit& unit, const SourceManager& sources);

}  // namespace ir
}  // namespace saol
