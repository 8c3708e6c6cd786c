#pragma once

// MPEG's machine-independent measure of a program's work (ISO/IEC 14496-4), as its reference profiler has it.

#include <functional>

#include "compiler/library/kernel.h"
#include "support/operation_counts.h"

namespace saol::library {

/// Adds a Float number of operations to a counter.
using Count = std::function<void(Counter, Value)>;

/// Counts one call of a core opcode. A specialop's work is counted where it is fed.
void countCall(const Call& call, const Count& count);

}  // namespace saol::library
