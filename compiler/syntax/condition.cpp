#include "compiler/syntax/condition.h"

#include <cmath>

#include "compiler/syntax/expression_parser.h"
#include "support/overloaded.h"

namespace saol::syntax {
namespace {

std::vector<Token> resolveDefined(std::span<const Token> text, const Macros& macros) {
  std::vector<Token> out;
  for (size_t at = 0; at < text.size(); ++at) {
    out.push_back(text[at]);
    if (text[at].text != "defined") continue;
    const bool isBracketed = at + 3 < text.size() && text[at + 1].kind == TokenKind::LeftParen &&
                             text[at + 3].kind == TokenKind::RightParen;
    const size_t name = at + (isBracketed ? 2 : 1);
    if (name == text.size()) break;
    out.back().kind = TokenKind::Integer;
    out.back().text = macros.isDefined(text[name].text) ? "1" : "0";
    at = name + (isBracketed ? 1 : 0);
  }
  return out;
}

double apply(TokenKind op, double left, double right) {
  using enum TokenKind;
  const bool areWhole = left == std::trunc(left) && right == std::trunc(right);
  switch (op) {
    case Plus: return left + right;
    case Minus: return left - right;
    case Star: return left * right;
    case Slash: return areWhole ? std::trunc(left / right) : left / right;
    case Equal: return left == right;
    case NotEqual: return left != right;
    case Less: return left < right;
    case LessOrEqual: return left <= right;
    case Greater: return left > right;
    case GreaterOrEqual: return left >= right;
    case And: return left != 0 && right != 0;
    default: return left != 0 || right != 0;
  }
}

double evaluate(const Expr& expr, Diagnostics& diagnostics) {
  const auto valueOf = [&](const ExprPtr& operand) { return evaluate(*operand, diagnostics); };
  return std::visit(
      Overloaded{
          [](const Number& number) -> double { return number.value; },
          [](const Reference&) { return 0.0; },
          [&](const Bracketed& inner) { return valueOf(inner.operand); },
          [&](const Unary& unary) -> double {
            return unary.op == TokenKind::Not ? valueOf(unary.operand) == 0 : -valueOf(unary.operand);
          },
          [&](const Binary& binary) { return apply(binary.op, valueOf(binary.left), valueOf(binary.right)); },
          [&](const Switch& choice) {
            return valueOf(valueOf(choice.condition) != 0 ? choice.whenTrue : choice.whenFalse);
          },
          [&](const auto&) {
            diagnostics.error(expr.range, "a condition of the preprocessor holds only numbers and macros");
            return 0.0;
          },
      },
      expr.node);
}

}  // namespace

bool holds(std::span<const Token> line, Macros& macros, Diagnostics& diagnostics) {
  std::vector<Token> tokens;
  macros.expand(resolveDefined(line.subspan(1), macros), tokens);
  tokens.push_back({.range = line.back().range});
  try {
    TokenCursor cursor(tokens, diagnostics);
    const Expr condition = parseExpression(cursor);
    if (!cursor.isAt(TokenKind::End)) cursor.failExpecting("the end of the condition");
    return evaluate(condition, diagnostics) != 0;
  } catch (const SyntaxError&) {
    return false;
  }
}

}  // namespace saol::syntax
