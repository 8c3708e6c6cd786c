#pragma once

#include <optional>
#include <span>
#include <string>

#include "formats/bitstream/containers/audio_config.h"
#include "formats/bitstream/elements.h"

namespace saol::bitstream {

/// What an ISO base media file says of its Structured Audio track.
struct IsoTrack {
  AudioFormat format;
  double seconds = 0;

  bool operator==(const IsoTrack&) const = default;
};

struct StreamFile {
  Stream stream;
  std::optional<IsoTrack> track;   ///< None in a raw stream.
  std::optional<std::string> cut;  ///< A warning where the file was cut short; `stream` has what is whole.
};

enum class FileKind : uint8_t { Raw, Iso, PreStandard };

/// Tells a bitstream by its first bytes; 256 are enough. Nothing for any other file, text included.
std::optional<FileKind> recognise(std::span<const uint8_t> head);

/// From this many bytes on, more of them never change an answer of FileKind::Raw.
inline constexpr size_t kBytesThatTellRaw = 8;

/// Reads either kind of file. Throws InputError, naming `file`.
StreamFile readStreamFile(std::span<const uint8_t> bytes, const std::string& file);

/// Reads the first Structured Audio track, fragmented or not, and skips the others.
StreamFile readIsoFile(std::span<const uint8_t> bytes, const std::string& file);

/// A file of one track, timed in sample frames: a unit's time is rounded down to one. Throws DoesNotFit.
Blob writeIsoFile(const Stream& stream, const IsoTrack& track);

}  // namespace saol::bitstream
