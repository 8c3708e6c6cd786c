#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "support/source.h"

namespace saol::syntax {

/// Reserved words and punctuation have the values of their bitstream tokens (Annex 5.A).
enum class TokenKind : uint8_t {
  // clang-format off
  Aopcode = 0x01, Asig, Else, Exports, Extend, Global, If, Imports, InChannels, Instr, Iopcode, Ivar, Kopcode,
  Krate, Ksig, Map, Oparray, Opcode, Outbus, OutChannels, Output, Return, Route, Send, Sequence, Sasbf,
  Spatialize, Srate, Table, Tablemap, Template, Turnoff, While, With, Xsig, Interp, Preset,

  And = 0x50, Or, GreaterOrEqual, LessOrEqual, NotEqual, Equal, Minus, Star, Slash, Plus, Greater, Less,
  Question, Colon, LeftParen, RightParen, LeftBrace, RightBrace, LeftBracket, RightBracket, Semicolon, Comma,
  Assign, Not,
  // clang-format on

  Identifier = 0xF0,  ///< Also standard names, core opcodes and generators.
  Number = 0xF1,      ///< With a point or an exponent.
  Integer = 0xF2,
  String = 0xF3,

  // The preprocessor consumes these.
  Hash = 0xFB,
  Paste = 0xFC,
  Stray = 0xFD,  ///< A character that the language has no use for.

  End = 0xFF,
};

struct Token {
  TokenKind kind = TokenKind::End;
  bool startsLine = false;
  bool followsBlank = false;
  /// As written: a string keeps its quotes. It lives as long as the SourceManager.
  std::string_view text;
  /// For a token of a macro's body, where the macro was used.
  SourceRange range;

  bool isWord() const { return kind == TokenKind::Identifier || kind <= TokenKind::Preset; }
};

/// The text of a reserved word or punctuation mark; empty for any other value.
std::string_view spelling(TokenKind kind);

/// The reserved word or punctuation mark with this text.
std::optional<TokenKind> kindOf(std::string_view text);

/// The value of a Number or Integer, rounded once. Infinite where it is too large for a float.
float numberValue(const Token& token);

/// The characters of a String, with its escapes resolved.
std::string stringValue(const Token& token);

}  // namespace saol::syntax
