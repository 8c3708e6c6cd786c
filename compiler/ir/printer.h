#pragma once

// The IR as text, in the form of docs/ir.md. parser.h reads it back.

#include <string>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// The orchestra's settings and run-time errors, and each unit that has code.
std::string print(const Orchestra& orchestra);

/// Declarations that nothing refers to are left out.
std::string print(const Unit& unit);

/// The first line of one instruction, as it stands in the unit's text.
std::string printInstruction(const Unit& unit, ValueId id);

}  // namespace saol::ir
