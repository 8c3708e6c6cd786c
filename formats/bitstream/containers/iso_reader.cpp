#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "formats/bitstream/containers/iso_boxes.h"
#include "formats/bitstream/containers/iso_samples.h"
#include "formats/bitstream/containers/stream_file.h"

namespace saol::bitstream {
namespace {

/// What a track holds, as far as is needed to pick ours or to say what the others are.
struct TrackContent {
  std::string_view handler;
  std::string_view coding;
  uint64_t objectTypeIndication = 0;
  std::optional<Box> audioConfig;

  uint32_t audioObjectType() const { return audioConfig ? audioObjectTypeOf(audioConfig->rest()) : 0; }
};

/// The DecoderConfigDescriptor of an 'mp4a' sample entry.
std::optional<Box> findDecoderConfig(Box entry) {
  entry.take(8);
  // QuickTime's versions 1 and 2 have more fields, and may wrap the descriptor in a 'wave' box.
  const uint64_t version = entry.read(2);
  entry.take(18 + (version == 1 ? 16 : 0) + (version == 2 ? 36 : 0));
  std::optional<Box> holder = entry.find("wave").value_or(entry).find("esds");
  if (!holder) return std::nullopt;
  holder->take(4);
  std::optional<Box> stream = holder->findDescriptor(DescriptorTag::ElementaryStream);
  if (!stream) return std::nullopt;

  enum : uint8_t { kDependsOn = 0x80, kUrl = 0x40, kClockStream = 0x20 };
  stream->take(2);
  const uint64_t flags = stream->read(1);
  if (flags & kDependsOn) stream->take(2);
  if (flags & kUrl) stream->take(stream->read(1));
  if (flags & kClockStream) stream->take(2);
  return stream->findDescriptor(DescriptorTag::DecoderConfig);
}

TrackContent contentOf(const Box& track) {
  TrackContent content;
  const Box media = track.get("mdia");
  Box handler = media.get("hdlr");
  handler.take(8);
  content.handler = handler.readCode();
  Box descriptions = media.get("minf").get("stbl").get("stsd");
  descriptions.take(4);
  if (descriptions.read(4) == 0) return content;
  const Box entry = descriptions.readBox();
  content.coding = entry.type();
  if (content.coding != "mp4a") return content;
  if (std::optional<Box> decoder = findDecoderConfig(entry)) {
    content.objectTypeIndication = decoder->read(1);
    decoder->take(12);
    if (content.objectTypeIndication == kMpeg4Audio) {
      content.audioConfig = decoder->findDescriptor(DescriptorTag::DecoderSpecificInfo);
    }
  }
  return content;
}

std::string codingName(const TrackContent& content) {
  constexpr std::pair<std::string_view, std::string_view> kCodings[] = {
      {"avc1", "H.264"}, {"avc3", "H.264"},  {"hvc1", "H.265"}, {"hev1", "H.265"}, {"av01", "AV1"},
      {"vp09", "VP9"},   {"mp4v", "MPEG-4"}, {"alac", "ALAC"},  {"fLaC", "FLAC"},  {"Opus", "Opus"},
      {"ac-3", "AC-3"},  {"ec-3", "E-AC-3"}, {".mp3", "MP3"}};
  for (const auto& [code, name] : kCodings) {
    if (content.coding == code) return std::string(name);
  }
  switch (content.objectTypeIndication) {
    case 0x66:
    case 0x67:
    case 0x68: return "AAC";
    case 0x69:
    case 0x6B: return "MP3";
    default: break;
  }
  switch (const uint32_t type = content.audioObjectType()) {
    case 0: return fmt::format("'{}'", printable(content.coding));
    case 1:
    case 2:
    case 3:
    case 4:
    case 5:
    case 29: return "AAC";
    default: return fmt::format("MPEG-4 object type {}", type);
  }
}

std::string describe(const TrackContent& content) {
  if (content.handler == "soun") return codingName(content) + " audio";
  if (content.handler == "vide") return codingName(content) + " video";
  return fmt::format("a '{}' track", printable(content.handler));
}

struct Clock {
  double ticksPerSecond = 1;
  uint64_t duration = 0;
};

/// Reads 'mvhd' or 'mdhd'.
Clock clockOf(Box header) {
  const size_t timeSize = header.readTimeSize();
  header.take(2 * timeSize);
  const Clock clock{static_cast<double>(header.read(4)), header.read(timeSize)};
  if (clock.ticksPerSecond == 0) header.fail("has a time scale of 0");
  const bool isUnknown = clock.duration == ~uint64_t{0} >> (64 - 8 * timeSize);
  return {clock.ticksPerSecond, isUnknown ? 0 : clock.duration};
}

/// How long the empty edits at the start of a track put it off, in seconds. Other edits would cut events out
/// of a performance that depends on them all, so they are ignored.
double startDelay(const Box& movie, const Box& track) {
  const std::optional<Box> edits = track.find("edts");
  std::optional<Box> list = edits ? edits->find("elst") : std::nullopt;
  if (!list) return 0;
  const size_t timeSize = list->readTimeSize();
  double ticks = 0;
  for (uint32_t left = list->readCount(2 * timeSize + 4); left > 0; --left) {
    const uint64_t duration = list->read(timeSize);
    const bool isEmpty = list->read(timeSize) >> (8 * timeSize - 1) != 0;
    list->take(4);
    if (!isEmpty) break;
    ticks += static_cast<double>(duration);
  }
  return ticks / clockOf(movie.get("mvhd")).ticksPerSecond;
}

StreamFile readTrack(const Box& whole, const Box& movie, const Box& track, const Box& audioConfig,
                     const std::string& file) {
  AudioConfig config = readAudioConfig(audioConfig.rest(), {file, audioConfig.position() * 8});
  const Clock clock = clockOf(track.get("mdia").get("mdhd"));
  const double delay = startDelay(movie, track);
  const auto secondsAt = [&](uint64_t ticks) {
    return delay + static_cast<double>(ticks) / clock.ticksPerSecond;
  };
  const IsoSamples samples = locateSamples(whole, movie, track);

  StreamFile result{{std::move(config.configuration)},
                    IsoTrack{config.format, secondsAt(std::max(clock.duration, samples.endTime))}};
  double seconds = 0;
  for (const IsoSample& sample : samples.whole) {
    if (sample.size == 0) continue;
    BitReader bits(whole.rest().subspan(sample.offset, sample.size));
    seconds = std::max(seconds, secondsAt(sample.time));
    AccessUnit unit{seconds, readEvents(bits, {file, sample.offset * 8})};
    if (!unit.events.empty()) result.stream.units.push_back(std::move(unit));
  }
  if (samples.isCut) {
    result.cut = fmt::format("the file is cut short at byte {}, after {} whole access units",
                             whole.rest().size(), result.stream.units.size());
  }
  return result;
}

}  // namespace

StreamFile readIsoFile(std::span<const uint8_t> bytes, const std::string& file) {
  const Box whole(bytes, file);
  const std::optional<Box> movie = whole.find("moov");
  if (!movie || movie->isCut()) {
    throw InputError(file,
                     fmt::format("the configuration is cut short at bit {}: the file ends {} its 'moov' box",
                                 bytes.size() * 8, movie ? "inside" : "without"));
  }
  std::string others;
  for (const Box& track : movie->all("trak")) {
    TrackContent content;
    std::string description;
    try {
      content = contentOf(track);
      description = describe(content);
    } catch (const InputError& damage) {
      description = fmt::format("a damaged track ({})", damage.what());
    }
    if (isStructuredAudio(content.audioObjectType())) {
      return readTrack(whole, *movie, track, *content.audioConfig, file);
    }
    constexpr size_t kMaxListLength = 400;
    if (others.size() < kMaxListLength) others += (others.empty() ? "" : ", ") + description;
  }
  throw InputError(file, fmt::format("this MP4 file has no Structured Audio track; it holds {}",
                                     others.empty() ? "no tracks at all" : others));
}

}  // namespace saol::bitstream
