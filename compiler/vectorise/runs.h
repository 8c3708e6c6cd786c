#pragma once

#include "compiler/ir/ir.h"

namespace saol::ir {

/// Takes from `frame` the rare events whose time is known beforehand, such as the end of an envelope's
/// segment or of a delay line. The frames between them then have no branch for them.
Runs splitIntoRuns(Unit& unit, Block& frame, uint32_t lanes);

}  // namespace saol::ir
