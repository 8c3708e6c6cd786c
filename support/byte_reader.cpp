#include "support/byte_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "support/diagnostics.h"

namespace saol {
namespace {

/// The length of the printable multi-byte UTF-8 character at the start of `text`, or 0.
size_t wideCharacterLength(std::string_view text) {
  const auto lead = static_cast<uint8_t>(text[0]);
  const size_t length = std::countl_one(lead);
  if (length < 2 || length > 4 || length > text.size()) return 0;
  uint32_t code = lead & (0x7F >> length);
  for (const char next : text.substr(1, length - 1)) {
    if ((next & 0xC0) != 0x80) return 0;
    code = code << 6 | (next & 0x3F);
  }
  constexpr uint32_t kLowest[] = {0xA0, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return code >= kLowest[length - 2] && code <= 0x10FFFF && !surrogate ? length : 0;
}

}  // namespace

bool ByteReader::startsWith(std::string_view text) const {
  return text.size() <= remaining() && ByteReader(*this).text(text.size()) == text;
}

void ByteReader::fail(const std::string& cause) const {
  throw InputError(std::string(file_), fmt::format("{} (at byte {})", cause, offset()));
}

void ByteReader::failShort(size_t wanted) const {
  fail(fmt::format("the data ends early: {} bytes are needed, but {} are left", wanted, remaining()));
}

std::string printableName(std::string_view raw) {
  raw = raw.substr(0, raw.find('\0'));
  raw = raw.substr(0, raw.find_last_not_of(' ') + 1);
  std::string name;
  while (!raw.empty()) {
    const auto byte = static_cast<uint8_t>(raw[0]);
    const size_t wide = wideCharacterLength(raw);
    if (wide > 0) {
      name += raw.substr(0, wide);
    } else if (byte >= 0xA0) {
      name += {static_cast<char>(0xC0 | byte >> 6), static_cast<char>(0x80 | (byte & 0x3F))};
    } else {
      name += byte < ' ' || byte > '~' ? '?' : raw[0];
    }
    raw.remove_prefix(std::max<size_t>(wide, 1));
  }
  return name;
}

}  // namespace saol
