#pragma once

// The lines and words of the IR's text form.

#include <algorithm>
#include <array>
#include <charconv>
#include <stdexcept>
#include <string>
#include <string_view>

#include "support/source.h"

namespace saol::ir {

struct SyntaxError : std::runtime_error {
  SyntaxError(SourceRange place, const std::string& text) : std::runtime_error(text), range(place) {}
  SourceRange range;
};

/// Looks one word ahead. A word is a quoted string, one of `[]{},=`, or a run of other characters that are
/// not blank. Whatever expects something else throws SyntaxError.
class Scanner {
 public:
  Scanner(FileId file, std::string_view text);

  /// Empty at the end of a line.
  std::string_view peek() const { return word_; }
  bool atEnd() const { return word_.empty() && next_ == text_.size(); }

  std::string_view take(std::string_view what);
  bool accept(std::string_view word);
  void expect(std::string_view word);
  /// Goes on to the next line that has a word.
  void endLine();

  std::string string();
  SourceRange range();

  template <class Number>
  Number number() {
    return numberIn<Number>(take("a number"));
  }

  /// `digits` is part of the word that was taken last.
  template <class Number, class... Format>
  Number numberIn(std::string_view digits, Format... format) const {
    Number value{};
    const auto [end, error] = std::from_chars(digits.data(), digits.data() + digits.size(), value, format...);
    if (error != std::errc() || end != digits.data() + digits.size())
      reject("is not a number that fits here");
    return value;
  }

  /// The enumerator that `name`, a part of the word that was taken last, spells.
  template <class Enum, size_t kCount>
  Enum lookUp(const std::array<std::string_view, kCount>& names, std::string_view name) const {
    const auto found = std::ranges::find(names, name);
    if (found == names.end()) reject("is not known here");
    return static_cast<Enum>(found - names.begin());
  }

  template <class Enum, size_t kCount>
  Enum choice(const std::array<std::string_view, kCount>& names) {
    return lookUp<Enum>(names, take("a name"));
  }

  /// `[item, item, ...]`
  template <class ReadItem>
  auto list(const ReadItem& readItem) {
    std::vector<decltype(readItem())> items;
    expect("[");
    while (!accept("]")) {
      if (!items.empty()) expect(",");
      items.push_back(readItem());
    }
    return items;
  }

  /// Blames the word that was taken last.
  [[noreturn]] void reject(std::string_view cause) const;
  /// Blames the next word for not being `what`.
  [[noreturn]] void miss(std::string_view what) const;

 private:
  void advance();
  void skipEmptyLines();
  SourceRange rangeOf(std::string_view word) const;

  FileId file_;
  std::string_view text_, word_, taken_;
  size_t next_ = 0;
};

}  // namespace saol::ir
