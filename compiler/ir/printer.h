#pragma once

#include <string>

#include "compiler/ir/ir.h"

namespace saol::ir {

/// The text of `--emit ir`.
std::string print(const Orchestra& orchestra);

}  // namespace saol::ir
