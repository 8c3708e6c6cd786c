#include "formats/sound/sample_file.h"

#include <fmt/core.h>
#include <sndfile.h>

#include <algorithm>
#include <charconv>
#include <cmath>
#include <filesystem>
#include <mutex>
#include <numeric>
#include <optional>

#include "runtime/tables/generators.h"
#include "support/byte_reader.h"
#include "support/diagnostics.h"

namespace saol {
namespace {

using SoundFile = std::unique_ptr<SNDFILE, decltype(&sf_close)>;

std::filesystem::path pathOf(const SampleReference& reference) {
  return std::filesystem::path(reference.place.file).parent_path() / reference.name;
}

/// Takes a closing "@n" off `path`, unless a file has that very name.
std::optional<unsigned> takeChannel(std::string& path) {
  const size_t mark = path.rfind('@');
  std::error_code ignored;
  if (mark == std::string::npos || std::filesystem::exists(path, ignored)) return std::nullopt;
  unsigned channel = 0;
  const char* last = path.data() + path.size();
  const auto [end, error] = std::from_chars(path.data() + mark + 1, last, channel);
  if (error != std::errc() || end != last) return std::nullopt;
  path.resize(mark);
  return channel;
}

SoundFile openSound(const std::string& path, SF_INFO& info) {
  // Opening a pipe or a device could wait for ever.
  std::error_code error;
  if (!std::filesystem::is_regular_file(path, error)) {
    throw InputError(path,
                     "cannot read the sample: " + (error ? error.message() : "it is not a regular file"));
  }
  // libsndfile keeps the error of a failed open for the whole process.
  static std::mutex opening;
  const std::lock_guard lock(opening);
  SoundFile file(sf_open(path.c_str(), SFM_READ, &info), sf_close);
  if (!file) throw InputError(path, fmt::format("cannot read the sample: {}", sf_strerror(nullptr)));
  return file;
}

/// Reads in blocks, since the length in a header may be unknown or untrue.
std::vector<float> readPoints(SNDFILE* file, const std::string& path, int channels,
                              std::optional<unsigned> channel) {
  constexpr sf_count_t kBlock = 1024;
  std::vector<float> points, frames(kBlock * channels);
  while (const sf_count_t count = sf_readf_float(file, frames.data(), kBlock)) {
    if (points.size() + count > kMaxTableLength) {
      throw InputError(path,
                       fmt::format("the sample is over the table size limit of {} points", kMaxTableLength));
    }
    for (const float* frame = frames.data(); frame < frames.data() + count * channels; frame += channels) {
      const double point =
          channel ? frame[*channel] : std::accumulate(frame, frame + channels, 0.0) / channels;
      points.push_back(std::isfinite(point) ? static_cast<float>(point) : 0);
    }
    if (sf_error(file) != SF_ERR_NO_ERROR) break;  // The next read would clear it.
  }
  if (sf_error(file) != SF_ERR_NO_ERROR) {
    throw InputError(
        path, fmt::format("the sample is damaged after {} frames: {}", points.size(), sf_strerror(file)));
  }
  points.shrink_to_fit();
  return points;
}

/// The body of a chunk, or nothing. SFC_GET_INSTRUMENT is not enough for WAV and AIFF: it rounds the pitch,
/// moves the loop end, and reports loops that are switched off.
std::vector<uint8_t> chunkOf(SNDFILE* file, std::string_view id) {
  constexpr unsigned kMaxChunkLength = 1 << 20;
  SF_CHUNK_INFO chunk{};
  chunk.id_size = id.copy(chunk.id, id.size());
  const SF_CHUNK_ITERATOR* found = sf_get_chunk_iterator(file, &chunk);
  if (!found || sf_get_chunk_size(found, &chunk) != SF_ERR_NO_ERROR) return {};
  chunk.datalen = std::min(chunk.datalen, kMaxChunkLength);
  std::vector<uint8_t> body(chunk.datalen);
  chunk.data = body.data();
  if (body.empty() || sf_get_chunk_data(found, &chunk) != SF_ERR_NO_ERROR) return {};
  return body;
}

void setPitch(Sample& sample, double key) {
  if (key < 128) sample.baseFrequency = static_cast<float>(440 * std::exp2((key - 69) / 12));
}

void setLoop(Sample& sample, size_t start, size_t end) {
  end = std::min(end, sample.points.size());
  if (start >= end) return;
  sample.loopStart = static_cast<float>(start);
  sample.loopEnd = static_cast<float>(end);
}

size_t frameBytes(const SF_INFO& info) {
  switch (info.format & SF_FORMAT_SUBMASK) {
    case SF_FORMAT_PCM_16: return 2 * info.channels;
    case SF_FORMAT_PCM_24: return 3 * info.channels;
    case SF_FORMAT_PCM_32:
    case SF_FORMAT_FLOAT: return 4 * info.channels;
    case SF_FORMAT_DOUBLE: return 8 * info.channels;
    default: return info.channels;
  }
}

void readWavInstrument(SNDFILE* file, const SF_INFO& info, Sample& sample) {
  constexpr size_t kKey = 3, kKeyFraction = 4, kLoopCount = 7, kLoopStart = 11, kLoopEnd = 12;
  const std::vector<uint8_t> body = chunkOf(file, "smpl");
  const bool isBigEndian = (info.format & SF_FORMAT_ENDMASK) == SF_ENDIAN_BIG;
  std::vector<uint32_t> words;
  for (ByteReader reader(body, ""); reader.remaining() >= 4;)
    words.push_back(isBigEndian ? reader.u32be() : reader.u32le());

  if (words.size() > kKeyFraction) setPitch(sample, words[kKey] + words[kKeyFraction] * 0x1p-32);
  if (words.size() > kLoopEnd && words[kLoopCount] > 0) {
    // Editors count frames. The format's first description counted bytes.
    const size_t unit = words[kLoopEnd] > sample.points.size() ? frameBytes(info) : 1;
    setLoop(sample, words[kLoopStart] / unit, words[kLoopEnd] / unit);
  }
}

std::optional<uint32_t> markerPosition(Bytes markers, uint16_t wanted) {
  ByteReader reader(markers, "");
  reader.skip(std::min<size_t>(2, reader.remaining()));
  while (reader.remaining() >= 7) {
    const uint16_t id = reader.u16be();
    const uint32_t position = reader.u32be();
    if (id == wanted) return position;
    const size_t paddedName = reader.u8() | 1U;
    reader.skip(std::min(paddedName, reader.remaining()));
  }
  return std::nullopt;
}

void readAiffInstrument(SNDFILE* file, Sample& sample) {
  const std::vector<uint8_t> body = chunkOf(file, "INST");
  if (body.size() < 14) return;
  ByteReader reader(body, "");
  const uint8_t key = reader.u8();
  setPitch(sample, key + static_cast<int8_t>(reader.u8()) / 100.0);
  reader.skip(6);  // The ranges of keys and velocities, and the gain.
  if (const uint16_t sustainMode = reader.u16be(); sustainMode == 0) return;
  const std::vector<uint8_t> markers = chunkOf(file, "MARK");
  const auto start = markerPosition(markers, reader.u16be()), end = markerPosition(markers, reader.u16be());
  if (start && end) setLoop(sample, *start, *end);
}

void readInstrument(SNDFILE* file, const SF_INFO& info, Sample& sample) {
  const int container = info.format & SF_FORMAT_TYPEMASK;
  if (container == SF_FORMAT_WAV || container == SF_FORMAT_WAVEX || container == SF_FORMAT_RF64) {
    readWavInstrument(file, info, sample);
  } else if (container == SF_FORMAT_AIFF) {
    readAiffInstrument(file, sample);
  } else if (SF_INSTRUMENT instrument{};
             sf_command(file, SFC_GET_INSTRUMENT, &instrument, sizeof instrument)) {
    if (instrument.basenote > 0) setPitch(sample, instrument.basenote + instrument.detune / 100.0);
    const auto& loop = instrument.loops[0];
    if (instrument.loop_count > 0 && loop.mode != SF_LOOP_NONE) setLoop(sample, loop.start, loop.end);
  }
}

}  // namespace

Sample readSampleFile(const SampleReference& reference) {
  std::string path = pathOf(reference);
  const std::optional<unsigned> channel = takeChannel(path);
  SF_INFO info{};
  const SoundFile file = openSound(path, info);
  if (channel && *channel >= static_cast<unsigned>(info.channels)) {
    throw InputError(
        path, fmt::format("the sample has no channel {}: its last is {}", *channel, info.channels - 1));
  }
  Sample sample{.points = readPoints(file.get(), path, info.channels, channel),
                .sampleRate = static_cast<float>(info.samplerate)};
  readInstrument(file.get(), info, sample);
  return sample;
}

std::shared_ptr<const Sample> SampleLibrary::load(const SampleReference& reference) {
  if (!reference.isFile) {
    throw InputError(reference.place.file,
                     fmt::format("no sample named '{}' has been supplied", reference.name));
  }
  std::shared_ptr<const Sample>& sample = files_[pathOf(reference).lexically_normal()];
  if (!sample) sample = std::make_shared<const Sample>(readSampleFile(reference));
  return sample;
}

}  // namespace saol
