#pragma once

#include <string>

#include "compiler/syntax/ast.h"

namespace saol::syntax {

/// One declaration or statement to a line, indented by depth. Expressions are in prefix form, such as `(+ a
/// (* b 2))`.
std::string print(const Orchestra& orchestra);

}  // namespace saol::syntax
