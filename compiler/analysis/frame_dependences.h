#pragma once

// What must stay in order when each instruction of the a-pass runs for many frames before the next does.

#include <map>
#include <vector>

#include "compiler/ir/walk.h"
#include "support/graph.h"

namespace saol::ir {

/// A variable that carries a value to the next frame, where that value does not depend on the variable.
struct FirstOrderRecurrence {
  uint32_t load, store;  ///< Positions in the a-pass.
};
using Recurrences = std::map<SlotId, FirstOrderRecurrence>;

Recurrences findFirstOrderRecurrences(const Unit& unit);

/// An edge from each outermost instruction of the a-pass, by its position, to those that must not run before
/// it. A dependence that a later frame has on an earlier one closes a cycle.
Graph frameDependences(const Unit& unit);

}  // namespace saol::ir
