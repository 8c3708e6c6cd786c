#pragma once

#include <span>
#include <vector>

#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"

namespace saol::sema {

/// The tables among the declarations, each after those that its arguments name. A cycle is reported.
std::vector<const syntax::TableDeclaration*> tablesInOrderOfCreation(
    std::span<const syntax::Declaration> declarations, Diagnostics& diagnostics);

}  // namespace saol::sema
