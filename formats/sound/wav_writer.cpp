#include "formats/sound/wav_writer.h"
#include <bit>
#include <cmath>
#include "formats/sound/pcm.h"

namespace saol {
namespace {

constexpr uint64_t kMaxSize = UINT32_MAX;

std::string number(uint64_t value, int bytes) {
  std::string text;
  for (int index = 0; index < bytes; ++index) text += static_cast<char>(value >> (8 * index));
  return text;
}

std::string chunk(const char* id, const std::string& body) { return id + number(body.size(), 4) + body; }

/// The base frequency as a MIDI key in 32.32 fixed point, where there is such a key.
std::optional<uint64_t> keyOf(const Sample& sample) {
  const double key = 69 + 12 * std::log2(static_cast<double>(sample.baseFrequency) / 440);
  if (!(key > -1e-6 && key < 128)) return std::nullopt;
  return std::llround(std::max(key, 0.0) * 0x1p32);
}

bool hasLoop(const Sample& sample) {
  return sample.loopStart < sample.loopEnd && sample.loopEnd <= static_cast<float>(sample.points.size());
}

/// Empty for a sample with neither a base frequency nor a loop.
std::string samplerChunk(const Sample& sample, uint32_t rate) {
  if (!keyOf(sample) && !hasLoop(sample)) return {};
  constexpr uint64_t kNoKey = uint64_t{255} << 32;
  const uint64_t key = keyOf(sample).value_or(kNoKey);
  std::vector<uint64_t> words{0, 0, 1000000000 / rate, key >> 32, key, 0, 0, hasLoop(sample) ? 1U : 0U, 0};
  if (hasLoop(sample)) {
    words.insert(words.end(), {0, 0, static_cast<uint64_t>(sample.loopStart),
                               static_cast<uint64_t>(sample.loopEnd), 0, 0});
  }
  std::string body;
  for (const uint64_t word : words) body += number(word, 4);
  return chunk("smpl", body);
}

}  // namespace

std::string wavHeader(const WavFormat& format, std::optional<uint64_t> frames,
                      const std::string& otherChunks) {
  constexpr uint16_t kPcm = 1, kFloat = 3;
  constexpr size_t kSizesBytes = 28;
  const bool isFloat = format.sampleBytes == 4;
  const uint64_t frameBytes = uint64_t{format.channels} * format.sampleBytes;
  const uint64_t frameCount = frames.value_or(kMaxSize), dataBytes = frameCount * frameBytes;

  const std::string common = number(isFloat ? kFloat : kPcm, 2) + number(format.channels, 2) +
                             number(format.sampleRate, 4) + number(format.sampleRate * frameBytes, 4) +
                             number(frameBytes, 2) + number(8 * format.sampleBytes, 2);
  const std::string description = (isFloat ? chunk("fmt ", common + number(0, 2)) +
                                                 chunk("fact", number(std::min(frameCount, kMaxSize), 4))
                                           : chunk("fmt ", common)) +
                                  otherChunks;

  std::string sizes = chunk("JUNK", std::string(kSizesBytes, '\0'));
  const uint64_t riffBytes = 4 + sizes.size() + description.size() + 8 + dataBytes + dataBytes % 2;
  const bool fits = riffBytes < kMaxSize, isRf64 = frames && !fits;
  if (isRf64)
    sizes = chunk("ds64", number(riffBytes, 8) + number(dataBytes, 8) + number(frameCount, 8) + number(0, 4));
  return (isRf64 ? "RF64" : "RIFF") + number(fits ? riffBytes : kMaxSize, 4) + "WAVE" + sizes + description +
         "data" + number(fits ? dataBytes : kMaxSize, 4);
}

bool fitsWavFile(const Sample& sample) {
  return (sample.baseFrequency == 0 || keyOf(sample)) &&
         ((sample.loopStart == 0 && sample.loopEnd == 0) || hasLoop(sample));
}

std::vector<uint8_t> writeWavFile(const Sample& sample, uint32_t defaultRate) {
  const bool isFloat = !fitsSixteenBits(sample.points);
  const uint32_t rate = sample.sampleRate > 0 ? static_cast<uint32_t>(sample.sampleRate) : defaultRate;
  std::string file =
      wavHeader({rate, 1, isFloat ? 4U : 2U}, sample.points.size(), samplerChunk(sample, rate));
  for (const float point : sample.points) {
    file += isFloat ? number(std::bit_cast<uint32_t>(point), 4)
                    : number(static_cast<int16_t>(point * kSixteenBitScale), 2);
  }
  return {file.begin(), file.end()};
}

}  // namespace saol
