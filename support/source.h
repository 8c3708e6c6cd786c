#pragma once

#include <cstdint>
#include <deque>
#include <string>
#include <string_view>
#include <vector>

namespace saol {

/// Names a file of a SourceManager. 0 is no file.
using FileId = uint32_t;

/// The bytes [begin, end) of one file's text.
struct SourceRange {
  FileId file = 0;
  uint32_t begin = 0;
  uint32_t end = 0;

  bool operator==(const SourceRange&) const = default;
};

/// From the start of `first` to the end of `last`; just `first` where a macro or an include separates them.
SourceRange spanning(SourceRange first, SourceRange last);

/// A place as people name it. It needs no source text, so it can be stored in a compiled module.
struct SourcePlace {
  std::string file;
  uint32_t line = 0;    ///< From 1; 0 in a binary file.
  uint32_t column = 0;  ///< From 1, in characters.
};

/// Owns the text of everything that a diagnostic may point into.
class SourceManager {
 public:
  /// `text` is UTF-8 with "\n" line ends. Views of it stay valid as long as the manager.
  FileId add(std::string name, std::string text);

  /// Stores text that is in no file, such as a word that a macro has put together.
  std::string_view keep(std::string text) { return kept_.emplace_back(std::move(text)); }

  size_t fileCount() const { return files_.size(); }
  const std::string& name(FileId file) const { return files_.at(file - 1).name; }
  std::string_view text(FileId file) const { return files_.at(file - 1).text; }

  SourcePlace place(SourceRange range) const;

  /// The whole line in which `range` begins, without its line end.
  SourceRange line(SourceRange range) const;

 private:
  struct File {
    std::string name;
    std::string text;
    std::vector<uint32_t> lineStarts;
  };

  size_t lineIndex(SourceRange range) const;

  std::deque<File> files_;
  std::deque<std::string> kept_;
};

/// How many characters a UTF-8 string holds.
size_t characterCount(std::string_view text);

}  // namespace saol
