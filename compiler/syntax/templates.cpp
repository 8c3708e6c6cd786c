#include "compiler/syntax/templates.h"

#include <fmt/core.h>

#include <algorithm>
#include <unordered_map>

#include "compiler/syntax/body_parser.h"
#include "compiler/syntax/expression_parser.h"
#include "compiler/syntax/limits.h"

namespace saol::syntax {
namespace {

using Kind = TokenKind;
using Tokens = std::vector<Token>;
template <typename T>
using Lists = std::vector<std::vector<T>>;

/// `<a, b>, <c, d>`
template <typename T>
Lists<T> parseLists(TokenCursor& cursor, Kind close, const std::function<T()>& item) {
  Lists<T> lists;
  cursor.list(close, [&] {
    cursor.expect(Kind::Less);
    std::vector<T>& list = lists.emplace_back();
    cursor.list(Kind::Greater, [&] { list.push_back(item()); });
    cursor.expect(Kind::Greater);
  });
  return lists;
}

/// In brackets where it has operators, so that it stays one expression (5.8.8.3).
Tokens parseReplacement(TokenCursor& cursor) {
  const Token& first = cursor.peek();
  const Expr expr = parseExpression(cursor);
  const std::span<const Token> written = cursor.tokensFrom(first);
  Tokens tokens(written.begin(), written.end());
  if (std::holds_alternative<Binary>(expr.node) || std::holds_alternative<Switch>(expr.node)) {
    tokens.insert(tokens.begin(), {.kind = Kind::LeftParen, .text = "(", .range = first.range});
    tokens.push_back({.kind = Kind::RightParen, .text = ")", .range = written.back().range});
  }
  return tokens;
}

template <typename T>
bool hasShape(const Lists<T>& lists, size_t count, size_t each) {
  return lists.size() == count &&
         std::ranges::all_of(lists, [&](const auto& list) { return list.size() == each; });
}

std::span<const Token> takeBraced(TokenCursor& cursor) {
  const Token& open = cursor.expect(Kind::LeftBrace);
  for (size_t depth = 1; depth > 0;) {
    if (cursor.isAt(Kind::End)) cursor.fail(open.range, "this '{' has no closing '}'");
    const Kind kind = cursor.take().kind;
    if (kind == Kind::LeftBrace) ++depth;
    if (kind == Kind::RightBrace) --depth;
  }
  return cursor.tokensFrom(open);
}

Tokens substitute(std::span<const Token> body,
                  const std::unordered_map<std::string_view, const Tokens*>& values, size_t& tokensMade) {
  Tokens tokens;
  for (const Token& token : body) {
    const auto found = values.find(token.text);
    const std::span<const Token> piece = found == values.end() ? std::span(&token, 1) : *found->second;
    tokensMade += piece.size();
    if (tokensMade > kMaxTokens)
      throw LimitPassed(token.range,
                        fmt::format("templates pass the expansion limit of {} tokens", kMaxTokens));
    tokens.insert(tokens.end(), piece.begin(), piece.end());
  }
  tokens.push_back({.range = body.back().range});
  return tokens;
}

}  // namespace

Names parsePfields(TokenCursor& cursor) {
  cursor.expect(Kind::LeftParen);
  const Names pfields = cursor.isAt(Kind::RightParen) ? Names() : cursor.expectNames("a pfield");
  cursor.expect(Kind::RightParen);
  return pfields;
}

Definition makeInstrument(Name name, const Names& pfields) {
  Definition instrument{name, true, Rate::Audio};
  for (const Name& pfield : pfields)
    instrument.parameters.emplace_back(VariableDeclaration{pfield, Rate::Init});
  return instrument;
}

std::vector<Definition> parseTemplate(TokenCursor& cursor, size_t& tokensMade) {
  cursor.expect(Kind::Template);
  cursor.expect(Kind::Less);
  const Names names = cursor.expectNames("an instrument");
  cursor.expect(Kind::Greater);

  Lists<Integer> presets(names.size());
  if (const Token& keyword = cursor.peek(); cursor.accept(Kind::Preset)) {
    presets = parseLists<Integer>(cursor, Kind::LeftParen, [&] { return cursor.expectInteger("a preset"); });
    if (presets.size() != names.size()) {
      cursor.fail(cursor.rangeFrom(keyword),
                  fmt::format("expected {} preset list(s), one for each instrument [5.8.8.2]", names.size()));
    }
  }
  const Names pfields = parsePfields(cursor);

  cursor.expect(Kind::Map);
  cursor.expect(Kind::LeftBrace);
  const Names variables = cursor.isAt(Kind::RightBrace) ? Names() : cursor.expectNames("a template variable");
  cursor.expect(Kind::RightBrace);
  const Token& with = cursor.expect(Kind::With);
  cursor.expect(Kind::LeftBrace);
  const Lists<Tokens> lists =
      parseLists<Tokens>(cursor, Kind::RightBrace, [&] { return parseReplacement(cursor); });
  cursor.expect(Kind::RightBrace);

  // The clause's example and all decoders have a list for each instrument, its prose one for each variable.
  const bool byInstrument = hasShape(lists, names.size(), variables.size());
  if (!byInstrument && !hasShape(lists, variables.size(), names.size())) {
    cursor.fail(with.range,
                fmt::format("expected {} list(s) of {} expression(s): one for each instrument [5.8.8.2]",
                            names.size(), variables.size()));
  }

  const std::span<const Token> body = takeBraced(cursor);
  std::vector<Definition> instruments;
  for (size_t index = 0; index < names.size(); ++index) {
    std::unordered_map<std::string_view, const Tokens*> values;
    for (size_t variable = 0; variable < variables.size(); ++variable)
      values[variables[variable].text] = byInstrument ? &lists[index][variable] : &lists[variable][index];
    tokensMade += pfields.size();
    const Tokens tokens = substitute(body, values, tokensMade);
    TokenCursor inner(tokens, cursor.diagnostics());
    instruments.push_back(makeInstrument(names[index], pfields));
    instruments.back().presets = std::move(presets[index]);
    parseBody(inner, instruments.back());
  }
  return instruments;
}

}  // namespace saol::syntax
