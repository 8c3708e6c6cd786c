#pragma once

#include "compiler/analysis/effects.h"
#include "compiler/analysis/ranges.h"
#include "compiler/analysis/uniformity.h"

namespace saol::ir {

/// What is known of the whole a-pass.
struct FrameAnalyses {
  explicit FrameAnalyses(const Unit& unit)
      : effects(unit, unit.audio),
        uniformity(Uniformity::acrossFrames(unit)),
        ranges(unit, {unit.prologue, unit.audio}) {}

  Effects effects;
  Uniformity uniformity;
  Ranges ranges;
};

/// How outermost instructions that depend on each other across frames can run.
Stage::Kind stageKindOf(const Unit& unit, const FrameAnalyses& frame, Instructions cluster);

}  // namespace saol::ir
