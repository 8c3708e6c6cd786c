#include "formats/bitstream/containers/stream_file.h"

#include <algorithm>
#include <array>
#include <string_view>

#include "formats/bitstream/containers/raw_stream.h"
#include "formats/bitstream/fields.h"

namespace saol::bitstream {
namespace {

bool startsWithBox(std::span<const uint8_t> head) {
  if (head.size() < 8) return false;
  const std::string_view type(reinterpret_cast<const char*>(head.data()) + 4, 4);
  // Text could have such a word there too, but only after a size of 144 MiB or more.
  constexpr std::array<std::string_view, 6> kOtherBoxes = {"moov", "mdat", "free", "skip", "wide", "styp"};
  return head[0] < '\t' && (type == "ftyp" || std::ranges::find(kOtherBoxes, type) != kOtherBoxes.end());
}

/// Text can start with a high bit too, in a no-break space for one, but it has no control characters.
bool couldBeText(std::span<const uint8_t> head) {
  constexpr uint8_t kControlZ = 0x1A;
  return head.size() >= kBytesThatTellRaw && std::ranges::none_of(head, [](uint8_t byte) {
           return byte < '\t' || (byte > '\r' && byte < ' ' && byte != kControlZ);
         });
}

/// Big-endian UTF-16 that starts with a space starts alike, but goes on in ASCII.
bool isPreStandard(std::span<const uint8_t> head) {
  return head.size() >= 4 && head[0] == 0x00 && head[1] == 0x20 && (head[2] != 0 || head[3] >= 0x80);
}

StreamFile readRawFile(std::span<const uint8_t> bytes, const std::string& file) {
  BitReader bits(bytes);
  RawStreamReader reader(bits, file);
  StreamFile result{{reader.readConfiguration()}};
  while (std::optional<AccessUnit> unit = reader.readUnit()) result.stream.units.push_back(std::move(*unit));
  result.cut = reader.cut();
  return result;
}

}  // namespace

std::optional<FileKind> recognise(std::span<const uint8_t> head) {
  head = head.first(std::min<size_t>(head.size(), 256));
  if (head.empty()) return std::nullopt;
  if (startsWithBox(head)) return FileKind::Iso;
  if (isPreStandard(head)) return FileKind::PreStandard;
  const bool startsWithChunk =
      head[0] >= 0x80 && (head[0] >> 4 & 7) <= static_cast<int>(ChunkType::SymbolTable);
  return startsWithChunk && !couldBeText(head) ? std::optional(FileKind::Raw) : std::nullopt;
}

StreamFile readStreamFile(std::span<const uint8_t> bytes, const std::string& file) {
  const std::optional<FileKind> kind = recognise(bytes);
  if (kind == FileKind::PreStandard) {
    throw InputError(file,
                     "this bitstream has a layout from before the 1999 standard; encode its sources again");
  }
  return kind == FileKind::Iso ? readIsoFile(bytes, file) : readRawFile(bytes, file);
}

}  // namespace saol::bitstream
