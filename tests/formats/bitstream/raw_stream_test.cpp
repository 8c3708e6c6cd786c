#include "formats/bitstream/containers/raw_stream.h"

#include <gmock/gmock.h>

#include <limits>

#include "formats/bitstream/element_writer.h"
#include "tests/formats/bitstream/example_stream.h"

namespace saol::bitstream {
namespace {

using testing::HasSubstr;
using testing::ThrowsMessage;

/// Bytes from pairs of width and value.
Blob fields(std::initializer_list<std::pair<unsigned, uint64_t>> values) {
  BitWriter bits;
  for (const auto& [width, value] : values) bits.write(width, value);
  return std::move(bits).finish();
}

TEST(Bits, FieldsAreBigEndianAndUnaligned) {
  const Blob bytes = fields({{3, 5}, {32, 0xDEADBEEF}, {0, 0}, {1, 1}});
  EXPECT_EQ(bytes, (Blob{0xBB, 0xD5, 0xB7, 0xDD, 0xF0}));
  BitReader bits(bytes);
  EXPECT_EQ(bits.read(3), 5U);
  EXPECT_EQ(bits.readBytes(2), (Blob{0xDE, 0xAD}));
  EXPECT_EQ(bits.read(17), 0xBEEFU << 1 | 1);
  EXPECT_THROW(bits.read(5), OutOfBits);
  EXPECT_THROW(fields({{3, 8}}), std::out_of_range);
}

TEST(RawStream, HasTheLayoutOfTheStandard) {
  const Blob bytes = fields({{1, 1},           {3, 0}, {16, 2},          {8, 0xF0}, {16, 9},
                             {8, 0xFF},        {1, 0},  // Configuration.
                             {32, 0x3F000000}, {1, 1}, {2, 0},           {1, 1},    {1, 0},
                             {32, 0x40000000}, {1, 1}, {3, 0},           {1, 0},    {16, 9},
                             {32, 0x3F800000}, {8, 1}, {32, 0x40400000}, {1, 0}});
  Stream stream;
  stream.configuration.orchestras = {{{Token::kSymbol, 9}}};
  stream.units = {{0.5, {ScoreLine{NoteLine{{}, 9, 1, {3}}, 2.0F, false, true}}}};
  EXPECT_EQ(readStreamFile(bytes, "").stream, stream);
  EXPECT_EQ(writeRawStream(stream), bytes);
}

TEST(RawStream, KeepsEveryElement) {
  const StreamFile file = readStreamFile(writeRawStream(exampleStream()), "");
  EXPECT_EQ(file.stream, exampleStream());
  EXPECT_FALSE(file.cut);
  EXPECT_FALSE(file.track);
}

TEST(RawStream, APipeIsNotReadPastTheUnitInHand) {
  const Stream stream = exampleStream();
  const Blob bytes = writeRawStream(stream);
  size_t sent = 0;
  BitReader bits([&](std::span<uint8_t> into) -> size_t {
    if (sent == bytes.size()) return 0;
    into[0] = bytes[sent++];
    return 1;
  });
  RawStreamReader reader(bits, "-");
  Stream received{reader.readConfiguration()};
  while (const std::optional<AccessUnit> unit = reader.readUnit()) {
    received.units.push_back(*unit);
    EXPECT_EQ(sent, writeRawStream(received).size());
  }
  EXPECT_EQ(received, stream);
}

TEST(RawStream, EveryCutIsAnErrorOrKeepsTheWholeUnits) {
  const Stream stream = exampleStream();
  const Blob bytes = writeRawStream(stream);
  const size_t configurationSize = writeRawStream({stream.configuration}).size();
  for (size_t size = 1; size < bytes.size(); ++size) {
    const Blob head(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(size));
    if (size < configurationSize) {
      EXPECT_THAT(refusal(head), HasSubstr("configuration is cut short at bit " + std::to_string(size * 8)));
      continue;
    }
    const StreamFile file = readStreamFile(head, "");
    Stream expected = stream;
    while (writeRawStream(expected).size() > size) expected.units.pop_back();
    EXPECT_EQ(file.stream, expected);
    EXPECT_EQ(file.cut.has_value(), writeRawStream(expected) != head) << size;
  }
}

TEST(RawStream, FaultsAreNamedWithTheirOffset) {
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 1}, {20, 0}, {1, 1}, {3, 6}})),
              HasSubstr("chunk type 6 at bit 25"));
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 1}, {20, 1}, {2, 0}, {3, 3}})), HasSubstr("line type 3 at bit 26"));
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 1}, {20, 1}, {2, 0}, {3, 5}, {32, 0x7F800000}})),
              HasSubstr("inf at bit 29"));
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 2}, {32, 0}, {1, 1}, {3, 2}})), HasSubstr("one MIDI file"));
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 4}, {32, 0xFFFFFFFF}})), HasSubstr("limit of 1024 MiB"));
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 4}, {32, 1000000000}})),
              HasSubstr("cut short at bit 40, in the sample bank"));
  EXPECT_THAT(refusal(fields({{1, 1}, {3, 1}, {21, 0}, {32, 0}, {1, 1}, {2, 3}})),
              HasSubstr("event type 3 at bit 58"));
  EXPECT_THAT(refusal({0x00, 0x20, 0x00, 0xCC, 0x2B, 0xC0}), HasSubstr("before the 1999 standard"));
}

TEST(RawStream, LongScoresAndSymbolTablesAreSplit) {
  Stream stream;
  stream.configuration.score.assign((1 << 20) + 1, {EndLine{}});
  stream.configuration.names.assign(1 << 16, "");
  stream.configuration.names.back() = "last";
  EXPECT_TRUE(readStreamFile(writeRawStream(stream), "").stream == stream);
}

TEST(RawStream, WhatCannotBeHeldIsRefusedByName) {
  const auto refuses = [](const Event& event, const std::string& cause) {
    EXPECT_THAT([&] { checkFits(event); }, ThrowsMessage<DoesNotFit>(HasSubstr(cause)));
  };
  refuses(ScoreLine{NoteLine{{}, 0, 1, std::vector<float>(256)}},
          "pfields is 256, but a bitstream holds at most 255");
  refuses(ScoreLine{TableLine{0, 0x70, {}, std::vector<float>(65536)}}, "table line's parameters");
  refuses(ScoreLine{TempoLine{std::numeric_limits<float>::infinity()}}, "finite");
  refuses(SampleChunk{0, 192000}, "rate of a sample is 192000");
}

TEST(Recognise, TextIsNoStream) {
  for (const std::string text : {"instr a() {}", "\xEF\xBB\xBFinstr a() {}", "\xC2\xA0instr a() {}",
                                 "\xFF\xFEi", "//  free text", "\xA0global {}\r\n\x1A"}) {
    EXPECT_FALSE(recognise(Blob(text.begin(), text.end()))) << text;
  }
  EXPECT_EQ(recognise(writeRawStream(exampleStream())), FileKind::Raw);
}

}  // namespace
}  // namespace saol::bitstream
