#pragma once

// libsndfile writes no WAV header to a pipe, and where it may turn WAV into RF64 it always takes the
// extensible form, which many readers refuse. So it encodes the samples, and this header goes before them.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>
#include "runtime/tables/sample.h"

namespace saol {

struct WavFormat {
  uint32_t sampleRate = 0;
  uint32_t channels = 0;
  uint32_t sampleBytes = 0;  ///< 4 is floating point.
};

/// All that precedes the samples. Past 4 GB it is that of RF64 (EBU Tech 3306), in the same number of bytes.
/// Without a length it claims the largest, which readers take to mean "up to the end".
/// `otherChunks` go ahead of the samples' own.
std::string wavHeader(const WavFormat& format, std::optional<uint64_t> frames,
                      const std::string& otherChunks = {});

/// Whether readSampleFile would get the loop and the base frequency back from writeWavFile.
bool fitsWavFile(const Sample& sample);

/// A whole file, of 16-bit integers where those are exact, and else of floats. Its `smpl` chunk is written
/// here because libsndfile would round the base frequency to a cent.
std::vector<uint8_t> writeWavFile(const Sample& sample, uint32_t defaultRate);

}  // namespace saol
