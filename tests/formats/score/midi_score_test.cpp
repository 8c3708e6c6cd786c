#include <gmock/gmock.h>

#include "formats/score/midi_score.h"

namespace saol {
namespace {

using testing::ElementsAre;

TEST(MidiBytes, KeepRunningStatusAndSkipWhatMeansNothing) {
  MidiByteParser parser(MidiSource::Device, 2);
  using Bytes = std::vector<uint8_t>;
  EXPECT_TRUE(parser.parse(Bytes{5, 0xF8, 0xF2, 1, 2, 0xFF, 0x01, 1, 0x90, 0x90, 60}).empty());
  const auto events =
      parser.parse(Bytes{61, 100, 0xFF, 0x51, 3, 0x07, 0xA1, 0x20, 62, 0, 0xF0, 1, 2, 0xF7, 0xC3, 7});
  ASSERT_EQ(events.size(), 5U);
  EXPECT_EQ(std::get<MidiEvent>(events[0].body).track, 2U);
  EXPECT_EQ(std::get<TempoEvent>(events[1].body).beatsPerMinute, 120);
  EXPECT_EQ(std::get<MidiEvent>(events[2].body).status, 0x90);
  EXPECT_THAT(std::get<MidiEvent>(events[3].body).exclusive, ElementsAre(1, 2));
  EXPECT_EQ(std::get<MidiEvent>(events[4].body).data1, 7);
}

}  // namespace
}  // namespace saol
