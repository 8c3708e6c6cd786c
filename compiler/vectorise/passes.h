#pragma once

// The passes that write Unit::plan. kVectorise tries the others on copies of a unit, and keeps the cheapest.
// They take the number of lanes from the plan.

#include "compiler/ir/pass.h"

namespace saol::ir {

/// Decides whether vectors hold notes, frames or neither.
extern const Pass kVectorise;

/// Plans the counted loops of scalar code, whose iterations then run in lanes.
extern const Pass kVectoriseLoops;

// With frames in lanes, in this order.

/// Replaces the branches that go the same way in every frame with predicates, so that their instructions can
/// go to different stages.
extern const Pass kPredicate;
/// Index-set splitting: takes from the frame the events whose time is known beforehand, such as the end of an
/// envelope's segment or the wrap of a ring.
extern const Pass kSplitRuns;
/// Loop distribution: cuts the frame into stages, so that only true recurrences run frame by frame.
extern const Pass kDistribute;
/// Finds the accesses of the stages that need no gather or scatter.
extern const Pass kPlanAccesses;

// With notes in lanes.

/// Finds the rings that are better reached through tiles.
extern const Pass kTileRings;

}  // namespace saol::ir
