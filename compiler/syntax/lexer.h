#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/syntax/token.h"

namespace saol::syntax {

/// The tokens of a text (5.8.2), without an End. What is no token becomes a Stray, since it may yet be
/// skipped.
std::vector<Token> lex(std::string_view text, FileId file);

/// What is wrong with a Stray, or with a `#` or `##` outside a directive.
std::string describeStray(const Token& token);

}  // namespace saol::syntax
