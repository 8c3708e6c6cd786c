#include "support/source.h"

#include <algorithm>

namespace saol {

SourceRange spanning(SourceRange first, SourceRange last) {
  if (first.file != last.file || last.end < first.begin) return first;
  return {first.file, first.begin, last.end};
}

size_t characterCount(std::string_view text) {
  return std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; });
}

FileId SourceManager::add(std::string name, std::string text) {
  std::vector<uint32_t> lineStarts{0};
  for (size_t at = text.find('\n'); at != std::string::npos; at = text.find('\n', at + 1)) {
    lineStarts.push_back(static_cast<uint32_t>(at + 1));
  }
  files_.push_back({std::move(name), std::move(text), std::move(lineStarts)});
  return static_cast<FileId>(files_.size());
}

size_t SourceManager::lineIndex(SourceRange range) const {
  const std::vector<uint32_t>& starts = files_.at(range.file - 1).lineStarts;
  return std::ranges::upper_bound(starts, range.begin) - starts.begin() - 1;
}

SourceRange SourceManager::line(SourceRange range) const {
  const File& file = files_.at(range.file - 1);
  const size_t index = lineIndex(range);
  const size_t end = index + 1 < file.lineStarts.size() ? file.lineStarts[index + 1] - 1 : file.text.size();
  return {range.file, file.lineStarts[index], static_cast<uint32_t>(end)};
}

SourcePlace SourceManager::place(SourceRange range) const {
  if (range.file == 0) return {};
  const uint32_t start = line(range).begin;
  const size_t column = characterCount(text(range.file).substr(start, range.begin - start)) + 1;
  return {name(range.file), static_cast<uint32_t>(lineIndex(range) + 1), static_cast<uint32_t>(column)};
}

}  // namespace saol
