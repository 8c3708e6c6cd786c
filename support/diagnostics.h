#pragma once

#include <deque>
#include <set>
#include <stdexcept>
#include <string>
#include <tuple>
#include <vector>

#include "support/source.h"

namespace saol {

enum class Severity { Note, Warning, Error };

/// One message with its place. It keeps its own excerpt, so it outlives the sources.
struct Message {
  Severity severity = Severity::Error;
  SourcePlace place;
  std::string text;
  std::string sourceLine;  ///< Empty where there is no text to show.
  std::string marker;      ///< The "^~~~" line under `sourceLine`.
};

struct Diagnostic : Message {
  std::vector<Message> notes;
};

/// `file:line:column: error: text`, the source line and the notes, each line ending in "\n".
std::string format(const Diagnostic& diagnostic, bool colour = false);

/// Collects the diagnostics of one run. The same text at the same place is kept once.
class Diagnostics {
 public:
  /// Adds notes to the diagnostic that was just reported.
  class Report {
   public:
    Report& note(SourceRange where, std::string text);

   private:
    friend class Diagnostics;
    Report(const Diagnostics& owner, Diagnostic* diagnostic) : owner_(owner), diagnostic_(diagnostic) {}

    const Diagnostics& owner_;
    Diagnostic* diagnostic_;  ///< Null where the diagnostic was dropped.
  };

  explicit Diagnostics(const SourceManager& sources) : sources_(sources) {}

  /// Counts errors and keeps none.
  static Diagnostics silent(const SourceManager& sources);
  /// Whether further errors go unseen, so that no effort need go into their wording.
  bool isSilent() const;

  Report error(SourceRange where, std::string text) {
    return add(at(Severity::Error, where, std::move(text)));
  }
  Report warning(SourceRange where, std::string text) {
    return add(at(Severity::Warning, where, std::move(text)));
  }

  /// For places without source text: a whole file, or an offset in a binary one, which `text` then names.
  Report error(SourcePlace where, std::string text) {
    return add({Severity::Error, std::move(where), std::move(text)});
  }
  Report warning(SourcePlace where, std::string text) {
    return add({Severity::Warning, std::move(where), std::move(text)});
  }

  /// A use of something outside the final standard: a warning when pedantic, and otherwise nothing.
  void extension(SourceRange where, const std::string& what);
  void setPedantic(bool pedantic) { pedantic_ = pedantic; }

  bool hasErrors() const { return errorCount_ > 0; }
  size_t errorCount() const { return errorCount_; }
  /// With repeats, so it grows at every error.
  size_t errorsReported() const { return errorsReported_; }
  const std::deque<Diagnostic>& all() const { return diagnostics_; }
  const SourceManager& sources() const { return sources_; }

 private:
  Message at(Severity severity, SourceRange where, std::string text) const;
  Report add(Message message);

  const SourceManager& sources_;
  std::deque<Diagnostic> diagnostics_;
  std::set<std::tuple<std::string, uint32_t, uint32_t, std::string>> seen_;
  size_t errorCount_ = 0;
  size_t errorsReported_ = 0;
  size_t warningCount_ = 0;
  bool pedantic_ = false;
};

/// Thrown by a reader that cannot go on. The text gives the cause and, in a binary file, the offset.
class InputError : public std::runtime_error {
 public:
  InputError(std::string file, const std::string& text) : std::runtime_error(text), file_(std::move(file)) {}
  const std::string& file() const { return file_; }

 private:
  std::string file_;
};

}  // namespace saol
