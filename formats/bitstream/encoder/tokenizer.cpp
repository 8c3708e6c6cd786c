#include "formats/bitstream/encoder/tokenizer.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <charconv>

#include "compiler/frontend.h"
#include "formats/bitstream/decoder/detokenizer.h"
#include "formats/bitstream/element_writer.h"
#include "formats/bitstream/spelling.h"

namespace saol::streams {
namespace {

using syntax::TokenKind;
using Words = std::vector<syntax::Token>;
using WordSpan = std::span<const syntax::Token>;

bool isAnyOf(TokenKind kind, std::initializer_list<TokenKind> choices) {
  return std::ranges::find(choices, kind) != choices.end();
}

int braceStep(TokenKind kind) { return (kind == TokenKind::LeftBrace) - (kind == TokenKind::RightBrace); }

/// The length of the `printf` statement that `words` start with, or 0.
size_t printLength(WordSpan words) {
  if (words.size() < 3 || words[0].text != "printf" || words[2].kind != TokenKind::String) return 0;
  return std::ranges::find(words, TokenKind::Semicolon, &syntax::Token::kind) - words.begin();
}

/// Whether `kind` says nothing after `previous`: a `+` sign, or a `;` that ends no statement.
bool isIdle(TokenKind kind, TokenKind previous, bool isInParentheses) {
  using enum TokenKind;
  if (kind == Semicolon) return !isInParentheses && isAnyOf(previous, {LeftBrace, RightBrace, Semicolon});
  return kind == Plus && !isAnyOf(previous, {Identifier, Number, Integer, RightParen, RightBracket, Preset,
                                             InChannels, OutChannels});
}

/// Leaves out End, `printf` and the tokens that mean nothing.
Words standardWords(WordSpan words, Diagnostics& diagnostics) {
  Words kept;
  int parentheses = 0;
  bool hasWarned = false;
  for (size_t index = 0; index < words.size() && words[index].kind != TokenKind::End; ++index) {
    const syntax::Token& word = words[index];
    if (const size_t length = printLength(words.subspan(index)); length > 0) {
      if (!std::exchange(hasWarned, true)) {
        diagnostics.warning(word.range,
                            "'printf' statements are left out of a bitstream, with their arguments");
      }
      index += length;
      continue;
    }
    parentheses += (word.kind == TokenKind::LeftParen) - (word.kind == TokenKind::RightParen);
    if (!isIdle(word.kind, kept.empty() ? TokenKind::Semicolon : kept.back().kind, parentheses > 0))
      kept.push_back(word);
  }
  return kept;
}

/// A bitstream has one global block at most (5.5.2). It holds no braces.
Words withOneGlobalBlock(WordSpan words) {
  Words block;
  Words others;
  size_t place = 0;
  for (auto word = words.begin(); word != words.end(); ++word) {
    if (word->kind != TokenKind::Global) {
      others.push_back(*word);
      continue;
    }
    const auto close = std::ranges::find(word, words.end(), TokenKind::RightBrace, &syntax::Token::kind);
    if (block.empty()) {
      place = others.size();
      block.assign(word, close + 1);
    } else {
      block.insert(block.end() - 1, word + 2, close);
    }
    word = close;
  }
  others.insert(others.begin() + static_cast<ptrdiff_t>(place), block.begin(), block.end());
  return others;
}

/// `2.0` is taken where an integer is due, so it is written as one everywhere.
bitstream::Token numberToken(const syntax::Token& word) {
  uint32_t value = 0;
  const auto [rest, error] = std::from_chars(word.text.begin(), word.text.end(), value);
  const std::string_view fraction(rest, word.text.end());
  const bool isWhole = fraction.empty() ||
                       (fraction[0] == '.' && fraction.find_first_not_of('0', 1) == std::string_view::npos);
  if (error != std::errc() || !isWhole) {
    return {bitstream::Token::kNumber, std::bit_cast<uint32_t>(syntax::numberValue(word))};
  }
  return {value <= 0xFF ? bitstream::Token::kByte : bitstream::Token::kInteger, value};
}

class Tokenizer {
 public:
  Tokenizer(SymbolNumbers& symbols, SampleEncoder& samples, const SourceManager& sources)
      : symbols_(symbols), samples_(samples), sources_(sources) {}

  /// Throws DoesNotFit and InputError.
  bitstream::Token tokenOf(WordSpan words, size_t index) {
    const syntax::Token& word = words[index];
    switch (word.kind) {
      case TokenKind::Number:
      case TokenKind::Integer: return numberToken(word);
      case TokenKind::String:
        return {bitstream::Token::kSymbol,
                samples_.symbolOf({syntax::stringValue(word), true, sources_.place(word.range)})};
      case TokenKind::Identifier:
        return nameToken(word.text, index >= 3 && words[index - 3].kind == TokenKind::Table &&
                                        words[index - 1].kind == TokenKind::LeftParen);
      default: return {static_cast<uint8_t>(word.kind)};
    }
  }

 private:
  bitstream::Token nameToken(std::string_view name, bool isGenerator) {
    if (const auto generator = generatorNamed(name); generator && isGenerator) return {codeOf(*generator)};
    if (const std::optional<uint8_t> code = codeOf(name)) return {*code};
    if (isExtensionWord(name) && !symbols_.isDeclared(name)) {
      throw bitstream::DoesNotFit(
          fmt::format("'{}' is from the 1998 draft, and a bitstream has no token for it [5.A.2]", name));
    }
    return {bitstream::Token::kSymbol, symbols_.numberOf(name)};
  }

  SymbolNumbers& symbols_;
  SampleEncoder& samples_;
  const SourceManager& sources_;
};

/// Chunks are joined as they are (5.7.2), so one may end anywhere. It ends after a definition if it can.
std::vector<bitstream::Orchestra> splitIntoChunks(std::span<const bitstream::Token> tokens) {
  std::vector<size_t> definitionEnds;
  int depth = 0;
  for (size_t index = 0; index < tokens.size(); ++index) {
    const auto kind = static_cast<TokenKind>(tokens[index].code);
    const bool startsDefinition =
        isAnyOf(kind, {TokenKind::Global, TokenKind::Instr, TokenKind::Template, TokenKind::Opcode,
                       TokenKind::Iopcode, TokenKind::Kopcode, TokenKind::Aopcode});
    if (depth == 0 && startsDefinition) definitionEnds.push_back(index);
    depth += braceStep(kind);
  }
  definitionEnds.push_back(tokens.size());

  std::vector<bitstream::Orchestra> chunks;
  for (size_t start = 0; start < tokens.size();) {
    size_t end = start + bitstream::kMaxOrchestraTokens;
    const auto beyond = std::ranges::upper_bound(definitionEnds, end);
    if (beyond != definitionEnds.begin() && *std::prev(beyond) > start) end = *std::prev(beyond);
    const auto chunk = tokens.subspan(start, end - start);
    chunks.emplace_back(chunk.begin(), chunk.end());
    start = end;
  }
  return chunks;
}

/// Which token of the text is at a place in it.
size_t tokenAt(const OrchestraText& orchestra, const SourcePlace& place) {
  size_t lineStart = 0;
  for (uint32_t line = 1; line < place.line; ++line) lineStart = orchestra.text.find('\n', lineStart) + 1;
  const auto beyond =
      std::ranges::upper_bound(orchestra.tokenStarts, lineStart + std::max(place.column, 1U) - 1);
  return std::max<ptrdiff_t>(beyond - orchestra.tokenStarts.begin(), 1) - 1;
}

}  // namespace

SymbolNumbers::NameSet declaredNames(WordSpan tokens) {
  SymbolNumbers::NameSet names;
  int depth = 0;
  int partsOfSend = 0;  // How many `;` are still to come before its buses.
  bool isDeclaring = false;
  TokenKind previous = TokenKind::End;
  for (const syntax::Token& token : tokens) {
    switch (token.kind) {
      case TokenKind::Identifier:
        if (isDeclaring) names.emplace(token.text);
        break;
      case TokenKind::Instr: isDeclaring = depth == 0; break;
      case TokenKind::Ivar:
      case TokenKind::Ksig:
      case TokenKind::Asig:
      case TokenKind::Xsig:
      case TokenKind::Oparray:
      case TokenKind::Opcode:
      case TokenKind::Iopcode:
      case TokenKind::Kopcode:
      case TokenKind::Aopcode:
      case TokenKind::Template:
      case TokenKind::Map:
      case TokenKind::Table:
      case TokenKind::Tablemap: isDeclaring = true; break;
      case TokenKind::Send: partsOfSend = 2; break;
      case TokenKind::Semicolon:
        isDeclaring = partsOfSend == 1;
        partsOfSend = std::max(partsOfSend - 1, 0);
        break;
      case TokenKind::LeftParen: isDeclaring = isDeclaring && depth == 0; break;
      case TokenKind::LeftBrace: isDeclaring = previous == TokenKind::Map; break;
      default: break;
    }
    depth += braceStep(token.kind);
    previous = token.kind;
  }
  return names;
}

TokenizedOrchestra tokenize(WordSpan tokens, SymbolNumbers& symbols, SampleEncoder& samples,
                            Diagnostics& diagnostics) {
  const Words words = withOneGlobalBlock(standardWords(tokens, diagnostics));
  Tokenizer tokenizer(symbols, samples, diagnostics.sources());
  std::vector<bitstream::Token> encoded;
  TokenizedOrchestra result;
  for (size_t index = 0; index < words.size(); ++index) {
    reportingFaults(words[index].range, diagnostics, [&] {
      encoded.push_back(tokenizer.tokenOf(words, index));
      result.origins.push_back(words[index].range);
    });
  }
  result.chunks = splitIntoChunks(encoded);
  return result;
}

void checkTokenized(const TokenizedOrchestra& orchestra, const SymbolNames& names, Diagnostics& diagnostics) {
  if (orchestra.origins.empty()) return;
  const OrchestraText text = detokenize(orchestra.chunks, names);
  SourceManager sources;
  const FileId file = sources.add("bitstream", text.text);
  Diagnostics found(sources);
  found.setPedantic(true);
  analyse({&file, 1}, {}, sources, found);
  for (const Diagnostic& diagnostic : found.all()) {
    const SourceRange origin = orchestra.origins[tokenAt(text, diagnostic.place)];
    if (diagnostic.severity == Severity::Error) {
      diagnostics.error(origin, "a bitstream cannot hold this; decoded, it gives: " + diagnostic.text);
    } else if (diagnostic.text.ends_with(" is an extension")) {
      diagnostics.warning(origin, diagnostic.text + "; other decoders may refuse the bitstream");
    }
  }
}

}  // namespace saol::streams
