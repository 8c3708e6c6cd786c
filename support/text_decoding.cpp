#include "support/text_decoding.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>
#include <optional>

namespace saol {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kReplacement = "\uFFFD";
constexpr std::string_view kByteOrderMark = "\uFEFF";

struct Encoding {
  const char* name;
  size_t unitBytes;
};

bool isAscii(char byte) { return static_cast<unsigned char>(byte) < 0x80; }

/// By its byte-order mark, or else by the zero bytes of the ASCII that a program or score starts with.
std::optional<Encoding> wideEncodingOf(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv)) return Encoding{"UTF-32LE", 4};
  if (bytes.starts_with("\0\0\xFE\xFF"sv)) return Encoding{"UTF-32BE", 4};
  const auto isAsciiWithZeroAt = [&](size_t zero) {
    return bytes.size() >= 4 && bytes[zero] == 0 && bytes[zero + 2] == 0 && bytes[1 - zero] >= '\t' &&
           bytes[3 - zero] >= '\t';
  };
  if (bytes.starts_with("\xFF\xFE") || isAsciiWithZeroAt(1)) return Encoding{"UTF-16LE", 2};
  if (bytes.starts_with("\xFE\xFF") || isAsciiWithZeroAt(0)) return Encoding{"UTF-16BE", 2};
  return std::nullopt;
}

/// What is not valid in the encoding becomes the replacement character.
std::string toUtf8(std::string_view bytes, Encoding from) {
  iconv_t converter = iconv_open("UTF-8", from.name);
  const bool isKnown = reinterpret_cast<intptr_t>(converter) != -1;
  std::string text(bytes.size() * kReplacement.size(), '\0');
  char* in = const_cast<char*>(bytes.data());
  char* out = text.data();
  size_t inLeft = bytes.size();
  size_t outLeft = text.size();
  while (inLeft > 0) {
    if (isKnown && iconv(converter, &in, &inLeft, &out, &outLeft) != static_cast<size_t>(-1)) break;
    const std::string_view instead = !isKnown && isAscii(*in) ? std::string_view(in, 1) : kReplacement;
    const size_t skipped = std::min(inLeft, from.unitBytes);
    out = std::ranges::copy(instead, out).out;
    outLeft -= instead.size();
    in += skipped;
    inLeft -= skipped;
  }
  if (isKnown) iconv_close(converter);
  text.resize(text.size() - outLeft);
  return text;
}

bool isValid(std::string_view converted) { return converted.find(kReplacement) == std::string_view::npos; }

/// Japanese comes in runs of characters; accented letters that happen to be valid Shift-JIS stand alone.
bool looksJapanese(std::string_view text) {
  size_t characters = 0;
  size_t runs = 0;
  for (size_t at = 0; at < text.size(); at += characterLength(text.substr(at))) {
    if (isAscii(text[at])) continue;
    ++characters;
    if (at == 0 || isAscii(text[at - 1])) ++runs;
  }
  return isValid(text) && characters >= 2 * runs;
}

std::string toUtf8(std::string_view bytes) {
  if (const std::optional<Encoding> wide = wideEncodingOf(bytes)) return toUtf8(bytes, *wide);
  if (std::ranges::all_of(bytes, isAscii)) return std::string(bytes);
  std::string text = toUtf8(bytes, {"UTF-8", 1});
  if (text == bytes || bytes.starts_with(kByteOrderMark)) return text;
  text = toUtf8(bytes, {"CP932", 1});
  return looksJapanese(text) ? text : toUtf8(bytes, {"CP1252", 1});
}

char32_t firstCharacter(std::string_view text) {
  const size_t length = characterLength(text);
  char32_t code = static_cast<unsigned char>(text[0]) & (length == 1 ? 0xFF : 0x7F >> length);
  for (const char byte : text.substr(1, length - 1)) code = code << 6 | (byte & 0x3F);
  return code;
}

}  // namespace

std::string decodeText(std::string_view bytes) {
  const std::string converted = toUtf8(bytes);
  std::string_view rest = converted;
  if (rest.starts_with(kByteOrderMark)) rest.remove_prefix(kByteOrderMark.size());
  const size_t last = rest.find_last_not_of("\x1A\r\n\0"sv);
  rest = rest.substr(0, rest.find_first_of("\x1A\0"sv, last + 1));

  std::string text;
  text.reserve(rest.size());
  for (size_t at = 0; at < rest.size(); ++at) {
    if (rest[at] == '\n' && at > 0 && rest[at - 1] == '\r') continue;
    text += rest[at] == '\r' ? '\n' : rest[at];
  }
  return text;
}

bool looksLikeText(std::string_view head) {
  return std::ranges::none_of(decodeText(head),
                              [](unsigned char byte) { return byte < '\t' || (byte > '\r' && byte < 0x1A); });
}

size_t blankLength(std::string_view text) {
  if (text.empty()) return 0;
  if (isAscii(text[0])) return " \t\f\v"sv.find(text[0]) != std::string_view::npos ? 1 : 0;
  const char32_t code = firstCharacter(text);
  // A byte-order mark is left in the middle where files were joined.
  const bool isBlank = code == 0xA0 || (code >= 0x2000 && code <= 0x200B) || code == 0x202F ||
                       code == 0x3000 || code == 0xFEFF;
  return isBlank ? characterLength(text) : 0;
}

size_t characterLength(std::string_view text) {
  size_t length = std::min<size_t>(text.size(), 1);
  while (length < std::min<size_t>(text.size(), 4) && (text[length] & 0xC0) == 0x80) ++length;
  return length;
}

std::string describeStrayCharacter(std::string_view text) {
  const std::string_view character = text.substr(0, characterLength(text));
  const char32_t code = firstCharacter(text);
  if (code >= 0x2018 && code <= 0x201F)
    return fmt::format("curly quote {}; write a straight quote (\")", character);
  if (code == 0x2212 || (code >= 0x2010 && code <= 0x2015))
    return fmt::format("typographic minus or dash '{}'; write a plain '-'", character);
  if (code == 0xD7 || code == 0x2217) return fmt::format("multiplication sign '{}'; write '*'", character);
  if (code < ' ' || (code >= 0x7F && code < 0xA0))
    return fmt::format("unexpected control character U+{:04X}", static_cast<uint32_t>(code));
  return fmt::format("unexpected character '{}'", character);
}

}  // namespace saol
