#include "sasbf/sample_decoder.h"

#include <sndfile.h>

#include <algorithm>
#include <cmath>
#include <cstdio>

namespace saol::sasbf {
namespace {

constexpr uint16_t kPcmTag = 1;

/// libsndfile, reading from memory.
class MemorySound {
 public:
  MemorySound(Bytes bytes, SF_INFO info) : bytes_(bytes), info_(info) {
    SF_VIRTUAL_IO io{length, seek, read, nullptr, tell};
    file_ = sf_open_virtual(&io, SFM_READ, &info_, this);
  }
  MemorySound(const MemorySound&) = delete;
  MemorySound& operator=(const MemorySound&) = delete;
  ~MemorySound() {
    if (file_) sf_close(file_);
  }

  bool isOpen() const { return file_ != nullptr; }
  size_t channels() const { return info_.channels; }

  /// The next few interleaved frames; none at the end.
  std::span<const float> next() {
    constexpr sf_count_t kFrames = 4096;
    buffer_.resize(kFrames * channels());
    const sf_count_t frames = std::max<sf_count_t>(sf_readf_float(file_, buffer_.data(), kFrames), 0);
    return {buffer_.data(), frames * channels()};
  }

 private:
  static MemorySound& self(void* pointer) { return *static_cast<MemorySound*>(pointer); }
  static sf_count_t length(void* sound) { return std::ssize(self(sound).bytes_); }
  static sf_count_t tell(void* sound) { return self(sound).position_; }

  static sf_count_t seek(sf_count_t offset, int whence, void* sound) {
    const sf_count_t base = whence == SEEK_SET ? 0 : whence == SEEK_CUR ? tell(sound) : length(sound);
    return self(sound).position_ = base + std::clamp(offset, -base, length(sound) - base);
  }

  static sf_count_t read(void* out, sf_count_t count, void* sound) {
    count = std::clamp<sf_count_t>(count, 0, length(sound) - tell(sound));
    std::copy_n(self(sound).bytes_.data() + tell(sound), count, static_cast<uint8_t*>(out));
    self(sound).position_ += count;
    return count;
  }

  Bytes bytes_;
  SF_INFO info_;
  sf_count_t position_ = 0;
  SNDFILE* file_ = nullptr;
  std::vector<float> buffer_;
};

int sndfileEncoding(const WaveFormat& format) {
  struct Encoding {
    uint16_t tag;
    uint16_t bits;
    int code;
  };
  constexpr Encoding kEncodings[] = {{kPcmTag, 8, SF_FORMAT_PCM_U8},  {kPcmTag, 16, SF_FORMAT_PCM_16},
                                     {kPcmTag, 24, SF_FORMAT_PCM_24}, {kPcmTag, 32, SF_FORMAT_PCM_32},
                                     {3, 32, SF_FORMAT_FLOAT},        {3, 64, SF_FORMAT_DOUBLE},
                                     {6, 8, SF_FORMAT_ALAW},          {7, 8, SF_FORMAT_ULAW}};
  for (const Encoding& encoding : kEncodings) {
    if (encoding.tag == format.tag && encoding.bits == format.bits) return encoding.code;
  }
  return 0;
}

/// Gathers decoded points in the form that voices play.
class PointBuffer {
 public:
  explicit PointBuffer(bool has24Bits) : has24Bits_(has24Bits) {}

  size_t size() const { return points_.size(); }

  /// A float wave can hold anything.
  void add(float point) {
    const float scale = has24Bits_ ? 1 << 23 : 1 << 15;
    const long whole = std::isnan(point) ? 0 : std::lrint(std::clamp(point * scale, -scale, scale - 1));
    points_.push_back(static_cast<int16_t>(has24Bits_ ? whole >> 8 : whole));
    if (has24Bits_) lowBytes_.push_back(static_cast<uint8_t>(whole));
  }

  SampleData keepIn(Collection& collection) && {
    points_.shrink_to_fit();
    lowBytes_.shrink_to_fit();
    const auto kept = std::make_shared<const PointBuffer>(std::move(*this));
    collection.storage.push_back(kept);
    return {reinterpret_cast<const uint8_t*>(kept->points_.data()),
            kept->has24Bits_ ? kept->lowBytes_.data() : nullptr, static_cast<uint32_t>(kept->size())};
  }

 private:
  bool has24Bits_;
  std::vector<int16_t> points_;
  std::vector<uint8_t> lowBytes_;
};

}  // namespace

std::vector<SampleData> decodeWave(Bytes data, const WaveFormat& format, Collection& collection) {
  const int encoding = sndfileEncoding(format);
  if (encoding == 0 || format.channels < 1 || format.channels > 2) return {};
  if (encoding == SF_FORMAT_PCM_16 && format.channels == 1) {
    return {{data.data(), nullptr, static_cast<uint32_t>(data.size() / 2)}};
  }
  MemorySound sound(
      data,
      {.samplerate = 1, .channels = format.channels, .format = SF_FORMAT_RAW | SF_ENDIAN_LITTLE | encoding});
  if (!sound.isOpen()) return {};
  std::vector<PointBuffer> channels(format.channels, PointBuffer(format.bits > 16));
  for (auto frames = sound.next(); !frames.empty(); frames = sound.next()) {
    for (size_t i = 0; i < frames.size(); ++i) channels[i % channels.size()].add(frames[i]);
  }
  std::vector<SampleData> decoded;
  decoded.reserve(channels.size());
  for (PointBuffer& points : channels) decoded.push_back(std::move(points).keepIn(collection));
  return decoded;
}

std::optional<SampleData> decodeVorbis(Bytes stream, size_t pointLimit, Collection& collection) {
  // libsndfile would try every format it knows on anything else.
  if (!ByteReader(stream, {}).startsWith("OggS")) return std::nullopt;
  MemorySound sound(stream, {});
  if (!sound.isOpen()) return std::nullopt;
  PointBuffer points(false);
  for (auto frames = sound.next(); !frames.empty() && points.size() <= pointLimit; frames = sound.next()) {
    for (size_t i = 0; i < frames.size(); i += sound.channels()) points.add(frames[i]);
  }
  if (points.size() == 0) return std::nullopt;
  return std::move(points).keepIn(collection);
}

}  // namespace saol::sasbf
