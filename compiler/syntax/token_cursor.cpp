#include "compiler/syntax/token_cursor.h"

#include <fmt/core.h>

#include <charconv>

#include "compiler/syntax/lexer.h"
#include "compiler/syntax/limits.h"

namespace saol::syntax {

using Kind = TokenKind;

TokenCursor::Nested::Nested(TokenCursor& cursor) : cursor_(cursor) {
  if (++cursor.nesting_ > kMaxNesting) {
    throw LimitPassed(cursor.peek().range,
                      fmt::format("brackets and blocks pass the nesting limit of {}", kMaxNesting));
  }
}

SourceRange TokenCursor::rangeFrom(const Token& first) const {
  return spanning(first.range, tokens_[at_ - (at_ > 0 ? 1 : 0)].range);
}

const Token& TokenCursor::take() { return isAt(Kind::End) ? peek() : tokens_[at_++]; }

bool TokenCursor::accept(TokenKind kind) {
  if (!isAt(kind)) return false;
  take();
  return true;
}

const Token& TokenCursor::expect(TokenKind kind) {
  if (isAt(kind)) return take();
  if (kind == Kind::Semicolon && at_ > 0 && peek().startsLine && peek().kind < Kind::Hash) {
    // Nothing else is wrong, so the next line need not be skipped.
    const SourceRange last = tokens_[at_ - 1].range;
    diagnostics_.error(SourceRange{last.file, last.end, last.end}, "expected ';' at the end of this line");
    return tokens_[at_ - 1];
  }
  failExpecting(fmt::format("'{}'", spelling(kind)));
}

Name TokenCursor::expectName(std::string_view what) {
  const Token& token = peek();
  if (!token.isWord()) failExpecting(fmt::format("the name of {}", what));
  if (token.kind != Kind::Identifier)
    fail(token.range, fmt::format("'{}' is a reserved word and cannot name {} [5.8.9]", token.text, what));
  return {take().text, token.range};
}

Names TokenCursor::expectNames(std::string_view what) {
  Names names{expectName(what)};
  while (accept(Kind::Comma)) names.push_back(expectName(what));
  return names;
}

Integer TokenCursor::expectInteger(std::string_view what) {
  const Token& token = peek();
  if (!isAt(Kind::Integer) && !isAt(Kind::Number)) failExpecting(what);
  constexpr double kMaxMagnitude = 0x1p32;
  double value = 0;
  const bool fits = std::from_chars(token.text.begin(), token.text.end(), value).ec == std::errc();
  if (!fits || value > kMaxMagnitude)
    fail(token.range, "no integer may be greater than 4294967296 [5.8.2.3]");
  const auto whole = static_cast<uint64_t>(value);
  if (static_cast<double>(whole) != value) fail(token.range, fmt::format("{} must be a whole number", what));
  if (isAt(Kind::Number)) diagnostics_.extension(token.range, "a floating-point number for an integer");
  return {whole, take().range};
}

void TokenCursor::list(TokenKind close, const std::function<void()>& item) {
  if (isAt(close)) return;
  item();
  while (accept(Kind::Comma)) item();
}

void TokenCursor::braced(const std::function<void()>& item) {
  const Nested level(*this);
  const SourceRange open = expect(Kind::LeftBrace).range;
  while (!accept(Kind::RightBrace)) {
    if (isAt(Kind::End) || isAtElement()) fail(open, "this '{' has no closing '}'");
    if (acceptStraySemicolon()) continue;
    const size_t start = at_;
    try {
      item();
    } catch (const SyntaxError&) {
      if (isAt(Kind::End) || isAtElement()) throw;
      skipStatement(start);
    }
  }
}

bool TokenCursor::acceptStraySemicolon() {
  if (isAt(Kind::Semicolon)) diagnostics_.extension(peek().range, "a ';' that ends nothing");
  return accept(Kind::Semicolon);
}

bool TokenCursor::isAtElement() const {
  if (isAt(Kind::Global)) return peek(1).kind == Kind::LeftBrace;
  if (isAt(Kind::Template)) return peek(1).kind == Kind::Less;
  if (peek(1).kind != Kind::Identifier || peek(2).kind != Kind::LeftParen) return false;
  if (isAt(Kind::Aopcode) || isAt(Kind::Kopcode) || isAt(Kind::Iopcode) || isAt(Kind::Opcode)) return true;
  if (!isAt(Kind::Instr)) return false;
  size_t ahead = 3;
  while (peek(ahead).kind == Kind::Identifier || peek(ahead).kind == Kind::Comma) ++ahead;
  return peek(ahead).kind == Kind::RightParen &&
         (peek(ahead + 1).kind == Kind::LeftBrace || peek(ahead + 1).kind == Kind::Preset);
}

/// To after the `;` or block that ends the statement, or to the `}` of the block that holds it.
void TokenCursor::skipStatement(size_t start) {
  const bool holdsSemicolons = tokens_[start].kind == Kind::Send;
  for (size_t depth = 0; !isAt(Kind::End) && !isAtElement();) {
    if (depth == 0 && isAt(Kind::RightBrace)) return;
    const TokenKind kind = take().kind;
    if (kind == Kind::LeftBrace) ++depth;
    if (kind == Kind::RightBrace && --depth == 0 && !isAt(Kind::Else)) return;
    if (kind == Kind::Semicolon && depth == 0 && (!holdsSemicolons || peek().startsLine)) return;
  }
}

void TokenCursor::fail(SourceRange where, std::string text) const {
  diagnostics_.error(where, std::move(text));
  throw SyntaxError();
}

void TokenCursor::failExpecting(std::string_view what) const {
  const Token& found = peek();
  if (isAt(Kind::End)) fail(found.range, fmt::format("expected {}, but the text ends", what));
  if (found.kind >= Kind::Hash) fail(found.range, describeStray(found));
  if (isAt(Kind::Comma) && at_ > 0 && tokens_[at_ - 1].kind == Kind::Integer && !found.followsBlank &&
      peek(1).kind == Kind::Integer && !peek(1).followsBlank) {
    fail(found.range, fmt::format("decimal comma; write '{}.{}'", tokens_[at_ - 1].text, peek(1).text));
  }
  constexpr size_t kMaxShown = 40;
  fail(found.range, fmt::format("expected {}, found '{}'", what, found.text.substr(0, kMaxShown)));
}

}  // namespace saol::syntax
