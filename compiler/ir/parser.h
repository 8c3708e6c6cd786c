#pragma once

#include <optional>

#include "compiler/ir/ir.h"
#include "support/diagnostics.h"

namespace saol::ir {

/// Reads what printer.h writes. Gives nothing after reporting the first error. The units have not been
/// verified, and the descriptor has only what the text holds.
std::optional<Orchestra> parse(FileId file, Diagnostics& diagnostics);

}  // namespace saol::ir
