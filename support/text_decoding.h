#pragma once

#include <string>
#include <string_view>

namespace saol {

/// The text of a file as SourceManager holds it: UTF-8, "\n" line ends, no byte-order mark or closing Ctrl-Z.
/// It reads UTF-8, UTF-16, UTF-32, Shift-JIS and Windows-1252. Each character stays one, so columns stay
/// right.
std::string decodeText(std::string_view bytes);

/// Whether the first bytes of a file can be text in one of those encodings.
bool looksLikeText(std::string_view head);

/// The length in bytes of the blank that `text` starts with, or 0. No-break spaces count, line ends do not.
size_t blankLength(std::string_view text);

/// The length in bytes of the first character of UTF-8 text.
size_t characterLength(std::string_view text);

/// Why the first character of `text` cannot stand in a program or score, and what was probably meant.
std::string describeStrayCharacter(std::string_view text);

}  // namespace saol
