#pragma once

// The encodings of DLS waves.

#include <cstdint>
#include <vector>

#include "sasbf/bank/collection.h"
#include "support/byte_reader.h"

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

}  // namespace saol::sasbf
