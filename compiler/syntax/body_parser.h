#pragma once

// Declarations (5.8.5.3, 5.8.6.5, 5.8.7.4) and statements (5.8.6.6).

#include "compiler/syntax/token_cursor.h"

namespace saol::syntax {

bool startsDeclaration(TokenKind kind);

/// Appends one for each name, and takes the `;`.
void parseDeclaration(TokenCursor& cursor, std::vector<Declaration>& declarations);

Declaration parseParameter(TokenCursor& cursor);

/// `[length]`, where that follows.
std::optional<Length> parseLength(TokenCursor& cursor);

/// The declarations and statements of an instrument or opcode, with their braces.
void parseBody(TokenCursor& cursor, Definition& definition);

}  // namespace saol::syntax
