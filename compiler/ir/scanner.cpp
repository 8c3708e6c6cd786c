#include "compiler/ir/scanner.h"

#include <fmt/core.h>

namespace saol::ir {
namespace {

constexpr std::string_view kPunctuation = "[]{},=";
constexpr std::string_view kWordEnds = "[]{},=; \t\n";

}  // namespace

Scanner::Scanner(FileId file, std::string_view text) : file_(file), text_(text) {
  advance();
  skipEmptyLines();
}

void Scanner::advance() {
  const auto orEnd = [&](size_t position) { return std::min(position, text_.size()); };
  size_t begin = orEnd(text_.find_first_not_of(" \t", next_));
  if (text_.substr(begin).starts_with(';')) begin = orEnd(text_.find('\n', begin));
  if (begin == text_.size() || text_[begin] == '\n') {
    next_ = begin;
  } else if (text_[begin] == '"') {
    next_ = orEnd(text_.find_first_of("\"\n", begin + 1));
    next_ += text_.substr(next_).starts_with('"');
  } else if (kPunctuation.find(text_[begin]) != std::string_view::npos) {
    next_ = begin + 1;
  } else {
    next_ = orEnd(text_.find_first_of(kWordEnds, begin));
  }
  word_ = text_.substr(begin, next_ - begin);
}

void Scanner::skipEmptyLines() {
  while (word_.empty() && !atEnd()) {
    ++next_;
    advance();
  }
}

std::string_view Scanner::take(std::string_view what) {
  if (word_.empty()) miss(what);
  taken_ = word_;
  advance();
  return taken_;
}

bool Scanner::accept(std::string_view word) { return word_ == word && !take(word).empty(); }

void Scanner::expect(std::string_view word) {
  if (!accept(word)) miss(fmt::format("'{}'", word));
}

void Scanner::endLine() {
  if (!word_.empty()) miss("the end of the line");
  skipEmptyLines();
}

std::string Scanner::string() {
  if (word_.size() < 2 || !word_.starts_with('"') || !word_.ends_with('"')) miss("a string in quotes");
  const std::string_view word = take("a string");
  std::string text;
  for (size_t at = 1; at + 1 < word.size(); at += word[at] == '\\' ? 3 : 1)
    text += word[at] == '\\' ? static_cast<char>(numberIn<uint8_t>(word.substr(at + 1, 2), 16)) : word[at];
  return text;
}

SourceRange Scanner::range() {
  const size_t colon = word_.find(':');
  const size_t dash = word_.find('-', colon);
  if (!word_.starts_with('!') || dash == std::string_view::npos) miss("a source range, as in !1:20-25");
  const std::string_view word = take("a source range");
  return {numberIn<uint32_t>(word.substr(1, colon - 1)),
          numberIn<uint32_t>(word.substr(colon + 1, dash - colon - 1)),
          numberIn<uint32_t>(word.substr(dash + 1))};
}

SourceRange Scanner::rangeOf(std::string_view word) const {
  const auto begin = static_cast<uint32_t>(word.data() - text_.data());
  return {file_, begin, begin + static_cast<uint32_t>(word.size())};
}

void Scanner::reject(std::string_view cause) const {
  throw SyntaxError(rangeOf(taken_), fmt::format("'{}' {}", taken_, cause));
}

void Scanner::miss(std::string_view what) const {
  const std::string found = atEnd()         ? "the end of the file"
                            : word_.empty() ? "the end of the line"
                                            : fmt::format("'{}'", word_);
  throw SyntaxError(rangeOf(word_), fmt::format("expected {}, not {}", what, found));
}

}  // namespace saol::ir
