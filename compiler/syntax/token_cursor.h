#pragma once

#include <functional>
#include <span>
#include <string>
#include <string_view>

#include "compiler/syntax/ast.h"
#include "support/diagnostics.h"

namespace saol::syntax {

/// Thrown after a syntax error has been reported, to get to where parsing can go on.
struct SyntaxError {};

/// A parser's place in tokens that end with End.
class TokenCursor {
 public:
  /// One level of brackets or blocks, for as long as it lives. Throws LimitPassed.
  class Nested {
   public:
    explicit Nested(TokenCursor& cursor);
    Nested(const Nested&) = delete;
    ~Nested() { --cursor_.nesting_; }

   private:
    TokenCursor& cursor_;
  };

  TokenCursor(std::span<const Token> tokens, Diagnostics& diagnostics)
      : tokens_(tokens), diagnostics_(diagnostics) {}

  Diagnostics& diagnostics() const { return diagnostics_; }
  const Token& peek(size_t ahead = 0) const { return tokens_[std::min(at_ + ahead, tokens_.size() - 1)]; }
  bool isAt(TokenKind kind) const { return peek().kind == kind; }
  /// From `first`, one of these tokens, to the one that was taken last.
  std::span<const Token> tokensFrom(const Token& first) const { return {&first, &peek()}; }
  SourceRange rangeFrom(const Token& first) const;

  const Token& take();
  bool accept(TokenKind kind);
  const Token& expect(TokenKind kind);
  /// `what` is such as "a variable".
  Name expectName(std::string_view what);
  Names expectNames(std::string_view what);
  Integer expectInteger(std::string_view what);

  /// Calls `item` for each of a list that is divided by commas and ends before `close`. It may be empty.
  void list(TokenKind close, const std::function<void()>& item);
  /// Calls `item` for each thing between braces. After a syntax error it goes on with the next.
  void braced(const std::function<void()>& item);
  /// Accepts a `;` that ends nothing, as macros leave them.
  bool acceptStraySemicolon();
  /// Whether only an instrument, opcode, template or global block can start here.
  bool isAtElement() const;

  [[noreturn]] void fail(SourceRange where, std::string text) const;
  [[noreturn]] void failExpecting(std::string_view what) const;

 private:
  void skipStatement(size_t start);

  std::span<const Token> tokens_;
  Diagnostics& diagnostics_;
  size_t at_ = 0;
  size_t nesting_ = 0;
};

}  // namespace saol::syntax
