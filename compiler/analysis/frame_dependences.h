#pragma once

// What must stay in order when each instruction of a frame runs for many frames before the next does.

#include "compiler/ir/ir.h"
#include "support/graph.h"

namespace saol::ir {

/// An edge from each outermost instruction of `frame`, by its position, to those that must not run before it.
Graph dependencesOf(const Unit& unit, const Block& frame);

/// Where a variable only carries a value to the next frame, and is no part of a recurrence, its Store becomes
/// an Exchange that stands in for its Load. `frame` is then in an order that only its dependences put right.
void introduceExchanges(Unit& unit, Block& frame);

}  // namespace saol::ir
