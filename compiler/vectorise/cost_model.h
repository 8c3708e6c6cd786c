#pragma once

// What a unit costs under its vector plan, in processor cycles, roughly.

#include "compiler/analysis/loops.h"

namespace saol::ir {

inline constexpr double kOperationCost = 0.4;

/// One frame of the a-pass: of a group where notes are in lanes, and otherwise of one note.
double costOfFrame(const Unit& unit);

/// One whole run of a loop in scalar code, in lanes if it has a plan.
double costOfLoop(const Unit& unit, const Loops& loops, ValueId loop);

}  // namespace saol::ir
