#pragma once

#include "compiler/ir/ir.h"

namespace saol::ir {

struct LaneConditions {
  uint32_t widest = 1;
  uint32_t frames = 1;  ///< Per a-pass call.
  uint32_t notes = 1;   ///< The most at once.
  bool preferNoteLanes = false;
  bool writesSharedState = false;  ///< In its a-pass.
};

/// Decides whether vectors hold notes, frames or nothing, by an estimate of each one's cost. Sets the
/// descriptor's lanes and cost, and the unit's stages.
void chooseLanes(Unit& unit, InstrumentDescriptor& descriptor, const LaneConditions& conditions);

}  // namespace saol::ir
