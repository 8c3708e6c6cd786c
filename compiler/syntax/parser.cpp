// The elements of an orchestra (5.8.4) and its global block (5.8.5).

#include "compiler/syntax/parser.h"

#include "compiler/syntax/body_parser.h"
#include "compiler/syntax/expression_parser.h"
#include "compiler/syntax/templates.h"

namespace saol::syntax {
namespace {

using Kind = TokenKind;

Route parseRoute(TokenCursor& cursor) {
  const Token& keyword = cursor.take();
  cursor.expect(Kind::LeftParen);
  Route route{.bus = cursor.expectName("a bus")};
  cursor.expect(Kind::Comma);
  route.instruments = cursor.expectNames("an instrument");
  cursor.expect(Kind::RightParen);
  route.range = cursor.rangeFrom(keyword);
  return route;
}

Send parseSend(TokenCursor& cursor) {
  const Token& keyword = cursor.take();
  cursor.expect(Kind::LeftParen);
  Send send{.instrument = cursor.expectName("an instrument")};
  cursor.expect(Kind::Semicolon);
  send.arguments = parseExpressions(cursor, Kind::Semicolon);
  do {
    send.buses.push_back({cursor.expectName("a bus"), parseLength(cursor)});
  } while (cursor.accept(Kind::Comma));
  cursor.expect(Kind::RightParen);
  send.range = cursor.rangeFrom(keyword);
  return send;
}

void skipInputMod(TokenCursor& cursor) {
  cursor.diagnostics().warning(cursor.take().range,
                               "the 1998 draft's 'inputmod' has no meaning and is ignored");
  cursor.expect(Kind::LeftParen);
  cursor.expectName("an instrument");
  cursor.expect(Kind::Semicolon);
  parseExpressions(cursor, Kind::RightParen);
}

void parseGlobalStatement(TokenCursor& cursor, GlobalBlock& global) {
  const Token& first = cursor.peek();
  if (startsDeclaration(first.kind)) return parseDeclaration(cursor, global.declarations);
  switch (first.kind) {
    case Kind::Srate:
    case Kind::Krate:
    case Kind::InChannels:
    case Kind::OutChannels:
    case Kind::Interp:
      global.settings.push_back({cursor.take().kind, cursor.expectInteger("a number")});
      break;
    case Kind::Route: global.routes.push_back(parseRoute(cursor)); break;
    case Kind::Send: global.sends.push_back(parseSend(cursor)); break;
    case Kind::Sequence:
      cursor.take();
      cursor.expect(Kind::LeftParen);
      global.sequences.push_back(cursor.isAt(Kind::RightParen) ? Names()
                                                               : cursor.expectNames("an instrument"));
      cursor.expect(Kind::RightParen);
      break;
    default:
      if (first.text != "inputmod")
        cursor.failExpecting("a global parameter, declaration, route, send or sequence");
      skipInputMod(cursor);
  }
  cursor.expect(Kind::Semicolon);
}

void parseGlobalBlock(TokenCursor& cursor, GlobalBlock& global) {
  const SourceRange keyword = cursor.take().range;
  if (global.range == SourceRange()) {
    global.range = keyword;
  } else {
    cursor.diagnostics().extension(keyword, "a second global block");
  }
  cursor.braced([&] { parseGlobalStatement(cursor, global); });
}

Definition parseInstrument(TokenCursor& cursor) {
  cursor.take();
  const Name name = cursor.expectName("an instrument");
  Definition instrument = makeInstrument(name, parsePfields(cursor));
  if (cursor.accept(Kind::Preset)) {
    do {
      instrument.presets.push_back(cursor.expectInteger("a preset"));
    } while (cursor.isAt(Kind::Integer) || cursor.isAt(Kind::Number));
  }
  if (cursor.peek().text == "channel") {
    cursor.diagnostics().extension(cursor.take().range, "the 1998 draft's 'channel' tag");
    instrument.draftChannel = cursor.expectInteger("a channel");
  }
  parseBody(cursor, instrument);
  return instrument;
}

Definition parseOpcode(TokenCursor& cursor, std::optional<Rate> rate) {
  cursor.take();
  Definition opcode{cursor.expectName("an opcode"), false, rate};
  cursor.expect(Kind::LeftParen);
  cursor.list(Kind::RightParen, [&] { opcode.parameters.push_back(parseParameter(cursor)); });
  cursor.expect(Kind::RightParen);
  parseBody(cursor, opcode);
  return opcode;
}

void parseElement(TokenCursor& cursor, Orchestra& orchestra, size_t& templateTokens) {
  std::vector<Definition>& definitions = orchestra.definitions;
  switch (cursor.peek().kind) {
    case Kind::Global: return parseGlobalBlock(cursor, orchestra.global);
    case Kind::Instr: return definitions.push_back(parseInstrument(cursor));
    case Kind::Iopcode: return definitions.push_back(parseOpcode(cursor, Rate::Init));
    case Kind::Kopcode: return definitions.push_back(parseOpcode(cursor, Rate::Control));
    case Kind::Aopcode: return definitions.push_back(parseOpcode(cursor, Rate::Audio));
    case Kind::Opcode: return definitions.push_back(parseOpcode(cursor, std::nullopt));
    case Kind::Template:
      for (Definition& instrument : parseTemplate(cursor, templateTokens))
        definitions.push_back(std::move(instrument));
      return;
    default: cursor.failExpecting("'global', 'instr', an opcode or 'template'");
  }
}

}  // namespace

Orchestra parse(std::span<const Token> tokens, Diagnostics& diagnostics) {
  TokenCursor cursor(tokens, diagnostics);
  Orchestra orchestra;
  size_t templateTokens = 0;
  while (!cursor.isAt(Kind::End)) {
    const Token& first = cursor.peek();
    try {
      if (!cursor.acceptStraySemicolon()) parseElement(cursor, orchestra, templateTokens);
    } catch (const SyntaxError&) {
      if (&cursor.peek() == &first) cursor.take();
      while (!cursor.isAt(Kind::End) && !cursor.isAtElement()) cursor.take();
    }
  }
  return orchestra;
}

}  // namespace saol::syntax
