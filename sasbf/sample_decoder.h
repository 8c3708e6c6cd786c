#pragma once

// Sample data that cannot be played from where it lies in the file.

#include <cstdint>
#include <optional>
#include <vector>

#include "sasbf/collection.h"

namespace saol::sasbf {

/// The fields of a WAV `fmt ` chunk that matter.
struct WaveFormat {
  uint16_t tag = 0;
  uint16_t channels = 0;
  uint32_t rate = 0;
  uint16_t bits = 0;
};

/// The data of each channel, kept alive by `collection`. None for an unknown format.
std::vector<SampleData> decodeWave(Bytes data, const WaveFormat& format, Collection& collection);

/// The first channel of an Ogg Vorbis stream, kept alive by `collection`; nothing where it cannot be decoded.
/// Decoding stops soon after `pointLimit` points.
std::optional<SampleData> decodeVorbis(Bytes stream, size_t pointLimit, Collection& collection);

}  // namespace saol::sasbf
