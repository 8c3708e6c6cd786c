#pragma once

#include "compiler/syntax/token_cursor.h"

namespace saol::syntax {

/// The instruments of a template (5.8.8). Its variables are replaced before its body is parsed, so they can
/// stand for anything. The tokens that this makes are added to `tokensMade`.
std::vector<Definition> parseTemplate(TokenCursor& cursor, size_t& tokensMade);

/// `(a, b)`
Names parsePfields(TokenCursor& cursor);

Definition makeInstrument(Name name, const Names& pfields);

}  // namespace saol::syntax
