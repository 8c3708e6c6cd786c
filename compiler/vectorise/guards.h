#pragma once

#include "compiler/ir/ir.h"

namespace saol::ir {

/// Dissolves the branches of `frame` that go the same way in every frame, so that their instructions can go
/// to different stages. Each gets an Instruction::guard, which is added to the prologue.
void dissolveSteadyBranches(Unit& unit, Block& frame);

}  // namespace saol::ir
