#pragma once

#include "compiler/syntax/token_cursor.h"

namespace saol::syntax {

/// 5.8.6.7
Expr parseExpression(TokenCursor& cursor);

/// Expressions divided by commas, perhaps none, up to `close`, which is taken too.
ExprList parseExpressions(TokenCursor& cursor, TokenKind close);

}  // namespace saol::syntax
