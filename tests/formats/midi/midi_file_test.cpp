// Standard MIDI Files and RMID files, and the faults that real ones have.

#include "formats/midi/file.h"

#include <gmock/gmock.h>

#include <random>

#include "support/diagnostics.h"
#include "tests/formats/midi/midi_builder.h"
#include "tests/sasbf/bank_builder.h"

namespace saol::test {
namespace {

double secondsAt(const MidiFile& file, double beat) {
  double seconds = 0;
  MidiTempo last;
  for (const MidiTempo& tempo : file.tempos) {
    if (tempo.beat >= beat) break;
    seconds += (tempo.beat - last.beat) * 60 / last.beatsPerMinute;
    last = tempo;
  }
  return seconds + (beat - last.beat) * 60 / last.beatsPerMinute;
}

using testing::ElementsAre;
using testing::FieldsAre;
using testing::HasSubstr;
using testing::IsEmpty;

struct Reading : MidiFile {
  std::vector<std::string> warnings;

  const std::vector<MidiFileEvent>& events(size_t track = 0) const { return tracks.at(track).events; }
};

Reading read(const std::string& file) {
  const SourceManager sources;
  Diagnostics diagnostics(sources);
  Reading reading{readMidiFile(std::vector<uint8_t>(file.begin(), file.end()), "song", diagnostics)};
  for (const Diagnostic& diagnostic : diagnostics.all()) reading.warnings.push_back(diagnostic.text);
  return reading;
}

std::string refusalOf(const std::string& file) {
  try {
    read(file);
    return {};
  } catch (const InputError& error) {
    return error.what();
  }
}

auto isMessage(double beat, int status, int data1, int data2 = 0) {
  return FieldsAre(beat, status, data1, data2, IsEmpty());
}

std::string note() { return after(0, {0x90, 60, 100}) + after(100, {0x80, 60, 0}); }
auto isNote() { return ElementsAre(isMessage(0, 0x90, 60, 100), isMessage(1, 0x80, 60)); }

TEST(MidiFile, ReadsMessagesOfEveryLength) {
  const Reading song = read(
      midiFileOf({after(0, {0xC3, 5}) + after(50, {0xD3, 6}) + after(200, {0xE3, 1, 2}) + endAfter(50)}, 0));
  EXPECT_THAT(song.warnings, IsEmpty());
  EXPECT_THAT(song.events(),
              ElementsAre(isMessage(0, 0xC3, 5), isMessage(0.5, 0xD3, 6), isMessage(2.5, 0xE3, 1, 2)));
  EXPECT_EQ(song.endBeat, 3);
}

TEST(MidiFile, DataByteAbove127IsClampedAndTheTrackStaysInStep) {
  const Reading song = read(midiFileOf({after(0, {0xB0, 7, 255}) + after(0, {0x90, 60, 1}) + endAfter()}));
  EXPECT_THAT(song.warnings, ElementsAre(HasSubstr("above 127")));
  EXPECT_THAT(song.events(), ElementsAre(isMessage(0, 0xB0, 7, 127), isMessage(0, 0x90, 60, 1)));
}

TEST(MidiFile, RunningStatusOutlivesMetaAndExclusiveEvents) {
  const Reading song =
      read(midiFileOf({after(0, {0x90, 60, 1}) + after(0, {0xFF, 1, 1, 'x'}) + after(0, {62, 2}) +
                       after(0, {0xF0, 2, 0x7D, 0xF7}) + after(0, {64, 3}) + endAfter()}));
  EXPECT_THAT(song.events(),
              ElementsAre(isMessage(0, 0x90, 60, 1), isMessage(0, 0x90, 62, 2),
                          FieldsAre(0, 0xF0, 0, 0, ElementsAre(0x7D)), isMessage(0, 0x90, 64, 3)));
}

TEST(MidiFile, PacketsOfAnExclusiveMessageAreJoined) {
  const Reading song =
      read(midiFileOf({after(0, {0xF0, 2, 1, 2}) + after(9, {0xF7, 2, 3, 0xF7}) + endAfter()}));
  EXPECT_THAT(song.events(), ElementsAre(FieldsAre(0, 0xF0, 0, 0, ElementsAre(1, 2, 3))));
}

TEST(MidiFile, MetaEventWithAnImpossibleValueIsSkipped) {
  const Reading song =
      read(midiFileOf({after(0, {0xFF, 0x59, 2, 8, 9}) + tempoAfter(0, 0) + note() + endAfter()}));
  EXPECT_THAT(song.warnings, ElementsAre(HasSubstr("tempo event")));
  EXPECT_THAT(song.events(), isNote());
  EXPECT_EQ(secondsAt(song, 1), 0.5);
}

TEST(MidiFile, TrackLongerThanTheFileGivesItsWholeEvents) {
  std::string file = midiFileOf({note() + after(0, {0x90, 62, 100}) + endAfter()});
  file.resize(file.size() - 5);
  EXPECT_THAT(read(file).warnings, ElementsAre(HasSubstr("longer than the file"), HasSubstr("byte 30")));
  EXPECT_THAT(read(file).events(), isNote());
}

TEST(MidiFile, TrackMayLackItsEnd) {
  const Reading song = read(midiFileOf({note()}));
  EXPECT_THAT(song.warnings, ElementsAre(HasSubstr("no end-of-track")));
  EXPECT_THAT(song.events(), isNote());
  EXPECT_EQ(song.endBeat, 1);
}

TEST(MidiFile, BytesAfterTheEndAndForeignChunksAreSkipped) {
  std::string file = midiFileOf({note() + endAfter() + note(), note() + endAfter()});
  const Reading song = read(file.insert(14, "XFIH" + bigEndian(3, 4) + "abc"));
  EXPECT_THAT(song.warnings, IsEmpty());
  EXPECT_THAT(song.events(0), isNote());
  EXPECT_THAT(song.events(1), isNote());
}

TEST(MidiFile, SmpteTimeIgnoresTempo) {
  const auto seconds = [](int division) {
    const Reading song = read(midiFileOf({tempoAfter(0, 100000) + endAfter(3000)}, 0, division));
    return secondsAt(song, song.endBeat);
  };
  EXPECT_NEAR(seconds(0xE728), 3, 1e-9);      // 25 frames of 40 ticks
  EXPECT_NEAR(seconds(0xE364), 1.001, 1e-9);  // 29.97 frames of 100
}

TEST(MidiFile, TempoOfAnyTrackAppliesToAllAndIs120UntilThen) {
  const Reading song =
      read(midiFileOf({tempoAfter(400, 250000) + endAfter(), tempoAfter(200, 1000000) + endAfter()}));
  EXPECT_DOUBLE_EQ(secondsAt(song, 2), 1);
  EXPECT_DOUBLE_EQ(secondsAt(song, 6), 1 + 2 + 0.5);
}

TEST(MidiFile, TracksOfFormat2FollowOneAnotherEachAtItsOwnTempo) {
  const Reading song = read(midiFileOf({tempoAfter(0, 1000000) + endAfter(200), note() + endAfter()}, 2));
  EXPECT_EQ(song.events(1).front().beat, 2);
  EXPECT_DOUBLE_EQ(secondsAt(song, song.endBeat), 2.5);
}

TEST(MidiFile, HugeDeltaTimeIsHonouredWithAWarning) {
  const Reading song = read(midiFileOf({note() + endAfter(0x0FFFFFFF)}));
  EXPECT_THAT(song.warnings, ElementsAre(HasSubstr("over a minute")));
  EXPECT_DOUBLE_EQ(song.endBeat, 1 + 0x0FFFFFFF / 100.0);
}

TEST(MidiFile, RmidGivesItsSongAndItsBank) {
  using namespace sasbf::test;
  const Blob bank = Dls().file();
  const Reading song = read(riff("RMID", chunk("data", midiFileOf({note() + endAfter()})) + bank));
  EXPECT_THAT(song.events(), isNote());
  EXPECT_EQ(Blob(song.bank.begin(), song.bank.end()), bank);
  EXPECT_THAT(refusalOf(riff("RMID", bank)), HasSubstr("no 'data' chunk"));
}

TEST(MidiFile, IsRefusedWhereNothingCanBePlayed) {
  EXPECT_THAT(refusalOf("This is not a song"), HasSubstr("not a MIDI file"));
  EXPECT_THAT(refusalOf(midiFileOf({})), HasSubstr("no track"));
  EXPECT_THAT(refusalOf(midiFileOf({note()}, 1, 0)), HasSubstr("division"));
}

TEST(MidiFile, DamagedFileIsRefusedOrGivesValidEvents) {
  std::mt19937 random(1);
  size_t events = 0;
  for (int round = 0; round < 2000; ++round) {
    std::string file = midiFileOf({tempoAfter(0, 400000) + note() + after(0, {0xF0, 2, 1, 0xF7}), note()});
    for (int i = 0; i < 3; ++i) file[random() % file.size()] = static_cast<char>(random());
    if (!refusalOf(file).empty()) continue;
    const Reading song = read(file);
    for (const MidiTrack& track : song.tracks) {
      for (const MidiFileEvent& event : track.events) {
        ASSERT_TRUE(event.status >= 0x80 && event.data1 < 128 && event.data2 < 128 &&
                    event.beat <= song.endBeat);
        ++events;
      }
    }
  }
  EXPECT_GT(events, 1000);
}

}  // namespace
}  // namespace saol::test
