#include "compiler/syntax/body_parser.h"

#include <fmt/core.h>

#include "compiler/syntax/expression_parser.h"
#include "support/spelling.h"

namespace saol::syntax {
namespace {

using Kind = TokenKind;

bool isSignalType(Kind kind) {
  return kind == Kind::Ivar || kind == Kind::Ksig || kind == Kind::Asig || kind == Kind::Xsig;
}

VariableDeclaration parseVariable(TokenCursor& cursor, Kind type, Sharing sharing) {
  const std::optional<Rate> rate = type == Kind::Ivar   ? Rate::Init
                                   : type == Kind::Ksig ? Rate::Control
                                   : type == Kind::Asig ? std::optional(Rate::Audio)
                                                        : std::nullopt;
  return {cursor.expectName("a variable"), rate, parseLength(cursor), sharing};
}

TableDeclaration parseTable(TokenCursor& cursor) {
  TableDeclaration table{cursor.expectName("a table")};
  cursor.expect(Kind::LeftParen);
  table.generator = cursor.expectName("a table generator");
  if (!cursor.accept(Kind::Comma)) cursor.failExpecting("',' and the table's size");
  if (cursor.isAt(Kind::RightParen)) cursor.failExpecting("the table's size");
  table.arguments = parseExpressions(cursor, Kind::RightParen);
  return table;
}

Statement parseStatement(TokenCursor& cursor);

Block parseBlock(TokenCursor& cursor) {
  if (cursor.peek().isWord()) cursor.failExpecting("'{': the body of 'if', 'else' and 'while' needs braces");
  Block block;
  cursor.braced([&] { block.push_back(parseStatement(cursor)); });
  return block;
}

Statement parseGuarded(TokenCursor& cursor) {
  const Token& keyword = cursor.take();
  cursor.expect(Kind::LeftParen);
  Expr guard = parseExpression(cursor);
  if (cursor.isAt(Kind::Assign)) cursor.fail(cursor.peek().range, "'=' assigns; write '==' to compare");
  cursor.expect(Kind::RightParen);
  const SourceRange range = cursor.rangeFrom(keyword);
  Block body = parseBlock(cursor);
  if (keyword.kind == Kind::While) return {range, While{std::move(guard), std::move(body)}};
  while (cursor.acceptStraySemicolon()) continue;
  return {range,
          If{std::move(guard), std::move(body), cursor.accept(Kind::Else) ? parseBlock(cursor) : Block()}};
}

Command parseCommand(TokenCursor& cursor) {
  Command command{cursor.take().kind};
  if (command.keyword == Kind::Turnoff) return command;
  if (command.keyword == Kind::Instr) command.subject = cursor.expectName("an instrument");
  cursor.expect(Kind::LeftParen);
  if (command.keyword == Kind::Outbus) {
    command.subject = cursor.expectName("a bus");
    cursor.expect(Kind::Comma);
  }
  command.arguments = parseExpressions(cursor, Kind::RightParen);
  return command;
}

/// `sbsynth` is not reserved: only the `;` in its brackets tells it from an opcode of that name.
bool isAtBankSynth(const TokenCursor& cursor) {
  if (cursor.peek().text != "sbsynth" || cursor.peek(1).kind != Kind::LeftParen) return false;
  for (size_t ahead = 2, depth = 1; depth > 0; ++ahead) {
    const Kind kind = cursor.peek(ahead).kind;
    if (kind == Kind::Semicolon || kind == Kind::End) return true;
    if (kind == Kind::LeftParen) ++depth;
    if (kind == Kind::RightParen) --depth;
  }
  return false;
}

BankSynth parseBankSynth(TokenCursor& cursor) {
  cursor.diagnostics().extension(cursor.take().range, "the 1998 draft's 'sbsynth'");
  cursor.take();
  BankSynth synth{parseExpressions(cursor, Kind::Semicolon), cursor.expectNames("a bus")};
  if (cursor.accept(Kind::RightParen)) return synth;
  cursor.expect(Kind::Semicolon);
  synth.choice = parseExpressions(cursor, Kind::RightParen);
  return synth;
}

/// Two names in a row: the first is a misspelt keyword.
[[noreturn]] void failAtUnknownWord(const TokenCursor& cursor) {
  SpellingGuess guess(cursor.peek().text);
  for (const Kind kind : {Kind::Ivar, Kind::Ksig, Kind::Asig, Kind::Xsig, Kind::Table, Kind::Tablemap,
                          Kind::Oparray, Kind::Imports, Kind::Exports, Kind::Instr}) {
    guess.consider(spelling(kind));
  }
  cursor.fail(cursor.peek().range, fmt::format("'{}' starts no declaration or statement{}",
                                               cursor.peek().text, guess.suggestion()));
}

decltype(Statement::node) parseSimple(TokenCursor& cursor) {
  switch (cursor.peek().kind) {
    case Kind::Instr:
    case Kind::Output:
    case Kind::Outbus:
    case Kind::Spatialize:
    case Kind::Extend:
    case Kind::Turnoff:
    case Kind::Return: return parseCommand(cursor);
    default: break;
  }
  if (isAtBankSynth(cursor)) return parseBankSynth(cursor);
  if (cursor.isAt(Kind::Identifier) && cursor.peek(1).isWord() && !cursor.peek(1).startsLine)
    failAtUnknownWord(cursor);
  Expr expr = parseExpression(cursor);
  if (!cursor.accept(Kind::Assign)) return Evaluate{std::move(expr)};
  if (!std::holds_alternative<Reference>(expr.node))
    cursor.fail(expr.range, "only a variable or an array element can be assigned to [5.8.6.6.2]");
  return Assign{std::move(expr), parseExpression(cursor)};
}

Statement parseStatement(TokenCursor& cursor) {
  const Token& first = cursor.peek();
  if (startsDeclaration(first.kind))
    cursor.fail(first.range, "declarations must come before the first statement [5.8.6.1]");
  if (first.kind == Kind::If || first.kind == Kind::While) return parseGuarded(cursor);
  decltype(Statement::node) node = parseSimple(cursor);
  const SourceRange range = cursor.rangeFrom(first);
  cursor.expect(Kind::Semicolon);
  return {range, std::move(node)};
}

}  // namespace

bool startsDeclaration(TokenKind kind) {
  return isSignalType(kind) || kind == Kind::Imports || kind == Kind::Exports || kind == Kind::Table ||
         kind == Kind::Oparray || kind == Kind::Tablemap;
}

void parseDeclaration(TokenCursor& cursor, std::vector<Declaration>& declarations) {
  Sharing sharing{cursor.accept(Kind::Imports), cursor.accept(Kind::Exports)};
  sharing.imports = sharing.imports || (sharing.exports && cursor.accept(Kind::Imports));
  const bool isShared = sharing.imports || sharing.exports;
  if (isShared && !isSignalType(cursor.peek().kind) && !cursor.isAt(Kind::Table))
    cursor.failExpecting("'ivar', 'ksig' or 'table'");

  const Kind type = cursor.take().kind;
  if (isSignalType(type)) {
    declarations.emplace_back(parseVariable(cursor, type, sharing));
    while (cursor.accept(Kind::Comma)) declarations.emplace_back(parseVariable(cursor, type, sharing));
  } else if (isShared) {
    for (const Name& name : cursor.expectNames("a table"))
      declarations.emplace_back(TableDeclaration{.name = name, .sharing = sharing});
  } else if (type == Kind::Table) {
    declarations.emplace_back(parseTable(cursor));
  } else if (type == Kind::Oparray) {
    const Name opcode = cursor.expectName("an opcode");
    if (!cursor.isAt(Kind::LeftBracket)) cursor.failExpecting("'[' and the oparray's length");
    declarations.emplace_back(OparrayDeclaration{opcode, *parseLength(cursor)});
  } else {
    const Name name = cursor.expectName("a tablemap");
    cursor.expect(Kind::LeftParen);
    declarations.emplace_back(TablemapDeclaration{name, cursor.expectNames("a table")});
    cursor.expect(Kind::RightParen);
  }
  cursor.expect(Kind::Semicolon);
}

Declaration parseParameter(TokenCursor& cursor) {
  if (cursor.accept(Kind::Table)) return TableDeclaration{cursor.expectName("a table")};
  if (!isSignalType(cursor.peek().kind)) cursor.failExpecting("'ivar', 'ksig', 'asig', 'xsig' or 'table'");
  return parseVariable(cursor, cursor.take().kind, {});
}

std::optional<Length> parseLength(TokenCursor& cursor) {
  if (!cursor.accept(Kind::LeftBracket)) return std::nullopt;
  const bool isChannels = cursor.isAt(Kind::InChannels) || cursor.isAt(Kind::OutChannels);
  const Length length = isChannels ? Length{cursor.peek().kind, {0, cursor.take().range}}
                                   : Length{Kind::Integer, cursor.expectInteger("a length")};
  cursor.expect(Kind::RightBracket);
  return length;
}

void parseBody(TokenCursor& cursor, Definition& definition) {
  cursor.braced([&] {
    if (definition.body.empty() && startsDeclaration(cursor.peek().kind)) {
      parseDeclaration(cursor, definition.declarations);
    } else {
      definition.body.push_back(parseStatement(cursor));
    }
  });
}

}  // namespace saol::syntax
