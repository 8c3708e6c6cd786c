#include "compiler/syntax/lexer.h"

#include <algorithm>
#include <utility>

#include "support/text_decoding.h"

namespace saol::syntax {
namespace {

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isLetter(char c) { return ((c | 0x20) >= 'a' && (c | 0x20) <= 'z') || c == '_'; }

class Lexer {
 public:
  Lexer(std::string_view text, FileId file) : text_(text), file_(file) {}

  std::vector<Token> run() {
    std::vector<Token> tokens;
    for (size_t previousEnd = 0; skipBlanks(), at_ < text_.size(); previousEnd = at_) {
      const size_t begin = at_;
      const bool startsLine = std::exchange(atLineStart_, false);
      if (startsLine) inDirective_ = peek() == '#';
      const TokenKind kind = scanToken();
      tokens.push_back({kind,
                        startsLine,
                        begin > previousEnd,
                        text_.substr(begin, at_ - begin),
                        {file_, static_cast<uint32_t>(begin), static_cast<uint32_t>(at_)}});
    }
    return tokens;
  }

 private:
  char peek(size_t ahead = 0) const { return at_ + ahead < text_.size() ? text_[at_ + ahead] : '\0'; }
  std::string_view rest() const { return text_.substr(at_); }
  size_t lineEnd() const { return std::min(text_.find('\n', at_), text_.size()); }

  void skipBlanks() {
    while (at_ < text_.size()) {
      if (peek() == '\n') {
        atLineStart_ = true;
        ++at_;
      } else if (const size_t blank = blankLength(rest())) {
        at_ += blank;
      } else if (rest().starts_with("//")) {
        at_ = lineEnd();
      } else if (rest().starts_with("/*")) {
        const size_t close = text_.find("*/", at_ + 2);
        if (close == std::string_view::npos) return;
        at_ = close + 2;
      } else if (const size_t next = peek() == '\\' ? text_.find_first_not_of(" \t", at_ + 1) : text_.size();
                 next < text_.size() && text_[next] == '\n') {
        at_ = next + 1;
      } else {
        return;
      }
    }
  }

  TokenKind scanToken() {
    if (isLetter(peek())) return scanWord();
    if (isDigit(peek()) || (peek() == '.' && isDigit(peek(1)))) return scanNumber();
    if (peek() == '"') return scanString();
    if (rest().starts_with("/*")) return take(rest().size(), TokenKind::Stray);
    if (peek() == '#') return peek(1) == '#' ? take(2, TokenKind::Paste) : take(1, TokenKind::Hash);
    for (const std::string_view mark : {rest().substr(0, 2), rest().substr(0, 1)}) {
      if (const std::optional<TokenKind> kind = kindOf(mark)) return take(mark.size(), *kind);
    }
    return take(characterLength(rest()), TokenKind::Stray);
  }

  TokenKind take(size_t length, TokenKind kind) {
    at_ += length;
    return kind;
  }

  TokenKind scanWord() {
    const size_t begin = at_;
    while (isLetter(peek()) || isDigit(peek())) ++at_;
    return kindOf(text_.substr(begin, at_ - begin)).value_or(TokenKind::Identifier);
  }

  // 5.8.2.3
  TokenKind scanNumber() {
    const auto skipDigits = [&] {
      while (isDigit(peek())) ++at_;
    };
    skipDigits();
    const size_t integerEnd = at_;
    if (peek() == '.') {
      ++at_;
      skipDigits();
    }
    const size_t exponent = peek(1) == '+' || peek(1) == '-' ? 2 : 1;
    if ((peek() == 'e' || peek() == 'E') && isDigit(peek(exponent))) {
      at_ += exponent;
      skipDigits();
    }
    return at_ == integerEnd ? TokenKind::Integer : TokenKind::Number;
  }

  /// A string may span lines (5.8.2.4), but not a directive: prose under `#if 0` may hold a lone quote.
  TokenKind scanString() {
    size_t end = at_ + 1;
    for (; end < text_.size() && !(text_[end] == '\n' && (inDirective_ || precedesDirective(end))); ++end) {
      if (text_[end] == '"') return take(end + 1 - at_, TokenKind::String);
      if (text_[end] == '\\') ++end;
    }
    return take(std::min(end, text_.size()) - at_, TokenKind::Stray);
  }

  bool precedesDirective(size_t lineEnd) const {
    const size_t next = text_.find_first_not_of(" \t", lineEnd + 1);
    return next < text_.size() && text_[next] == '#';
  }

  std::string_view text_;
  FileId file_;
  size_t at_ = 0;
  bool atLineStart_ = true;
  bool inDirective_ = false;
};

}  // namespace

std::vector<Token> lex(std::string_view text, FileId file) { return Lexer(text, file).run(); }

std::string describeStray(const Token& token) {
  if (token.text.starts_with("/*")) return "this comment has no closing '*/'";
  if (token.text.starts_with('"')) return "this string has no closing quote";
  if (token.text == "%") return "SAOL has no '%' operator; write 'a - b * int(a / b)'";
  if (token.text == "^") return "SAOL has no '^' operator; write 'pow(a, b)'";
  return describeStrayCharacter(token.text);
}

}  // namespace saol::syntax
