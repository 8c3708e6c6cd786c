#include "formats/bitstream/decoder/detokenizer.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "formats/bitstream/spelling.h"

namespace saol::streams {
namespace {

using bitstream::Token;

bool isAnyOf(std::string_view word, std::initializer_list<std::string_view> choices) {
  return std::ranges::find(choices, word) != choices.end();
}

/// Lays words out in indented lines. It joins no two words that could be read as another, such as "/" "/".
class Layout {
 public:
  explicit Layout(std::string& text) : text_(text) {}

  /// Returns where the word starts.
  uint32_t add(const std::string& word) {
    const bool closesBlock = word == "}" && listDepth_ == 0;
    if (closesBlock) blockDepth_ -= blockDepth_ > 0;
    if (closesBlock || (lineEnded_ && !(word == "else" && previous_ == "}"))) {
      startLine(word);
    } else if (inTemplateHeader_ && (word == "map" || word == "with")) {
      breakLine(blockDepth_ + 2);
    } else if (isSpacedBefore(word)) {
      addSpace(word);
    }
    const auto start = static_cast<uint32_t>(text_.size());
    text_ += word;
    follow(word, closesBlock);
    return start;
  }

 private:
  static constexpr size_t kLineWidth = 100;
  static constexpr size_t kMaxIndent = 20;

  void breakLine(size_t depth) {
    if (!text_.empty()) text_ += '\n';
    lineStart_ = text_.size();
    text_.append(2 * std::min(depth, kMaxIndent), ' ');
  }

  /// A blank line goes between definitions, and between a body's declarations and its statements.
  void startLine(std::string_view word) {
    const bool declares =
        isAnyOf(word, {"ivar", "ksig", "asig", "xsig", "imports", "exports", "table", "tablemap", "oparray"});
    const bool startsPart = word != "}" && (blockDepth_ == 0 || (declared_ && !declares));
    if (startsPart && !text_.empty()) text_ += '\n';
    declared_ = declares;
    breakLine(blockDepth_);
  }

  void addSpace(std::string_view word) {
    if (text_.size() - lineStart_ + word.size() >= kLineWidth) return breakLine(blockDepth_ + 2);
    text_ += ' ';
  }

  bool isSpacedBefore(std::string_view word) const {
    if (word == ";") return previous_ == ";";
    if (word == ">" && inTemplateHeader_) return false;
    if (isAnyOf(word, {",", ")", "]", "["}) || isAnyOf(previous_, {"(", "["})) return false;
    if (afterPrefix_) return word == "=" || word == "==" || (word == "-" && previous_ == "-");
    if (word == "(") return !afterOperand_ || isAnyOf(previous_, {"if", "while", ")"});
    return true;
  }

  void follow(const std::string& word, bool closesBlock) {
    const bool opensList = word == "{" && isAnyOf(previous_, {"map", "with"});
    const bool opensBlock = word == "{" && !opensList;
    if (opensBlock) ++blockDepth_;
    if (opensBlock || closesBlock) listDepth_ = parentheses_ = 0;
    if (opensList) ++listDepth_;
    if (word == "}" && !closesBlock) --listDepth_;
    if (word == "(") ++parentheses_;
    if (word == ")") parentheses_ -= parentheses_ > 0;

    lineEnded_ = opensBlock || closesBlock || (word == ";" && parentheses_ == 0);
    inTemplateHeader_ = word == "template" || (inTemplateHeader_ && !lineEnded_);
    const bool opensAngles =
        word == "<" && isAnyOf(previous_, {"template", "preset", "{", ","}) && inTemplateHeader_;
    afterPrefix_ = word == "!" || (word == "-" && !afterOperand_) || opensAngles;
    afterOperand_ =
        isIdentifier(word) || word.back() == ')' || word == "]" || (word[0] >= '0' && word[0] <= '9');
    previous_ = word;
  }

  std::string& text_;
  std::string previous_;
  size_t lineStart_ = 0;
  size_t blockDepth_ = 0;
  size_t listDepth_ = 0;  ///< In the braces of a template's header.
  size_t parentheses_ = 0;
  bool lineEnded_ = true;
  bool inTemplateHeader_ = false;
  bool declared_ = false;
  bool afterPrefix_ = false;
  bool afterOperand_ = false;
};

/// Finds the sound in `table name(sample, size, sound, skip)`.
class SoundFinder {
 public:
  /// Whether a word that comes next would be a sound.
  bool expectsSound() const { return depth_ == 1 && commas_ == 2; }

  void follow(std::string_view word) {
    if (word == "sample" && depth_ == 0) {
      depth_ = 1;
      commas_ = 0;
    } else if (depth_ > 0) {
      depth_ += (word == "(") - (word == ")");
      commas_ += word == "," && depth_ == 1;
    }
  }

 private:
  int depth_ = 0;
  int commas_ = 0;
};

struct Word {
  std::string text;
  std::string fault;
};

Word numberWord(float value) {
  if (!std::isfinite(value))
    return {fmt::format("<{}>", value), "a constant must be a finite number [5.8.2.3]"};
  std::string text = spellNumber(std::abs(value));
  if (text.find_first_of(".e") == std::string::npos) text += ".0";
  return {std::signbit(value) ? fmt::format("(-{})", text) : text};
}

Word stringWord(std::string content) {
  std::ranges::replace_if(content, [](char c) { return c < ' ' || c > '~' || c == '"'; }, '?');
  return {fmt::format("<string {}>", content),
          "a bitstream has no use for a string, and cannot name a file; it carries its samples [5.5.2]"};
}

Word wordOf(const Token& token, const SymbolNames& names) {
  switch (token.code) {
    case Token::kSymbol: return {names(static_cast<bitstream::Symbol>(token.value))};
    case Token::kNumber: return numberWord(std::bit_cast<float>(token.value));
    case Token::kInteger:
    case Token::kByte: return {std::to_string(token.value)};
    case Token::kString: return stringWord(token.text);
    default: break;
  }
  if (const std::string_view spelling = spellingOf(token.code); !spelling.empty())
    return {std::string(spelling)};
  return {fmt::format("<0x{:02X}>", token.code),
          fmt::format("token 0x{:02X} has no meaning in the standard [5.A.2]", token.code)};
}

}  // namespace

OrchestraText detokenize(std::span<const bitstream::Orchestra> orchestras, const SymbolNames& names,
                         const SampleFiles& sampleFiles) {
  constexpr size_t kMaxFaults = 20;
  OrchestraText result;
  Layout layout(result.text);
  SoundFinder sounds;
  for (const bitstream::Orchestra& tokens : orchestras) {
    for (const Token& token : tokens) {
      Word word = wordOf(token, names);
      if (sounds.expectsSound() && sampleFiles.contains(word.text)) {
        word.text = fmt::format("\"{}\"", sampleFiles.at(word.text));
      }
      sounds.follow(word.text);
      const uint32_t start = result.tokenStarts.emplace_back(layout.add(word.text));
      if (!word.fault.empty() && result.faults.size() < kMaxFaults) {
        result.faults.push_back({start, static_cast<uint32_t>(result.text.size()), std::move(word.fault)});
      }
    }
  }
  result.text += '\n';
  return result;
}

}  // namespace saol::streams
