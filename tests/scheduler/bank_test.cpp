// Sample banks, with and without an orchestra. These tests play the system's General MIDI bank.

#include <gmock/gmock.h>

#include <cmath>

#include "formats/midi/file.h"
#include "formats/score/midi_score.h"
#include "sasbf/readers/load_bank.h"
#include "tests/scheduler/rig.h"

namespace saol::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr uint32_t kRate = 32000;
constexpr uint8_t kOrgan = 19;

float peakOf(std::span<const float> samples) {
  float peak = 0;
  for (const float sample : samples) peak = std::max(peak, std::abs(sample));
  return peak;
}

class Banks : public Rig {
 protected:
  void SetUp() override {
    const auto path = sasbf::findSystemBank();
    ASSERT_TRUE(path) << sasbf::kHowToGetABank;
    options.bank = sasbf::loadBank(*path, diagnostics);
    options.generalMidiRate = kRate;
  }

  static Score song(std::vector<MidiFileEvent> events, std::vector<MidiTempo> tempos = {}) {
    const double end = events.back().beat;
    events.insert(events.begin(), {0, 0xC0, kOrgan});
    return scoreOf({.tracks = {{std::move(events)}}, .tempos = std::move(tempos), .endBeat = end},
                   "test.mid");
  }

  /// The left channel.
  std::vector<float> playGeneralMidi(const Score& score, size_t blockFrames = 1000) {
    performance = performGeneralMidi({&score, 1}, options, diagnostics);
    std::vector<float> left;
    std::vector<float> block(2 * blockFrames);
    while (const size_t frames = performance->render(nullptr, block.data(), blockFrames)) {
      for (size_t frame = 0; frame < frames; ++frame) left.push_back(block[2 * frame]);
    }
    return left;
  }

  /// It plays the first sample of each period of the default preset, and shows `dur` in params[0].
  void addSampler() {
    setPeriod(kRate / descriptor.controlRate);
    descriptor.usesBank = true;
    auto sampler = add("sampler");
    sampler->presets = {kOrgan, 40};
    sampler
        .init([](Lane note) {
          note.handle() = note.call(Service::StartBankNote, note.pfield(), 100.0, NAN, NAN);
        })
        .control([](Lane note) {
          note.state() = *std::bit_cast<const float*>(note.call(Service::RenderBankNote, note.handle()));
          note.engine().params[0] = note[NoteField::Duration];
        })
        .audio([](Lane note) { return note.state(); });
  }
};

TEST_F(Banks, GeneralMidiFollowsALongTempoMapToTheSample) {
  options.generalMidiEffects = false;
  const std::vector<float> atOnce = playGeneralMidi(song({{0, 0x90, 60, 100}, {1, 0x80, 60}}));
  std::vector<MidiTempo> tempos;
  tempos.reserve(600);
  for (int change = 0; change < 600; ++change) tempos.push_back({change / 70.0, change % 2 ? 900.0 : 45.0});
  // 300 times a 70th of a beat at each tempo take 6 s.
  const std::vector<float> later =
      playGeneralMidi(song({{600 / 70.0, 0x90, 60, 100}, {20, 0x80, 60}}, tempos));

  const auto onset = [](const std::vector<float>& samples) {
    return std::ranges::find_if(samples, [](float sample) { return sample != 0; }) - samples.begin();
  };
  EXPECT_EQ(onset(later) - onset(atOnce), 6 * kRate);
}

TEST_F(Banks, GeneralMidiReleasesStuckNotesAndEndsAlikeForAnyBlockSize) {
  const Score score = song({{0, 0x90, 60, 100}, {1, 0xB0, 64, 127}});
  const std::vector<float> samples = playGeneralMidi(score);
  EXPECT_GT(peakOf(samples), 0.01);
  EXPECT_GT(samples.size(), kRate / 2);
  EXPECT_LT(samples.size(), 8 * kRate);
  EXPECT_LT(peakOf(std::span(samples).last(100)), 1e-4);
  EXPECT_EQ(playGeneralMidi(score, 37), samples);
}

TEST_F(Banks, GeneralMidiWarnsOfAMissingPreset) {
  playGeneralMidi(song({{0, 0xB0, 0, 77}, {0, 0xC0, 1}, {0, 0x90, 60, 100}, {0.1, 0x80, 60}}));
  EXPECT_THAT(reports(), ElementsAre(HasSubstr("77")));
}

TEST_F(Banks, AVoiceExtendsItsNoteThroughTheRelease) {
  addSampler();
  const std::vector<float> samples = play("0 sampler 0.5 60");
  EXPECT_GT(peakOf(std::span(samples).subspan(kRate / 2, kRate / 10)), 1);
  EXPECT_LT(peakOf(std::span(samples).last(100)), 0.1);
  EXPECT_NEAR(*performance->param(0), static_cast<double>(samples.size()) / kRate - 0.01, 1e-4);
  EXPECT_THAT(reports(), ElementsAre());
}

TEST_F(Banks, OnlyAVoiceFromMidiFollowsItsControllers) {
  addSampler();
  const MidiFileEvent mute{0, 0xB0, 7, 0};
  start({song({{0, 0x90, 60, 100}, {1, 0x80, 60}})});
  EXPECT_GT(peakOf(render()), 10);
  start({song({mute, {0, 0x90, 60, 100}, {1, 0x80, 60}})});
  EXPECT_LT(peakOf(render()), 0.1);
  start({song({mute}), read("0 sampler 1 60")});
  EXPECT_GT(peakOf(render()), 10);
}

TEST_F(Banks, AnOrchestraThatNeedsABankSaysSo) {
  addSampler();
  options.bank = nullptr;
  start("0 sampler 1 60");
  EXPECT_FALSE(performance);
  EXPECT_THAT(diagnostics.all().back().text, HasSubstr("needs a sample bank"));
}

}  // namespace
}  // namespace saol::test
