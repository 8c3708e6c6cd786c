#include "formats/bitstream/decoder/media_writers.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <string_view>

#include "formats/bitstream/fields.h"
#include "formats/midi/messages.h"

namespace saol::streams {
namespace {

using bitstream::Blob;

void append(Blob& bytes, std::string_view text) { bytes.insert(bytes.end(), text.begin(), text.end()); }
void append(Blob& bytes, const Blob& more) { bytes.insert(bytes.end(), more.begin(), more.end()); }

void appendBigEndian(Blob& bytes, int size, uint64_t value) {
  for (int index = size - 1; index >= 0; --index) bytes.push_back(value >> 8 * index);
}

void appendLittleEndian(Blob& bytes, int size, std::initializer_list<uint64_t> values) {
  for (const uint64_t value : values) {
    for (int index = 0; index < size; ++index) bytes.push_back(value >> 8 * index);
  }
}

void appendVariableLength(Blob& bytes, uint64_t value) {
  for (int shift = 21; shift > 0; shift -= 7) {
    if (value >> shift != 0) bytes.push_back(0x80 | value >> shift);
  }
  bytes.push_back(value & 0x7F);
}

void appendMessage(Blob& track, const MidiEvent& event) {
  track.push_back(event.status);
  if (event.status == scheduler::kSystemExclusive) {
    appendVariableLength(track, event.exclusive.size() + 1);
    append(track, event.exclusive);
    track.push_back(scheduler::kEndOfExclusive);
    return;
  }
  track.push_back(event.data1);
  if (scheduler::dataLengthOf(event.status) > 1) track.push_back(event.data2);
}

void appendRiffChunk(Blob& bytes, std::string_view id, const Blob& body) {
  append(bytes, id);
  appendLittleEndian(bytes, 4, {body.size()});
  append(bytes, body);
}

/// The base frequency as a MIDI key in 32.32 fixed point, where there is such a key.
std::optional<uint64_t> keyOf(const Sample& sample) {
  const double key = 69 + 12 * std::log2(static_cast<double>(sample.baseFrequency) / 440);
  if (!(key > -1e-6 && key < 128)) return std::nullopt;
  return std::llround(std::max(key, 0.0) * 0x1p32);
}

bool hasLoop(const Sample& sample) {
  return sample.loopStart < sample.loopEnd && sample.loopEnd <= static_cast<float>(sample.points.size());
}

Blob samplerChunk(const Sample& sample, uint32_t rate) {
  constexpr uint64_t kNoKey = uint64_t{255} << 32;
  const uint64_t key = keyOf(sample).value_or(kNoKey);
  Blob body;
  appendLittleEndian(body, 4, {0, 0, 1000000000 / rate, key >> 32, key, 0, 0, hasLoop(sample) ? 1U : 0U, 0});
  if (hasLoop(sample)) {
    appendLittleEndian(
        body, 4,
        {0, 0, static_cast<uint64_t>(sample.loopStart), static_cast<uint64_t>(sample.loopEnd), 0, 0});
  }
  return body;
}

}  // namespace

Blob writeMidiFile(std::span<const ScoreEvent> events, bool statesTempo) {
  constexpr uint64_t kTicksPerBeat = 32000;
  constexpr uint64_t kLongestDelta = (1 << 28) - 1;
  const Blob emptyText = {0xFF, 0x01, 0};

  Blob track;
  if (statesTempo) append(track, Blob{0, 0xFF, 0x51, 3, 0x0F, 0x42, 0x40});
  uint64_t now = 0;
  for (const ScoreEvent& event : events) {
    // Rounded down, since an event acts in the first control period at or after its time.
    const auto tick = std::max(now, static_cast<uint64_t>(std::max(*event.time, 0.0) * kTicksPerBeat + 1e-6));
    for (; tick - now > kLongestDelta; now += kLongestDelta) {
      appendVariableLength(track, kLongestDelta);
      append(track, emptyText);
    }
    appendVariableLength(track, tick - now);
    appendMessage(track, std::get<MidiEvent>(event.body));
    now = tick;
  }
  append(track, Blob{0, 0xFF, 0x2F, 0});

  Blob file;
  append(file, "MThd");
  append(file, Blob{0, 0, 0, 6, 0, 0, 0, 1});
  appendBigEndian(file, 2, kTicksPerBeat);
  append(file, "MTrk");
  appendBigEndian(file, 4, track.size());
  append(file, track);
  return file;
}

bool fitsWavFile(const Sample& sample) {
  return (sample.baseFrequency == 0 || keyOf(sample)) &&
         ((sample.loopStart == 0 && sample.loopEnd == 0) || hasLoop(sample));
}

Blob writeWavFile(const Sample& sample, uint32_t defaultRate) {
  enum : uint8_t { kIntegers = 1, kFloats = 3 };
  const bool isFloat = !bitstream::fitsSixteenBits(sample.points);
  const int size = isFloat ? 4 : 2;
  const uint32_t rate = sample.sampleRate > 0 ? static_cast<uint32_t>(sample.sampleRate) : defaultRate;

  Blob format;
  appendLittleEndian(format, 2, {isFloat ? kFloats : kIntegers, 1});
  appendLittleEndian(format, 4, {rate, uint64_t{rate} * size});
  appendLittleEndian(format, 2, {static_cast<uint64_t>(size), static_cast<uint64_t>(8 * size)});
  Blob data;
  for (const float point : sample.points) {
    const uint32_t word =
        isFloat ? std::bit_cast<uint32_t>(point) : static_cast<int16_t>(point * bitstream::kSixteenBitScale);
    appendLittleEndian(data, size, {word});
  }

  Blob wave;
  append(wave, "WAVE");
  appendRiffChunk(wave, "fmt ", format);
  if (keyOf(sample) || hasLoop(sample)) appendRiffChunk(wave, "smpl", samplerChunk(sample, rate));
  appendRiffChunk(wave, "data", data);
  Blob file;
  appendRiffChunk(file, "RIFF", wave);
  return file;
}

}  // namespace saol::streams
