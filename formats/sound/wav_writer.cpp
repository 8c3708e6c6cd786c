#include "formats/sound/wav_writer.h"

namespace saol::cli {
namespace {

constexpr uint64_t kLargestSize = UINT32_MAX;

std::string number(uint64_t value, int bytes) {
  std::string text;
  for (int index = 0; index < bytes; ++index) text += static_cast<char>(value >> (8 * index));
  return text;
}

std::string chunk(const char* id, const std::string& body) { return id + number(body.size(), 4) + body; }

}  // namespace

std::string wavHeader(const WavFormat& format, std::optional<uint64_t> frames) {
  constexpr uint16_t kPcm = 1, kFloat = 3;
  constexpr size_t kSizesBytes = 28;
  const bool isFloat = format.sampleBytes == 4;
  const uint64_t frameBytes = uint64_t{format.channels} * format.sampleBytes;
  const uint64_t frameCount = frames.value_or(kLargestSize), dataBytes = frameCount * frameBytes;

  const std::string common = number(isFloat ? kFloat : kPcm, 2) + number(format.channels, 2) +
                             number(format.sampleRate, 4) + number(format.sampleRate * frameBytes, 4) +
                             number(frameBytes, 2) + number(8 * format.sampleBytes, 2);
  const std::string description = isFloat ? chunk("fmt ", common + number(0, 2)) +
                                                chunk("fact", number(std::min(frameCount, kLargestSize), 4))
                                          : chunk("fmt ", common);

  std::string sizes = chunk("JUNK", std::string(kSizesBytes, '\0'));
  const uint64_t riffBytes = 4 + sizes.size() + description.size() + 8 + dataBytes + dataBytes % 2;
  const bool fits = riffBytes < kLargestSize, isRf64 = frames && !fits;
  if (isRf64)
    sizes = chunk("ds64", number(riffBytes, 8) + number(dataBytes, 8) + number(frameCount, 8) + number(0, 4));
  return (isRf64 ? "RF64" : "RIFF") + number(fits ? riffBytes : kLargestSize, 4) + "WAVE" + sizes +
         description + "data" + number(fits ? dataBytes : kLargestSize, 4);
}

}  // namespace saol::cli
