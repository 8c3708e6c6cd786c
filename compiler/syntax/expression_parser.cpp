#include "compiler/syntax/expression_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <cfloat>
#include <cmath>

#include "compiler/syntax/limits.h"

namespace saol::syntax {
namespace {

using Kind = TokenKind;

/// As in C (COR1 1.5); 0 for what is no binary operator.
int precedenceOf(Kind kind) {
  switch (kind) {
    case Kind::Or: return 1;
    case Kind::And: return 2;
    case Kind::Equal:
    case Kind::NotEqual: return 3;
    case Kind::Less:
    case Kind::LessOrEqual:
    case Kind::Greater:
    case Kind::GreaterOrEqual: return 4;
    case Kind::Plus:
    case Kind::Minus: return 5;
    case Kind::Star:
    case Kind::Slash: return 6;
    default: return 0;
  }
}

ExprPtr boxed(Expr expr) { return std::make_unique<Expr>(std::move(expr)); }

Expr finish(const TokenCursor& cursor, const Token& first, decltype(Expr::node) node) {
  Expr expr{cursor.rangeFrom(first), std::move(node)};
  forEachOperand(expr, [&](const Expr& operand) { expr.height = std::max(expr.height, operand.height + 1); });
  if (expr.height > kMaxTreeDepth) {
    throw LimitPassed(expr.range,
                      fmt::format("this expression passes the depth limit of {} operations", kMaxTreeDepth));
  }
  return expr;
}

Expr parseNamed(TokenCursor& cursor) {
  const Token& first = cursor.take();
  const Name name{first.text, first.range};
  ExprPtr index;
  if (cursor.accept(Kind::LeftBracket)) {
    index = boxed(parseExpression(cursor));
    cursor.expect(Kind::RightBracket);
  }
  if (!cursor.accept(Kind::LeftParen)) return finish(cursor, first, Reference{name, std::move(index)});
  return finish(cursor, first, Call{name, std::move(index), parseExpressions(cursor, Kind::RightParen)});
}

Expr parseOperand(TokenCursor& cursor) {
  const Token& first = cursor.peek();
  switch (first.kind) {
    case Kind::Integer:
    case Kind::Number: {
      const float value = numberValue(cursor.take());
      if (std::isinf(value))
        cursor.diagnostics().warning(
            first.range, "this number is too large for a 32-bit float [5.8.2.3]; the largest is used");
      return {first.range, Number{std::min(value, FLT_MAX)}};
    }
    case Kind::String: return {first.range, String{stringValue(cursor.take())}};
    case Kind::Identifier:
    case Kind::Preset:
    case Kind::Sasbf: return parseNamed(cursor);
    case Kind::LeftParen: {
      cursor.take();
      ExprPtr operand = boxed(parseExpression(cursor));
      cursor.expect(Kind::RightParen);
      return finish(cursor, first, Bracketed{std::move(operand)});
    }
    case Kind::Plus:
    case Kind::Minus:
    case Kind::Not: {
      const TokenCursor::Nested level(cursor);
      cursor.take();
      ExprPtr operand = boxed(parseOperand(cursor));
      if (first.kind != Kind::Plus) return finish(cursor, first, Unary{first.kind, std::move(operand)});
      cursor.diagnostics().extension(first.range, "a '+' sign");
      return finish(cursor, first, Bracketed{std::move(operand)});
    }
    case Kind::InChannels:
      cursor.fail(first.range, "'inchannels' is a size; its value is 'inchan' [5.8.6.8.4]");
    case Kind::OutChannels:
      cursor.fail(first.range, "'outchannels' is a size; its value is 'outchan' [5.8.6.8.5]");
    default: cursor.failExpecting("an expression");
  }
}

/// A `>` with no operand after it closes a list of a template (5.8.8).
bool isAtListEnd(const TokenCursor& cursor) {
  const Kind next = cursor.peek(1).kind;
  return cursor.isAt(Kind::Greater) && (next == Kind::Comma || next == Kind::RightBrace);
}

Expr parseBinary(TokenCursor& cursor, int lowest) {
  const Token& first = cursor.peek();
  Expr left = parseOperand(cursor);
  while (precedenceOf(cursor.peek().kind) >= lowest && !isAtListEnd(cursor)) {
    const Kind op = cursor.take().kind;
    Expr right = parseBinary(cursor, precedenceOf(op) + 1);
    left = finish(cursor, first, Binary{op, boxed(std::move(left)), boxed(std::move(right))});
  }
  return left;
}

}  // namespace

Expr parseExpression(TokenCursor& cursor) {
  const TokenCursor::Nested level(cursor);
  const Token& first = cursor.peek();
  Expr condition = parseBinary(cursor, 1);
  if (!cursor.accept(Kind::Question)) return condition;
  ExprPtr whenTrue = boxed(parseExpression(cursor));
  cursor.expect(Kind::Colon);
  ExprPtr whenFalse = boxed(parseExpression(cursor));
  return finish(cursor, first,
                Switch{boxed(std::move(condition)), std::move(whenTrue), std::move(whenFalse)});
}

ExprList parseExpressions(TokenCursor& cursor, TokenKind close) {
  ExprList expressions;
  cursor.list(close, [&] { expressions.push_back(parseExpression(cursor)); });
  if (!cursor.accept(close)) cursor.failExpecting(fmt::format("',' or '{}'", spelling(close)));
  return expressions;
}

}  // namespace saol::syntax
