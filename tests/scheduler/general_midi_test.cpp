// Songs played with no orchestra (object types 1 and 2): when events act, and when the song ends.

#include <gmock/gmock.h>

#include <algorithm>

#include "formats/midi/file.h"
#include "formats/score/midi_score.h"
#include "sasbf/readers/load_bank.h"
#include "scheduler/performance.h"
#include "tests/formats/midi/midi_builder.h"
#include "tests/sasbf/bank_builder.h"

namespace saol::test {
namespace {

using namespace sasbf::test;
using sasbf::Parameter;

constexpr int kReleaseOfOneSecond = 0;

struct Rendering {
  std::vector<float> left;
  std::vector<RunTimeReport> reports;

  double seconds() const { return static_cast<double>(left.size()) / kRate; }
  float at(double seconds) const { return left.at(static_cast<size_t>(seconds * kRate)); }
  ptrdiff_t firstSound() const {
    return std::ranges::find_if(left, [](float sample) { return sample != 0; }) - left.begin();
  }
};

Rendering render(const std::vector<std::string>& tracks, int release = -12000, size_t blockFrames = 1000) {
  const SourceManager sources;
  Diagnostics diagnostics(sources);
  const std::string song = midiFileOf(tracks);
  const Score score =
      scoreOf(readMidiFile(std::vector<uint8_t>(song.begin(), song.end()), "song", diagnostics), "song");
  const Blob bank = soundFontOf(steady(), {{Parameter::VolEnvRelease, release}}).file();
  PerformanceOptions options;
  options.bank = sasbf::loadBank({bank.begin(), bank.end()}, "bank", diagnostics);
  const auto performance = performGeneralMidi({&score, 1}, options, diagnostics);

  Rendering rendering;
  std::vector<float> block(2 * blockFrames);
  for (size_t frames = blockFrames; frames == blockFrames;) {
    frames = performance->render(nullptr, block.data(), blockFrames);
    for (size_t frame = 0; frame < frames; ++frame) rendering.left.push_back(block[2 * frame]);
  }
  rendering.reports = performance->takeReports();
  return rendering;
}

std::string press(uint32_t ticks) { return after(ticks, {0x90, 60, 100}); }
std::string lift(uint32_t ticks) { return after(ticks, {0x80, 60, 0}); }

TEST(GeneralMidi, EventsActAtTheirFrameThroughTheTempoMap) {
  EXPECT_EQ(render({press(2) + endAfter(10)}).firstSound(), 441);
  EXPECT_EQ(render({press(4) + endAfter(10), tempoAfter(2, 1000000) + endAfter()}).firstSound(), 3 * 441);
}

TEST(GeneralMidi, TracksShareTheirChannels) {
  const Rendering song = render({press(0) + endAfter(100), lift(50) + endAfter()});
  EXPECT_GT(song.at(0.24), 0);
  EXPECT_EQ(song.at(0.26), 0);
}

TEST(GeneralMidi, SongLastsToItsEndOfTrack) {
  EXPECT_NEAR(render({press(0) + lift(20) + endAfter(180)}).seconds(), 1.005, 0.005);
}

TEST(GeneralMidi, TailsAreRenderedUntilTheyAreInaudible) {
  const Rendering song = render({press(0) + lift(20) + endAfter()}, kReleaseOfOneSecond);
  EXPECT_NEAR(song.seconds(), 1, 0.1);
  EXPECT_LT(song.at(song.seconds() - 0.01), 1e-5);
}

TEST(GeneralMidi, NotesAndPedalsLeftDownAreReleasedAtTheEnd) {
  EXPECT_NEAR(render({after(0, {0xB0, 64, 127}) + press(0) + endAfter(100)}).seconds(), 0.51, 0.01);
}

TEST(GeneralMidi, BlockSizeChangesNeitherSamplesNorLength) {
  const std::vector<std::string> song = {press(1) + after(3, {0xB0, 7, 50}) + lift(9) + endAfter()};
  EXPECT_EQ(render(song, -3000, 7).left, render(song, -3000, 4096).left);
}

TEST(GeneralMidi, MissingPresetIsOneWarning) {
  const Rendering song = render({after(0, {0xC0, 9}) + press(0) + press(10) + endAfter(10)});
  ASSERT_EQ(song.reports.size(), 1);
  EXPECT_EQ(song.reports[0].severity, Severity::Warning);
  EXPECT_THAT(song.reports[0].text, testing::HasSubstr("no program 9"));
}

}  // namespace
}  // namespace saol::test
