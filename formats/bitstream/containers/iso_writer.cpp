#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <limits>

#include "formats/bitstream/containers/iso_boxes.h"
#include "formats/bitstream/containers/stream_file.h"
#include "formats/bitstream/element_writer.h"

namespace saol::bitstream {
namespace {

constexpr uint32_t kTrackId = 1;
constexpr uint32_t kOne = 0x10000;  // In 16.16 fixed point.
constexpr uint16_t kFullVolume = 0x100;
/// Some readers take a sample's duration as signed.
constexpr uint64_t kMaxSampleDuration = std::numeric_limits<int32_t>::max();

Blob join(std::initializer_list<Blob> parts) {
  Blob bytes;
  for (const Blob& part : parts) bytes.insert(bytes.end(), part.begin(), part.end());
  return bytes;
}

Blob numbers(unsigned width, std::initializer_list<uint64_t> values) {
  BitWriter bits;
  for (const uint64_t value : values) {
    if (width < 64 && value >> width != 0) {
      throw DoesNotFit(
          fmt::format("the stream is too large for an ISO file: {} needs over {} bits", value, width));
    }
    bits.write(width, value);
  }
  return std::move(bits).finish();
}

Blob text(std::string_view characters) { return {characters.begin(), characters.end()}; }
Blob zeros(size_t count) { return Blob(count); }

Blob box(std::string_view type, std::initializer_list<Blob> content) {
  const Blob body = join(content);
  return join({numbers(32, {body.size() + 8}), text(type), body});
}

Blob fullBox(std::string_view type, uint32_t versionAndFlags, std::initializer_list<Blob> content) {
  return box(type, {numbers(32, {versionAndFlags}), join(content)});
}

Blob descriptor(DescriptorTag tag, std::initializer_list<Blob> content) {
  const Blob body = join(content);
  const uint64_t size = body.size();
  if (size >> 28 != 0) {
    throw DoesNotFit(fmt::format(
        "the configuration takes {} MiB, but an ISO file holds less than 256 MiB; a raw stream holds more",
        size >> 20));
  }
  const auto septet = [&](int index) { return (size >> 7 * index & 0x7F) | (index > 0 ? 0x80 : 0); };
  return join({numbers(8, {static_cast<uint8_t>(tag), septet(3), septet(2), septet(1), septet(0)}), body});
}

class IsoWriter {
 public:
  IsoWriter(const Stream& stream, const IsoTrack& track)
      : format_(track.format), audioConfig_(writeAudioConfig(track.format, stream.configuration)) {
    for (const AccessUnit& unit : stream.units) {
      advanceTo(ticks(std::floor(unit.seconds * format_.sampleRate + 1e-6)));
      addSample(unit.events);
    }
    const uint64_t end = ticks(std::round(track.seconds * format_.sampleRate));
    if (!samples_.empty()) advanceTo(std::max(end, duration_ + 1));
    duration_ = std::max(duration_, end);
  }

  /// The movie comes first, so that a file which is cut short can still be played.
  Blob file() const {
    const Blob brands = box("ftyp", {text("mp42"), zeros(4), text("mp42isom")});
    if (samples_.empty()) return join({brands, movie(0)});
    const uint64_t dataOffset = brands.size() + movie(0).size() + 8;
    return join({brands, movie(dataOffset), box("mdat", {data_})});
  }

 private:
  struct Sample {
    uint64_t size = 0;
    uint64_t duration = 0;
  };

  static uint64_t ticks(double count) {
    constexpr double kMaxTicks = 0x1p44;  // Over five years.
    if (!(count < kMaxTicks)) throw DoesNotFit("the stream lasts too long for an ISO file");
    return static_cast<uint64_t>(std::max(count, 0.0));
  }

  void addSample(const std::vector<Event>& events) {
    BitWriter bits;
    writeEvents(events, bits);
    const Blob bytes = std::move(bits).finish();
    data_.insert(data_.end(), bytes.begin(), bytes.end());
    samples_.push_back({bytes.size()});
  }

  /// A sample starts where the last one ends, so units without events fill what none can span.
  void advanceTo(uint64_t time) {
    while (duration_ < time) {
      if (samples_.empty() || samples_.back().duration == kMaxSampleDuration) addSample({});
      const uint64_t step = std::min(time - duration_, kMaxSampleDuration - samples_.back().duration);
      samples_.back().duration += step;
      duration_ += step;
    }
  }

  bool hasLongTimes() const { return duration_ >= std::numeric_limits<uint32_t>::max(); }
  uint32_t timeVersion() const { return hasLongTimes() ? 1 << 24 : 0; }
  Blob time(uint64_t value) const { return numbers(hasLongTimes() ? 64 : 32, {value}); }
  /// No date is stored, so the same sources give the same file.
  Blob dates() const { return join({time(0), time(0)}); }
  Blob clock() const { return join({dates(), numbers(32, {format_.sampleRate}), time(duration_)}); }
  static Blob identityMatrix() { return numbers(32, {kOne, 0, 0, 0, kOne, 0, 0, 0, 0x40000000}); }

  Blob movie(uint64_t dataOffset) const {
    constexpr uint32_t kEnabledInMovie = 3;
    const Blob header = fullBox("mvhd", timeVersion(),
                                {clock(), numbers(32, {kOne}), numbers(16, {kFullVolume}), zeros(10),
                                 identityMatrix(), zeros(24), numbers(32, {kTrackId + 1})});
    const Blob trackHeader = fullBox("tkhd", timeVersion() | kEnabledInMovie,
                                     {dates(), numbers(32, {kTrackId, 0}), time(duration_), zeros(12),
                                      numbers(16, {kFullVolume, 0}), identityMatrix(), zeros(8)});
    return box("moov", {header, box("trak", {trackHeader, media(dataOffset)})});
  }

  Blob media(uint64_t dataOffset) const {
    constexpr uint16_t kUndeterminedLanguage = 0x55C4;
    constexpr uint32_t kInThisFile = 1;
    const Blob location =
        box("dinf", {fullBox("dref", 0, {numbers(32, {1}), fullBox("url ", kInThisFile, {})})});
    return box("mdia",
               {fullBox("mdhd", timeVersion(), {clock(), numbers(16, {kUndeterminedLanguage, 0})}),
                fullBox("hdlr", 0, {zeros(4), text("soun"), zeros(12), text("Structured Audio"), zeros(1)}),
                box("minf", {fullBox("smhd", 0, {zeros(4)}), location, sampleTable(dataOffset)})});
  }

  /// All the samples are one chunk.
  Blob sampleTable(uint64_t dataOffset) const {
    BitWriter durations;
    BitWriter sizes;
    for (const Sample& sample : samples_) {
      durations.writeBytes(numbers(32, {1, sample.duration}));
      sizes.writeBytes(numbers(32, {sample.size}));
    }
    const uint64_t count = samples_.size();
    return box("stbl", {fullBox("stsd", 0, {numbers(32, {1}), sampleEntry()}),
                        fullBox("stts", 0, {numbers(32, {count}), std::move(durations).finish()}),
                        fullBox("stsc", 0, {count > 0 ? numbers(32, {1, 1, count, 1}) : zeros(4)}),
                        fullBox("stsz", 0, {numbers(32, {0, count}), std::move(sizes).finish()}),
                        fullBox("stco", 0, {count > 0 ? numbers(32, {1, dataOffset}) : zeros(4)})});
  }

  Blob sampleEntry() const {
    constexpr uint8_t kAudioStream = 5 << 2 | 1;
    constexpr uint8_t kTimedByFile = 2;
    uint64_t largestSample = 0;
    for (const Sample& sample : samples_) largestSample = std::max(largestSample, sample.size);
    const Blob decoder = descriptor(
        DescriptorTag::DecoderConfig,
        {numbers(8, {kMpeg4Audio, kAudioStream}), numbers(24, {std::min<uint64_t>(largestSample, 0xFFFFFF)}),
         zeros(8), descriptor(DescriptorTag::DecoderSpecificInfo, {audioConfig_})});
    const Blob stream = descriptor(
        DescriptorTag::ElementaryStream,
        {zeros(3), decoder, descriptor(DescriptorTag::SyncLayerConfig, {numbers(8, {kTimedByFile})})});
    // A rate that outgrows its 16 bits here is left to the AudioSpecificConfig.
    const uint32_t rate = format_.sampleRate <= 0xFFFF ? format_.sampleRate : 0;
    return box("mp4a", {zeros(6), numbers(16, {1}), zeros(8),
                        numbers(16, {format_.channels, 16, 0, 0, rate, 0}), fullBox("esds", 0, {stream})});
  }

  AudioFormat format_;
  Blob audioConfig_;
  Blob data_;
  std::vector<Sample> samples_;
  uint64_t duration_ = 0;
};

}  // namespace

Blob writeIsoFile(const Stream& stream, const IsoTrack& track) { return IsoWriter(stream, track).file(); }

}  // namespace saol::bitstream
