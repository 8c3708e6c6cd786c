#pragma once

#include "compiler/sema/check.h"

namespace saol::sema {

/// Sets the rates, channel counts and interpolation of `program` (5.8.5.2).
void checkSettings(const syntax::GlobalBlock& global, const CheckOptions& options, Program& program,
                   Diagnostics& diagnostics);

}  // namespace saol::sema
