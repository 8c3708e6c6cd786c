#include "support/diagnostics.h"

#include <fmt/core.h>

#include <algorithm>

namespace saol {
namespace {

constexpr size_t kMaxErrorsShown = 50;
constexpr size_t kMaxWarningsShown = 1000;

/// Machine-written lines can be megabytes long; this many bytes are shown on each side of the place.
constexpr size_t kExcerptReach = 100;

bool continuesCharacter(char byte) { return (byte & 0xC0) == 0x80; }

/// A stranger's text must not send escape sequences to the terminal.
std::string printable(std::string text) {
  std::ranges::replace_if(
      text, [](unsigned char byte) { return (byte < ' ' && byte != '\t') || byte == 0x7F; }, '?');
  return text;
}

void addExcerpt(Message& message, const SourceManager& sources, SourceRange where) {
  const std::string_view text = sources.text(where.file);
  const SourceRange line = sources.line(where);
  const size_t at = std::min(where.begin, line.end);
  size_t first = at - std::min<size_t>(at - line.begin, kExcerptReach);
  size_t last = std::min<size_t>(line.end, at + kExcerptReach);
  while (first < at && continuesCharacter(text[first])) ++first;
  while (last < line.end && continuesCharacter(text[last])) ++last;

  const std::string before = (first > line.begin ? "..." : "") + std::string(text.substr(first, at - first));
  message.sourceLine = before + std::string(text.substr(at, last - at)) + (last < line.end ? "..." : "");
  for (const char byte : before) {
    if (!continuesCharacter(byte)) message.marker += byte == '\t' ? '\t' : ' ';
  }
  const size_t marked = characterCount(text.substr(at, std::clamp<size_t>(where.end, at, last) - at));
  message.marker += '^' + std::string(std::max<size_t>(marked, 1) - 1, '~');
}

std::string formatMessage(const Message& message, bool colour) {
  const auto paint = [colour](std::string_view code, const std::string& text) {
    return colour ? fmt::format("\x1b[{}m{}\x1b[0m", code, text) : text;
  };
  const SourcePlace& place = message.place;
  std::string where = place.file.empty() ? "saol" : printable(place.file);
  if (place.line != 0) where += fmt::format(":{}:{}", place.line, place.column);
  const std::string label = message.severity == Severity::Error     ? paint("1;31", "error:")
                            : message.severity == Severity::Warning ? paint("1;35", "warning:")
                                                                    : paint("1;36", "note:");
  std::string out = fmt::format("{} {} {}\n", paint("1", where + ":"), label, printable(message.text));
  if (!message.sourceLine.empty()) {
    const std::string number = fmt::format("{:5}", place.line);
    out += fmt::format("{} | {}\n{:{}} | {}\n", number, printable(message.sourceLine), "", number.size(),
                       paint("1;32", message.marker));
  }
  return out;
}

}  // namespace

std::string format(const Diagnostic& diagnostic, bool colour) {
  std::string out = formatMessage(diagnostic, colour);
  for (const Message& note : diagnostic.notes) out += formatMessage(note, colour);
  return out;
}

Diagnostics::Report& Diagnostics::Report::note(SourceRange where, std::string text) {
  if (diagnostic_) diagnostic_->notes.push_back(owner_.at(Severity::Note, where, std::move(text)));
  return *this;
}

Diagnostics Diagnostics::silent(const SourceManager& sources) {
  Diagnostics diagnostics(sources);
  diagnostics.errorCount_ = kMaxErrorsShown + 1;

  return diagnostics;
}

bool Diagnostics::isSilent() const { return errorCount_ > kMaxErrorsShown; }

void Diagnostics::extension(SourceRange where, const std::string& what) {
  if (pedantic_) warning(where, what + " is an extension");
}

Message Diagnostics::at(Severity severity, SourceRange where, std::string text) const {
  if (isSilent()) return {severity};
  Message message{severity, sources_.place(where), std::move(text)};
  if (where.file != 0) addExcerpt(message, sources_, where);
  return message;
}

Diagnostics::Report Diagnostics::add(Message message) {
  const bool isError = message.severity == Severity::Error;
  if (isError) ++errorsReported_;
  size_t& count = isError ? errorCount_ : warningCount_;
  const size_t most = isError ? kMaxErrorsShown : kMaxWarningsShown;
  if (isSilent()) return {*this, nullptr};
  const SourcePlace& place = message.place;
  if (count <= most && !seen_.emplace(place.file, place.line, place.column, message.text).second) {
    return {*this, nullptr};
  }
  if (++count <= most) return {*this, &diagnostics_.emplace_back(Diagnostic{std::move(message)})};
  if (count == most + 1) {
    const std::string text = fmt::format("further {} are not shown", isError ? "errors" : "warnings");
    diagnostics_.push_back({{Severity::Note, {}, text}});
  }
  return {*this, nullptr};
}

}  // namespace saol
