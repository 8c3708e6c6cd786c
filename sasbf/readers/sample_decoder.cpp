#include "sasbf/readers/sample_decoder.h"

#include "formats/sound/memory_sound.h"

namespace saol::sasbf {
namespace {

constexpr uint16_t kPcmTag = 1;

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

  void add(float point) {
    const int32_t whole = quantized(point, has24Bits_ ? 24 : 16);
    points_.push_back(static_cast<int16_t>(has24Bits_ ? whole >> 8 : whole));
    if (has24Bits_) lowBytes_.push_back(static_cast<uint8_t>(whole));
  }

  SampleData keepIn(Collection& collection) && {
    points_.shrink_to_fit();
    lowBytes_.shrink_to_fit();
    const auto kept = std::make_shared<const PointBuffer>(std::move(*this));
    collection.storage.push_back(kept);
    return {reinterpret_cast<const uint8_t*>(kept->points_.data()),
            kept->has24Bits_ ? kept->lowBytes_.data() : nullptr, static_cast<uint32_t>(kept->points_.size())};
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

}  // namespace saol::sasbf
