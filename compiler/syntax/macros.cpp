#include "compiler/syntax/macros.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "compiler/syntax/lexer.h"
#include "compiler/syntax/limits.h"

namespace saol::syntax {

void Macros::define(std::span<const Token> line) {
  const Token& name = line[0];
  Macro macro{name.range, line.size() > 1 && line[1].kind == TokenKind::LeftParen && !line[1].followsBlank};
  size_t at = 1;
  const auto isAt = [&](TokenKind kind) { return at < line.size() && line[at].kind == kind; };
  if (macro.takesArguments) {
    do {
      ++at;
      if (at == line.size() || !line[at].isWord()) break;
      macro.parameters.emplace(line[at++].text, macro.parameters.size());
    } while (isAt(TokenKind::Comma));
    if (!isAt(TokenKind::RightParen)) {
      diagnostics_.error(line[std::min(at, line.size() - 1)].range,
                         fmt::format("expected a parameter name or ')' in macro '{}'", name.text));
      return;
    }
    ++at;
  }
  macro.body.assign(line.begin() + static_cast<ptrdiff_t>(at), line.end());

  if (const auto earlier = macros_.find(name.text);
      earlier != macros_.end() &&
      !std::ranges::equal(earlier->second.body, macro.body, {}, &Token::text, &Token::text)) {
    diagnostics_.warning(name.range, fmt::format("macro '{}' is defined again", name.text))
        .note(earlier->second.range, "the earlier definition is here");
  }
  macros_.insert_or_assign(name.text, std::move(macro));
}

void Macros::expand(std::span<const Token> text, std::vector<Token>& out) {
  if (macros_.empty()) {
    out.insert(out.end(), text.begin(), text.end());
    return;
  }
  Items items;
  items.reserve(text.size());
  for (const Token& token : text) items.push_back({token});
  for (const Item& item : expand(std::move(items), 0)) out.push_back(item.token);
}

std::optional<Macros::Item> Macros::pop(Items& pending) {
  while (!pending.empty()) {
    const Item item = pending.back();
    pending.pop_back();
    if (!item.ends) return item;
    item.ends->isExpanding = false;
  }
  return std::nullopt;
}

Macros::Items Macros::expand(Items text, size_t depth) {
  Items pending = std::move(text);
  std::ranges::reverse(pending);
  Items out;
  bool lineHasStarted = false;  // Carried past a macro that starts a line.
  while (std::optional<Item> item = pop(pending)) {
    Token& token = item->token;
    token.startsLine |= std::exchange(lineHasStarted, false);
    const auto found = token.isWord() && !item->isSpent ? macros_.find(token.text) : macros_.end();
    Macro* macro = found == macros_.end() ? nullptr : &found->second;
    item->isSpent |= macro && macro->isExpanding;
    const std::optional<std::vector<Items>> arguments =
        macro && !item->isSpent ? takeArguments(*macro, token, pending) : std::nullopt;
    if (!arguments) {
      out.push_back(*item);
      continue;
    }
    const Items replacement = substitute(*macro, token, *arguments, depth);
    macro->isExpanding = true;
    pending.push_back({.ends = macro});
    pending.insert(pending.end(), replacement.rbegin(), replacement.rend());
    lineHasStarted = token.startsLine;
  }
  return out;
}

/// Nothing where this is no use of the macro.
std::optional<std::vector<Macros::Items>> Macros::takeArguments(const Macro& macro, const Token& use,
                                                                Items& pending) {
  if (!macro.takesArguments) return std::vector<Items>();
  const std::optional<Item> open = pop(pending);
  if (!open || open->token.kind != TokenKind::LeftParen) {
    if (open) pending.push_back(*open);
    return std::nullopt;
  }

  std::vector<Items> arguments(1);
  for (size_t nesting = 0;;) {
    std::optional<Item> item = pop(pending);
    if (!item) {
      diagnostics_.error(use.range, fmt::format("the arguments of macro '{}' have no closing ')'", use.text));
      return std::nullopt;
    }
    charge(1, use.range);
    const TokenKind kind = item->token.kind;
    if (kind == TokenKind::LeftParen) ++nesting;
    if (kind == TokenKind::RightParen && nesting-- == 0) break;
    item->token.startsLine = false;
    if (kind == TokenKind::Comma && nesting == 0) {
      arguments.emplace_back();
    } else {
      arguments.back().push_back(*item);
    }
  }
  if (macro.parameters.empty() && arguments.size() == 1 && arguments[0].empty()) arguments.clear();
  if (arguments.size() == macro.parameters.size()) return arguments;
  diagnostics_
      .error(use.range, fmt::format("macro '{}' takes {} argument(s), not {}", use.text,
                                    macro.parameters.size(), arguments.size()))
      .note(macro.range, "it is defined here");
  return std::nullopt;
}

Macros::Items Macros::substitute(const Macro& macro, const Token& use, const std::vector<Items>& arguments,
                                 size_t depth) {
  if (depth > kMaxNesting)
    throw LimitPassed(use.range, fmt::format("macro arguments pass the nesting limit of {}", kMaxNesting));
  const std::vector<Token>& body = macro.body;
  const auto isAt = [&](size_t at, TokenKind kind) { return at < body.size() && body[at].kind == kind; };
  const auto argumentAt = [&](size_t at) -> const Items* {
    const auto found = at < body.size() ? macro.parameters.find(body[at].text) : macro.parameters.end();
    return found == macro.parameters.end() ? nullptr : &arguments[found->second];
  };

  Items result;
  bool hasLeftOperand = false;
  for (size_t at = 0; at < body.size(); ++at) {
    if (isAt(at, TokenKind::Paste)) continue;
    const bool isPastedOn = isAt(at - 1, TokenKind::Paste);
    Items piece;
    if (isAt(at, TokenKind::Hash) && argumentAt(at + 1)) {
      piece = {{quote(*argumentAt(++at), use.range)}};
    } else if (const Items* argument = argumentAt(at)) {
      charge(argument->size(), use.range);
      piece = isPastedOn || isAt(at + 1, TokenKind::Paste) ? *argument : expand(*argument, depth + 1);
    } else {
      piece = {{body[at]}};
      piece[0].token.range = use.range;
    }
    charge(piece.size() + 1, use.range);
    const bool joins = isPastedOn && hasLeftOperand && !piece.empty();
    if (joins) paste(result, piece[0].token, use.range);
    result.insert(result.end(), piece.begin() + (joins ? 1 : 0), piece.end());
    hasLeftOperand = !piece.empty() || (isPastedOn && hasLeftOperand);
  }
  return result;
}

/// Text that makes no single token stays several, as old preprocessors left it.
void Macros::paste(Items& items, const Token& right, SourceRange where) {
  const Token left = items.back().token;
  items.pop_back();
  charge(left.text.size() + right.text.size(), where);
  for (Token token : lex(sources_.keep(std::string(left.text).append(right.text)), 0)) {
    token.range = where;
    token.startsLine = false;
    token.followsBlank = left.followsBlank;
    items.push_back({token});
  }
}

Token Macros::quote(const Items& argument, SourceRange where) {
  std::string text = "\"";
  for (const Item& item : argument) {
    charge(item.token.text.size(), where);
    if (item.token.followsBlank && &item != argument.data()) text += ' ';
    for (const char c : item.token.text) {
      if (c == '"' || c == '\\') text += '\\';
      text += c;
    }
  }
  return {.kind = TokenKind::String, .followsBlank = true, .text = sources_.keep(text + '"'), .range = where};
}

void Macros::charge(size_t tokens, SourceRange where) {
  tokensMade_ += tokens;
  if (tokensMade_ > kMaxTokens)
    throw LimitPassed(where, fmt::format("macros pass the expansion limit of {} tokens", kMaxTokens));
}

}  // namespace saol::syntax
