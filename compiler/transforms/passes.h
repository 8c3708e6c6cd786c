#pragma once

// The steps between lowering and code generation. None changes a sample; ir/pipeline.cpp has their order.

#include <unordered_map>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// Folds constants, also from the i-pass into the others, reuses known values and unrolls short loops.
void simplify(Unit& unit);

/// Folds what the ranges of loop counters decide. False where there is no loop.
bool foldRanges(Unit& unit);

/// Makes single variables of arrays that only have constant indexes.
void splitArrays(Unit& unit);

/// Makes temporaries of the variables that every pass writes before it reads them.
void privatise(Unit& unit);

void removeDeadCode(Unit& unit);

/// Moves the Once blocks of one pass to the end of the next slower one, where that changes nothing.
void moveToSlowerPass(Unit& unit, Rate from);

/// Turns the remaining Once blocks into plain code, behind a test of their flag where they need one.
void expandOnceBlocks(Unit& unit);

/// Moves what is the same in every frame from the a-pass to its prologue.
void hoistInvariants(Unit& unit);

/// One frame of the a-pass as stages that run many frames of one note at a time. `frame` is rewritten.
std::vector<Stage> planStages(Unit& unit, Block& frame);

/// Copies a block. `copies` receives the new name of each instruction.
Block clone(Unit& unit, const Block& block, std::unordered_map<ValueId, ValueId>& copies);

/// Removes the instructions that `remove` picks, at any depth.
template <class Remove>
void eraseIf(Unit& unit, Block& block, const Remove& remove) {
  std::erase_if(block, remove);
  for (const ValueId id : block) {
    eraseIf(unit, unit[id].first, remove);
    eraseIf(unit, unit[id].second, remove);
  }
}

}  // namespace saol::ir
