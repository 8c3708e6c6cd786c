#include <gmock/gmock.h>

#include <algorithm>
#include <random>

#include "formats/bitstream/containers/iso_boxes.h"
#include "formats/bitstream/containers/raw_stream.h"
#include "formats/bitstream/element_writer.h"
#include "tests/formats/bitstream/example_stream.h"

namespace saol::bitstream {
namespace {

using testing::HasSubstr;

const IsoTrack kTrack{{ObjectType::MainSynthetic, 8192, 2}, 2.5};

Blob operator+(Blob left, const Blob& right) {
  left.insert(left.end(), right.begin(), right.end());
  return left;
}

Blob words(std::initializer_list<uint64_t> values) {
  BitWriter bits;
  for (const uint64_t value : values) bits.write(32, value);
  return std::move(bits).finish();
}

Blob box(std::string_view type, const Blob& content) {
  return words({content.size() + 8}) + Blob(type.begin(), type.end()) + content;
}

Blob movieContent(const Blob& file) {
  const std::string name;
  const std::span<const uint8_t> content = Box(file, name).get("moov").rest();
  return {content.begin(), content.end()};
}

Blob otherTrack(std::string_view handler, std::string_view coding) {
  const Blob table = box("stbl", box("stsd", words({0, 1}) + box(coding, {})));
  return box("trak", box("mdia", box("hdlr", words({0, 0}) + Blob(handler.begin(), handler.end())) +
                                     box("minf", table)));
}

TEST(AudioConfig, MatchesTheExampleOfRfc6295) {
  Configuration content;
  content.midiFile = Blob{'M', 'T', 'h', 'd'} + Blob(22);
  const AudioFormat format{ObjectType::GeneralMidi, 44100, 1};
  const Blob bytes = writeAudioConfig(format, content);
  EXPECT_EQ(bytes, (Blob{0x7A, 0x0A, 0x00, 0x00, 0x00, 0x1A} + *content.midiFile + Blob{0}));
  EXPECT_EQ(readAudioConfig(bytes, {}).format, format);
  EXPECT_EQ(readAudioConfig(bytes, {}).configuration, content);
}

TEST(AudioConfig, TheLeadingBitMayBeStoredOrNot) {
  Configuration startsWithOne;
  startsWithOne.banks = {{1, 2, 3, 4, 5, 6, 7, 8}};
  for (const Configuration& content : {exampleStream().configuration, startsWithOne}) {
    for (const bool stored : {false, true}) {
      BitWriter bits;
      bits.write(13, 13 << 8 | 4 << 4 | 2);
      if (stored) bits.writeFlag(true);
      writeConfiguration(content, bits);
      EXPECT_EQ(readAudioConfig(std::move(bits).finish(), {}).configuration, content);
    }
  }
}

TEST(AudioConfig, TheObjectTypeIsTheNarrowest) {
  Stream stream;
  stream.configuration.midiFile = Blob{};
  EXPECT_EQ(objectTypeFor(stream), ObjectType::GeneralMidi);
  stream.configuration.banks = {{}};
  EXPECT_EQ(objectTypeFor(stream), ObjectType::Wavetable);
  stream.configuration.orchestras = {{}};
  EXPECT_EQ(objectTypeFor(stream), ObjectType::MainSynthetic);
  EXPECT_EQ(objectTypeFor({{.orchestras = {{}}}}), ObjectType::Algorithmic);
}

TEST(IsoFile, KeepsEveryElement) {
  const StreamFile file = readStreamFile(writeIsoFile(exampleStream(), kTrack), "");
  EXPECT_EQ(file.stream, exampleStream());
  EXPECT_EQ(file.track, kTrack);
  EXPECT_FALSE(file.cut);
}

TEST(IsoFile, HoldsTimesBeyond32Bits) {
  Stream stream = exampleStream();
  stream.units.back().seconds = 100000;
  const IsoTrack track{{ObjectType::Algorithmic, 96000, 8}, 200000};
  const StreamFile file = readStreamFile(writeIsoFile(stream, track), "");
  EXPECT_EQ(file.stream, stream);
  EXPECT_EQ(file.track, track);
}

TEST(IsoFile, OtherTracksAreSkippedOrNamed) {
  const Stream stream{exampleStream().configuration};
  const Blob others = otherTrack("vide", "avc1") + otherTrack("soun", "xy\x1Bz") + box("trak", {});
  const Blob ours = movieContent(writeIsoFile(stream, kTrack));
  EXPECT_EQ(readStreamFile(box("free", {}) + box("moov", others + ours), "").stream, stream);
  EXPECT_THAT(refusal(box("moov", others)),
              HasSubstr("no Structured Audio track; it holds H.264 video, 'xy?z' audio, a damaged track"));
  EXPECT_THAT(refusal(writeIsoFile(stream, {{static_cast<ObjectType>(2), 44100, 2}})),
              HasSubstr("holds AAC audio"));
}

TEST(IsoFile, FragmentsAreFollowed) {
  const std::vector<Event> events = {MidiMessages{{0xC0, 1}}};
  BitWriter bits;
  writeEvents(events, bits);
  const Blob unit = std::move(bits).finish();
  const Blob movie = box("moov", movieContent(writeIsoFile({}, kTrack)) +
                                     box("mvex", box("trex", words({0, 1, 1, 4096, unit.size(), 0}))));
  const auto fragment = [&](uint64_t dataOffset) {
    return box("moof", box("traf", box("tfhd", words({0x20000, 1})) + box("tfdt", words({0, 8192})) +
                                       box("trun", words({1, 2, dataOffset}))));
  };
  const Blob file = movie + fragment(fragment(0).size() + 8) + box("mdat", unit + unit);
  EXPECT_EQ(readStreamFile(file, "").stream.units, (std::vector<AccessUnit>{{1, events}, {1.5, events}}));
}

TEST(IsoFile, EveryCutIsAnErrorOrKeepsTheWholeUnits) {
  const Stream stream = exampleStream();
  const Blob bytes = writeIsoFile(stream, kTrack);
  const std::string name;
  const size_t movieEnd = Box(bytes, name).get("mdat").start();
  for (size_t size = 8; size < bytes.size(); ++size) {
    const Blob head(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(size));
    if (size < movieEnd) {
      EXPECT_THAT(refusal(head), HasSubstr("cut short at bit " + std::to_string(size * 8)));
      continue;
    }
    const StreamFile file = readStreamFile(head, "");
    EXPECT_TRUE(file.cut);
    ASSERT_LT(file.stream.units.size(), stream.units.size());
    EXPECT_TRUE(std::equal(file.stream.units.begin(), file.stream.units.end(), stream.units.begin()));
  }
}

TEST(StreamFile, DamageGivesAnInputErrorOrAStreamThatCanBeWrittenAgain) {
  std::mt19937 random(1);
  for (const Blob& original : {writeIsoFile(exampleStream(), kTrack), writeRawStream(exampleStream())}) {
    for (int trial = 0; trial < 2000; ++trial) {
      Blob bytes = original;
      for (int count = 0; count < 3; ++count) bytes[random() % bytes.size()] = random();
      if (refusal(bytes) != "accepted") continue;
      const Configuration content = readStreamFile(bytes, "").stream.configuration;
      EXPECT_EQ(readStreamFile(writeRawStream({content}), "").stream.configuration, content);
    }
  }
}

}  // namespace
}  // namespace saol::bitstream
