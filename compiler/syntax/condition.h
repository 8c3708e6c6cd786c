#pragma once

#include <span>

#include "compiler/syntax/macros.h"

namespace saol::syntax {

/// Whether the condition of `#if` or `#elif` holds; false after an error. `line` starts with that word.
/// It is a SAOL expression of numbers, macros and `defined`, worked out as C's preprocessor does.
bool holds(std::span<const Token> line, Macros& macros, Diagnostics& diagnostics);

}  // namespace saol::syntax
