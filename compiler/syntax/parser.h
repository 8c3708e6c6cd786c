#pragma once

#include <span>

#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"

namespace saol::syntax {

/// Parses tokens that end with End. What has a syntax error is reported and left out. Throws LimitPassed.
Orchestra parse(std::span<const Token> tokens, Diagnostics& diagnostics);

}  // namespace saol::syntax
