#include "formats/score/sasl_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>
#include <limits>
#include <span>

namespace saol {
namespace {

struct Token {
  std::string_view text;
  SourceRange where;
};

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isLetter(char c) { return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_'; }

bool isName(std::string_view text) {
  return !text.empty() && isLetter(text[0]) &&
         std::ranges::all_of(text, [](char c) { return isLetter(c) || isDigit(c); });
}

bool isString(std::string_view text) { return text.starts_with('"'); }

bool containsAny(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::ranges::any_of(parts, [&](std::string_view part) { return text.find(part) != text.npos; });
}

/// Splits a text into lines of words, without the comments.
class Scanner {
 public:
  Scanner(FileId file, Diagnostics& diagnostics)
      : file_(file), text_(diagnostics.sources().text(file)), diagnostics_(diagnostics) {}

  /// False at the end of the text.
  bool nextLine(std::vector<Token>& words) {
    words.clear();
    if (rest().empty()) return false;
    while (!rest().empty() && rest()[0] != '\n') {
      if (const size_t blank = blankLength(); blank > 0) {
        position_ += blank;
      } else if (rest().starts_with("//") || rest()[0] == '#') {
        position_ = std::min(text_.find('\n', position_), text_.size());
      } else if (rest().starts_with("/*")) {
        skipBlockComment();
      } else {
        words.push_back(word());
      }
    }
    if (!rest().empty()) ++position_;
    return true;
  }

 private:
  std::string_view rest() const { return text_.substr(position_); }
  SourceRange range(size_t begin, size_t end) const {
    return {file_, static_cast<uint32_t>(begin), static_cast<uint32_t>(end)};
  }

  size_t blankLength() const {
    const char c = text_[position_];
    if (c == ' ' || c == '\t' || c == '\r' || c == '\f' || c == '\v') return 1;
    return rest().starts_with("\u00A0") ? 2 : 0;
  }

  void skipBlockComment() {
    const size_t close = text_.find("*/", position_ + 2);
    if (close == text_.npos) diagnostics_.error(range(position_, position_ + 2), "comment is never closed");
    position_ = close == text_.npos ? text_.size() : close + 2;
  }

  bool atWordEnd() const {
    if (rest().empty()) return true;
    const char c = text_[position_];
    return c == '\n' || c == ':' || c == '*' || c == '"' || c == '#' || blankLength() > 0 ||
           rest().starts_with("//") || rest().starts_with("/*");
  }

  Token word() {
    const size_t begin = position_;
    const char first = text_[position_++];
    if (first == '"') {
      position_ = std::min(text_.find_first_of("\"\n", position_), text_.size());
      if (rest().starts_with('"')) ++position_;
    } else if (first != ':' && first != '*') {
      while (!atWordEnd()) ++position_;
    }
    return {text_.substr(begin, position_ - begin), range(begin, position_)};
  }

  FileId file_;
  std::string_view text_;
  Diagnostics& diagnostics_;
  size_t position_ = 0;
};

/// What a word most likely is, where it is not what was expected.
std::string_view hintFor(std::string_view text) {
  const size_t comma = text.find(',');
  if (comma != text.npos && comma + 1 < text.size() && isDigit(text[comma + 1]) && !isLetter(text[0])) {
    return "; write a decimal point, not a decimal comma, and put spaces between values";
  }
  if (comma != text.npos) return "; values are separated by spaces, not commas";
  if (containsAny(text, {"\u2212", "\u2013", "\u2014", "\u2010", "\u2011"})) {
    return "; this is a typographic minus or dash: write '-'";
  }
  if (containsAny(text, {"\u201C", "\u201D", "\u201E", "\u2018", "\u2019"})) {
    return "; these are curly quotes: write '\"'";
  }
  if (containsAny(text, {";"})) return "; a score line needs no ';', and a comment starts with '//'";
  return "";
}

/// Csound's statements are a letter and a number, with or without a space.
bool looksLikeCsound(std::span<const Token> words) {
  const std::string_view first = words[0].text;
  if (first.starts_with("<Cs")) return true;
  if (first[0] != 'i' && first[0] != 'f' && first[0] != 't') return false;
  return first.size() > 1 ? isDigit(first[1]) : words.size() > 1 && !isName(words[1].text);
}

/// Parses the words of one line (5.11.2). After the first error it only pretends to go on.
class LineParser {
 public:
  LineParser(std::span<const Token> words, bool needsTime, Diagnostics& diagnostics)
      : words_(words), needsTime_(needsTime), diagnostics_(diagnostics) {}

  std::optional<ScoreEvent> parse() {
    event_.highPriority = accept("*");
    const bool labelled = peek(1) == ":";
    if (labelled) {
      event_.label = name("a label");
      accept(":");
    }
    time();
    event_.where = here();
    event_.body = labelled ? labelledBody() : body();
    if (!atEnd()) expected("the end of the line");
    if (failed_) return std::nullopt;
    return std::move(event_);
  }

 private:
  void time() {
    if (!needsTime_ && isName(peek())) return;
    if (next_ == 0 && looksLikeCsound(words_)) {
      fail(here(), "this looks like a Csound score; a SASL line is 'time instrument duration pfields...'");
    }
    event_.time = number("a time in beats");
  }

  // The words of SASL are not reserved in SAOL, so a line's shape decides whether it plays an instrument.
  EventBody body() {
    if (peek() == "end" && peek(1).empty()) return end();
    if (peek() == "tempo" && (peek(2).empty() || isSign(peek(1)))) return tempo();
    if (peek() == "table") return table();
    if (peek(1) == "control") event_.label = name("a label");
    if (atControl()) return control();
    return note();
  }

  EventBody labelledBody() {
    if (peek() == "table" || atControl()) {
      fail(words_[event_.highPriority ? 1 : 0].where,
           "only a note takes a label in front; a control line is 'time label control variable value'");
    }
    return note();
  }

  bool atControl() const { return peek() == "control" && (peek(1).empty() || isName(peek(1))); }

  EndEvent end() {
    accept("end");
    return {};
  }

  TempoEvent tempo() {
    accept("tempo");
    const SourceRange where = here();
    const float value = single("a tempo in beats per minute");
    if (value <= 0) fail(where, "the tempo must be above 0 [5.11.5]");
    return {value};
  }

  ControlEvent control() {
    accept("control");
    event_.where = here();
    std::string variable = name("the name of a variable");
    return {std::move(variable), single("the variable's new value")};
  }

  NoteEvent note() {
    NoteEvent note;
    note.instrument = name("an instrument, 'control', 'tempo', 'table' or 'end'");
    note.duration = number("a duration in beats, or -1");
    note.pfields.reserve(words_.size() - next_);
    while (!atEnd()) note.pfields.push_back(single("a number as a pfield"));
    return note;
  }

  TableEvent table() {
    accept("table");
    TableEvent table;
    event_.where = here();
    table.table = name("the name of a table");
    if (accept("destroy")) return table;

    table.generator = generatorNamed(peek());
    if (!table.generator) expected("a table generator or 'destroy'");
    accept(peek());
    const bool sampled = table.generator == Generator::Sample;
    table.arguments.push_back(sampled && isString(peek()) ? -1 : single("the table's size"));
    if (sampled) table.sample = sample();
    while (table.generator == Generator::Concat && !atEnd()) table.sources.push_back(name("a table to join"));
    while (!atEnd()) table.arguments.push_back(single("a number as the generator's parameter"));
    return table;
  }

  SampleReference sample() {
    const std::string_view text = peek();
    SampleReference reference{.isFile = isString(text), .place = diagnostics_.sources().place(here())};
    if (!reference.isFile) {
      reference.name = name("a file name in quotes");
    } else if (text.size() < 2 || !text.ends_with('"')) {
      fail(here(), "string is never closed");
    } else {
      reference.name = text.substr(1, text.size() - 2);
      accept(text);
    }
    return reference;
  }

  std::string name(std::string_view what) {
    if (isName(peek())) return std::string(words_[next_++].text);
    expected(what);
    return {};
  }

  float single(std::string_view what) { return static_cast<float>(number(what)); }

  double number(std::string_view what) {
    const bool negative = peek().starts_with('-');
    const bool separateSign = isSign(peek()) && accept(peek());
    std::string_view digits = peek();
    if (!separateSign && isSign(digits.substr(0, 1))) digits.remove_prefix(1);

    double value = 0;
    const char* first = digits.data();
    const char* last = first + digits.size();
    const auto [stop, error] = std::from_chars(first, last, value);
    if (digits.empty() || (!isDigit(digits[0]) && digits[0] != '.') || stop != last) {
      expected(what);
    } else if (error != std::errc() || value > std::numeric_limits<float>::max()) {
      fail(here(), fmt::format("'{}' is out of the range of a 32-bit float", peek()));
    }
    accept(peek());
    return failed_ ? 0 : negative ? -value : value;
  }

  static bool isSign(std::string_view text) { return text == "-" || text == "+"; }
  bool atEnd() const { return next_ == words_.size(); }
  std::string_view peek(size_t ahead = 0) const {
    return next_ + ahead < words_.size() ? words_[next_ + ahead].text : "";
  }
  SourceRange here() const { return words_[std::min(next_, words_.size() - 1)].where; }

  bool accept(std::string_view text) {
    if (atEnd() || peek() != text) return false;
    ++next_;
    return true;
  }

  void expected(std::string_view what) {
    constexpr size_t kMaxQuotedLength = 80;
    const std::string found = peek().size() > kMaxQuotedLength ? "other text" : fmt::format("'{}'", peek());
    fail(here(), atEnd() ? fmt::format("expected {} after this [5.11.2]", what)
                         : fmt::format("expected {}, found {}{} [5.11.2]", what, found, hintFor(peek())));
  }

  void fail(SourceRange where, std::string text) {
    if (!failed_) diagnostics_.error(where, std::move(text));
    failed_ = true;
    next_ = words_.size();
  }

  std::span<const Token> words_;
  bool needsTime_;
  Diagnostics& diagnostics_;
  ScoreEvent event_;
  size_t next_ = 0;
  bool failed_ = false;
};

void addLine(Score& score, std::span<const Token> words, bool needsTime, Diagnostics& diagnostics) {
  if (words.empty()) return;
  if (auto event = LineParser(words, needsTime, diagnostics).parse())
    score.events.push_back(std::move(*event));
}

Score readText(FileId file, bool needsTime, Diagnostics& diagnostics) {
  Score score{.origin = diagnostics.sources().name(file)};
  // Growing would hold the events twice. The bound keeps a file of blank lines from claiming memory.
  const auto lines = std::ranges::count(diagnostics.sources().text(file), '\n');
  score.events.reserve(std::min<size_t>(lines + 1, 1 << 20));
  Scanner scanner(file, diagnostics);
  for (std::vector<Token> words; scanner.nextLine(words);) addLine(score, words, needsTime, diagnostics);
  return score;
}

std::string_view withoutIndent(std::string_view text) {
  return text.substr(std::min(text.find_first_not_of(" \t"), text.size()));
}

/// A comment such as "# include the drums" or "# if only" is prose, so the directives that need no closing
/// one must have their exact shape.
bool isDirective(std::string_view line) {
  line = withoutIndent(line);
  if (!line.starts_with('#')) return false;
  if (line.starts_with("#define ") || line.starts_with("#define\t")) return true;
  line = withoutIndent(line.substr(1));
  if (line.starts_with("endif")) return true;
  return line.starts_with("include") && withoutIndent(line.substr(7)).find_first_of("\"<") == 0;
}

}  // namespace

Score readSasl(FileId file, Diagnostics& diagnostics) { return readText(file, true, diagnostics); }

Score readLiveSasl(FileId file, Diagnostics& diagnostics) { return readText(file, false, diagnostics); }

bool hasDirectives(std::string_view saslText) {
  for (size_t begin = 0; begin < saslText.size();) {
    const size_t end = std::min(saslText.find('\n', begin), saslText.size());
    if (isDirective(saslText.substr(begin, end - begin))) return true;
    begin = end + 1;
  }
  return false;
}

Score readSasl(const std::vector<SaslWord>& words, std::string origin, Diagnostics& diagnostics) {
  Score score{.origin = std::move(origin)};
  std::vector<Token> line;
  for (const SaslWord& word : words) {
    if (word.text == "\n") {
      addLine(score, line, true, diagnostics);
      line.clear();
    } else if (!word.text.empty()) {
      line.push_back({word.text, word.where});
    }
  }
  addLine(score, line, true, diagnostics);
  return score;
}

}  // namespace saol
