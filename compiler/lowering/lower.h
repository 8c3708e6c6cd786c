#pragma once

#include <functional>
#include <string>

#include "compiler/ir/ir.h"
#include "compiler/library/kernel.h"
#include "compiler/sema/program.h"

namespace saol::ir {

/// Translates the sends, `startup`, the instruments that `isPlayed` names, and all that those start. The
/// units of the others stay empty. Throws LimitError.
Orchestra lower(const sema::Program& program, const SourceManager& sources,
                library::Environment::Settings settings,
                const std::function<bool(const std::string&)>& isPlayed);

}  // namespace saol::ir
