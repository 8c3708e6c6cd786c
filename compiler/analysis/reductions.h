#pragma once

#include <optional>

#include "compiler/ir/walk.h"

namespace saol::ir {

/// A Float variable that a loop only adds terms to or subtracts terms from, under any conditions. Nothing
/// else in the loop sees it, so the terms do not depend on it.
struct Reduction {
  SlotId slot;
  Block steps;  ///< The additions and subtractions, in their order.
};

std::optional<Reduction> reductionOf(const Unit& unit, ValueId loop, SlotId slot);

}  // namespace saol::ir
