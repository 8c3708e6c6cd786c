#pragma once

// What the scheduler has to know about the code, written into the module's descriptor.

#include <string>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// Sets InstrumentDescriptor::frameByFrame for the instruments that share a table which an a-pass writes.
void interleaveTableSharers(Orchestra& orchestra);

/// The layout, channels, threading and symbols of a finished unit.
void describeCode(const Unit& unit, const std::string& symbol, InstrumentDescriptor& descriptor);

}  // namespace saol::ir
