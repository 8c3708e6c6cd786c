#pragma once

#include <functional>
#include <initializer_list>
#include <vector>

#include "compiler/ir/walk.h"

namespace saol::ir {

/// By slot: whether it is live on entry to one of the blocks, which may then read what it has not written.
std::vector<bool> liveInSlots(const Unit& unit, std::initializer_list<Instructions> blocks);

/// By instruction: whether it is a root, or a root depends on it through operands, slots or control. A
/// temporary is a different variable in each of the blocks.
std::vector<bool> liveInstructions(const Unit& unit, std::initializer_list<Instructions> blocks,
                                   const std::function<bool(ValueId)>& isRoot);

}  // namespace saol::ir
