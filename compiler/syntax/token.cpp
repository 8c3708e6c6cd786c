#include "compiler/syntax/token.h"

#include <array>
#include <charconv>
#include <cmath>
#include <unordered_map>

namespace saol::syntax {
namespace {

constexpr std::array<std::string_view, 37> kReservedWords = {
    "aopcode",    "asig",   "else",       "exports",     "extend",  "global",   "if",       "imports",
    "inchannels", "instr",  "iopcode",    "ivar",        "kopcode", "krate",    "ksig",     "map",
    "oparray",    "opcode", "outbus",     "outchannels", "output",  "return",   "route",    "send",
    "sequence",   "sasbf",  "spatialize", "srate",       "table",   "tablemap", "template", "turnoff",
    "while",      "with",   "xsig",       "interp",      "preset"};

constexpr std::array<std::string_view, 24> kPunctuation = {"&&", "||", ">=", "<=", "!=", "==", "-", "*",
                                                           "/",  "+",  ">",  "<",  "?",  ":",  "(", ")",
                                                           "{",  "}",  "[",  "]",  ";",  ",",  "=", "!"};

constexpr size_t valueOf(TokenKind kind) { return static_cast<size_t>(kind); }

/// Tells an overflow from an underflow, which from_chars does not.
bool isBelowOne(std::string_view number) {
  const size_t mark = std::min(number.find_first_of("eE"), number.size());
  double exponent = 0;
  if (mark < number.size()) {
    const std::string_view digits = number.substr(number.find_first_not_of("eE+", mark));
    if (std::from_chars(digits.begin(), digits.end(), exponent).ec != std::errc()) return digits[0] == '-';
  }
  const auto point = static_cast<double>(std::min(number.find('.'), mark));
  return point - static_cast<double>(number.find_first_not_of("0.")) + exponent < 0;
}

}  // namespace

std::string_view spelling(TokenKind kind) {
  if (const size_t index = valueOf(kind) - valueOf(TokenKind::Aopcode); index < kReservedWords.size())
    return kReservedWords[index];
  if (const size_t index = valueOf(kind) - valueOf(TokenKind::And); index < kPunctuation.size())
    return kPunctuation[index];
  return {};
}

std::optional<TokenKind> kindOf(std::string_view text) {
  static const std::unordered_map<std::string_view, TokenKind> kKinds = [] {
    std::unordered_map<std::string_view, TokenKind> kinds;
    for (size_t value = 0; value <= valueOf(TokenKind::Not); ++value) {
      const auto kind = static_cast<TokenKind>(value);
      if (!spelling(kind).empty()) kinds.emplace(spelling(kind), kind);
    }
    return kinds;
  }();
  const auto found = kKinds.find(text);
  return found == kKinds.end() ? std::nullopt : std::optional(found->second);
}

float numberValue(const Token& token) {
  float value = 0;
  if (std::from_chars(token.text.begin(), token.text.end(), value).ec == std::errc()) return value;
  return isBelowOne(token.text) ? 0 : INFINITY;
}

std::string stringValue(const Token& token) {
  const std::string_view written = token.text.substr(1, token.text.size() - 2);
  std::string value;
  for (size_t at = 0; at < written.size(); ++at) {
    // Any other backslash stays, as in a Windows path.
    const size_t escape = written[at] == '\\' && at + 1 < written.size()
                              ? std::string_view("\"\\nt").find(written[at + 1])
                              : std::string_view::npos;
    value += escape == std::string_view::npos ? written[at] : "\"\\\n\t"[escape];
    if (escape != std::string_view::npos) ++at;
  }
  return value;
}

}  // namespace saol::syntax
