#pragma once

#include <vector>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// A ring of points. Every frame moves on by one, may read that point, and writes it. Nothing else in the
/// a-pass touches it.
struct DelayLine {
  SlotId position;
  ValueId points, length;  ///< Of the prologue.
  std::optional<ValueId> read;
  ValueId write;
};

/// Those that a group of `lanes` notes does better to move through tiles, in blocks of `frames`.
std::vector<DelayLine> linesWorthTiling(const Unit& unit, uint32_t lanes, uint32_t frames);

}  // namespace saol::ir
