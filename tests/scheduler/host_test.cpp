// A performance as its host sees it: blocks, input, live events, threads and MIDI.

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>
#include <thread>

#include "formats/midi/file.h"
#include "formats/score/midi_score.h"
#include "tests/scheduler/rig.h"

namespace saol::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

class Host : public Rig {
 protected:
  /// Many overlapping notes whose sum depends on its order, through an effect.
  std::string addCrowd() {
    setPeriod(200);
    for (const char* name : {"a", "b"}) {
      add(name)
          .audio<kEffectBus>([](Lane note) { return std::sin(note.state() += note.pfield()) / 300; })
          ->audioCost = 1000;
    }
    add("effect").receives(kEffectBus).audio([](Lane note) { return note.bus(kEffectBus); })->audioCost =
        1000;
    std::string score = "0.5 end\n";
    for (int note = 0; note < 300; ++note) {
      score += std::to_string(note / 1000.0) + (note % 3 ? " a " : " b ") + std::to_string(note % 17 / 50.0) +
               " " + std::to_string(note / 700.0) + "\n";
    }
    return score;
  }

  void addThrough() {
    add("through").receives(kInput).audio([](Lane note) { return note.bus(kInput); });
  }
};

TEST_F(Host, BlockSizeChangesNoSample) {
  const std::string score = addCrowd();
  const std::vector<float> whole = play(score);
  ASSERT_EQ(whole.size(), 10000U);
  for (const size_t size : {1, 37, 64, 4096}) {
    start(score);
    std::vector<float> joined;
    for (auto block = render(size); !block.empty(); block = render(size))
      joined.insert(joined.end(), block.begin(), block.end());
    EXPECT_EQ(joined, whole) << size;
  }
}

TEST_F(Host, ThreadsChangeNoSample) {
  const std::string score = addCrowd();
  const std::vector<float> alone = play(score);
  for (const uint32_t threads : {0, 2, 3, 7}) {
    options.threads = threads;
    EXPECT_EQ(play(score), alone) << threads;
  }
}

TEST_F(Host, PulledInputIsNotDelayedAndIsWaitedFor) {
  struct Ramp : AudioInput {
    size_t read(float* samples, size_t frames) noexcept override {
      size_t given = 0;
      while (given < frames && next <= 1000) samples[given++] = static_cast<float>(next++) * kUnit;
      return given;
    }
    int next = 1;
  } ramp;
  options.input = &ramp;
  setPeriod(3);
  addThrough();
  std::vector<float> expected(1001);
  std::iota(expected.begin(), expected.end() - 1, 1);
  start("");
  EXPECT_EQ(render(1001), expected);
}

TEST_F(Host, PushedInputIsDelayedAlikeForAnyBlockSize) {
  setPeriod(200);
  addThrough();
  for (const size_t size : {1, 37, 999}) {
    start("");
    std::vector<float> samples(999);
    for (size_t frame = 0; frame < samples.size(); ++frame)
      samples[frame] = static_cast<float>(frame + 1) * kUnit;
    for (size_t frame = 0; frame < samples.size(); frame += size)
      performance->render(&samples[frame], &samples[frame], size);
    for (int frame = 0; frame < 999; ++frame) {
      ASSERT_EQ(samples[frame] / kUnit, std::max<int>(frame + 1 - performance->inputLatency(), 0)) << size;
    }
  }
}

TEST_F(Host, EventsActInTheFirstCycleAtOrAfterTheirFrame) {
  setPeriod(2);
  add("sum").audio([](Lane note) {
    const Engine& engine = note.engine();
    return (1 + engine.globals[4] + engine.params[3] + engine.scene.position[1]) * kUnit;
  });
  options.openEnded = true;
  start("");
  EXPECT_THAT(render(1), ElementsAre(0));
  performance->send(readLiveSasl(sources.add("live", "sum 0.03"), diagnostics), diagnostics);
  EXPECT_TRUE(performance->setControl("level", 10, 3));
  EXPECT_FALSE(performance->setControl("other", 10));
  EXPECT_TRUE(performance->setParam(3, 20, 6));
  performance->setScene({.position = {0, 40}}, 7);
  performance->closeEvents();
  EXPECT_THAT(render(), ElementsAre(0, 1, 1, 11, 11, 31, 31, 71, 71));
  EXPECT_EQ(performance->control("level"), 10);
  EXPECT_EQ(performance->param(3), 20);
  EXPECT_FALSE(performance->param(128));
}

TEST_F(Host, EventsFromAnotherThreadAllArrive) {
  add("count").init([](Lane note) { ++note.engine().params[0]; });
  options.openEnded = options.realTime = true;
  start("");
  const Score note{.events = {{.body = NoteEvent{"count", 0}}}};
  std::thread sender([&] {
    for (int count = 0; count < 5000; ++count) performance->send(note, diagnostics);
    performance->closeEvents();
  });
  while (!render(16).empty()) std::this_thread::yield();
  sender.join();
  EXPECT_EQ(performance->param(0), 5000);
  EXPECT_LT(performance->statistics().memoryBytes, 4096U);
}

TEST_F(Host, SkippingKeepsThePlaceInTheScore) {
  addProbe();
  start("0 probe 0.5 1\n0.49 probe 0 2");
  performance->skip(48);
  EXPECT_THAT(render(), ElementsAre(1, 103, 101));
}

TEST_F(Host, DenormalsAreFlushedOnlyWhileRendering) {
  add("tiny").audio([](Lane note) { return note.pfield() * note.pfield(1) == 0 ? kUnit : 0; });
  EXPECT_THAT(play("0 tiny 0 1e-30 1e-10"), ElementsAre(1));
  volatile float small = 1e-30F;
  EXPECT_GT(small * 1e-10F, 0);
}

TEST_F(Host, PrintedTextIsTakenOnce) {
  descriptor.formats = {"%g at %.2f\n"};
  add("say").init([](Lane note) { note.call(Service::Print, 0, note.pfield(), note[NoteField::Time]); });
  play("0.005 say 0 3\n0.02 say 0 4");
  EXPECT_EQ(performance->takePrinted(), "3 at 0.01\n4 at 0.02\n");
  EXPECT_EQ(performance->takePrinted(), "");
}

TEST_F(Host, AFaultyScoreGivesNoPerformance) {
  addProbe();
  start("0 prob 1\n0 table shape sample -1 \"absent.wav\"");
  EXPECT_FALSE(performance);
  ASSERT_EQ(diagnostics.errorCount(), 2U);
  EXPECT_THAT(diagnostics.all()[1].text, HasSubstr("absent.wav"));
}

class Midi : public Rig {
 protected:
  struct Message {
    int cycle;
    uint8_t status, data1, data2 = 0;
  };

  /// A file with a track for each list, at its default tempo.
  std::vector<float> playTracks(const std::vector<std::vector<Message>>& tracks,
                                const std::string& sasl = "") {
    MidiFile file;
    for (const auto& messages : tracks) {
      MidiTrack& track = file.tracks.emplace_back();
      for (const auto [cycle, status, data1, data2] : messages)
        track.events.push_back({cycle / 50.0, status, data1, data2});
    }
    start({read(sasl), scoreOf(file, "test.mid")});
    return render();
  }

  std::vector<float> playTrack(const std::vector<Message>& messages, const std::string& sasl = "") {
    return playTracks({messages}, sasl);
  }
};

TEST_F(Midi, ANoteOffEndsEveryNoteOfItsKeyAndChannel) {
  addProbe()->presets = {0};
  EXPECT_THAT(playTrack({{0, 0x90, 1, 9}, {1, 0x90, 1, 9}, {1, 0x91, 1, 9}, {2, 0x90, 1, 0}, {3, 0x81, 1}}),
              ElementsAre(1, 3, 203, 101));
}

TEST_F(Midi, AStatedTempoBeatsTheDefault) {
  addProbe()->presets = {0};
  EXPECT_THAT(playTrack({{0, 0x90, 1, 9}, {1, 0x80, 1}}, "0 tempo 60"), ElementsAre(1, 1, 101));
}

TEST_F(Midi, BanksAndProgramsChooseTheInstrument) {
  add("preset").audio([](Lane note) { return note[NoteField::Preset] * kUnit; })->presets = {3, 131};
  EXPECT_THAT(playTrack({{0, 0x90, 1, 9},
                         {1, 0xC0, 3},
                         {1, 0xB0, 0, 1},
                         {1, 0x90, 1, 9},
                         {2, 0xC0, 3},
                         {2, 0x90, 1, 9},
                         {3, 0xC0, 4},
                         {3, 0x90, 1, 9},
                         {3, 0x80, 1}}),
              ElementsAre(0, 3, 134, 134));
}

TEST_F(Midi, TheDraftsTagHoldsUntilAProgramChange) {
  addProbe("a")->draftChannel = 2;
  addProbe("b")->draftChannel = 2;
  EXPECT_THAT(
      playTracks({{}, {{0, 0x90, 1, 9}, {0, 0x91, 2, 9}, {1, 0xC1, 5}, {1, 0x91, 2, 9}, {1, 0x81, 2}}}),
      ElementsAre(4, 204));
}

TEST_F(Midi, ThePedalHoldsNotesWhoeverLiftsIt) {
  addProbe()->presets = {0};
  add("lifter").control([](Lane note) { note.call(Service::SetController, 64, 0.0); });
  EXPECT_THAT(playTrack({{0, 0xB0, 64, 1}, {0, 0x90, 1, 9}, {1, 0xB0, 123}, {2, 0xB0, 64, 0}}),
              ElementsAre(1, 1, 101));
  EXPECT_THAT(playTrack({{0, 0xB0, 64, 1}, {0, 0x90, 1, 9}, {1, 0x80, 1}}, "0.04 lifter 0"),
              ElementsAre(1, 1, 1, 101));
}

TEST_F(Midi, OnlyAllSoundOffCutsATail) {
  addProbe()
      .control([](Lane note) {
        if (note.released() && note.state()++ == 0) note.call(Service::Extend, 0.03);
      })
      ->presets = {0};
  EXPECT_THAT(playTrack({{0, 0x90, 1, 9}, {0, 0x80, 1}, {1, 0x80, 1}, {2, 0xB0, 123}}),
              ElementsAre(101, 1, 1, 101));
  EXPECT_THAT(playTrack({{0, 0x90, 1, 9}, {0, 0xB0, 64, 1}, {1, 0xB0, 120}}), ElementsAre(1, 101));
}

TEST_F(Midi, ScoreNotesSeeTheMasterChannel) {
  add("watch").audio([](Lane note) {
    const auto& controllers = note.controls().controllers;
    return (note[NoteField::Channel] + controllers[7] + 500 * controllers[123] + note.controls().bend -
            8192) *
           kUnit;
  });
  EXPECT_THAT(
      playTracks({{{0, 0xB1, 7, 1}}, {{1, 0xB0, 7, 2}, {2, 0xB0, 123}, {3, 0xE0, 5, 64}}, {{0, 0xB0, 7, 3}}},
                 "0 watch 0.06"),
      ElementsAre(116, 18, 518, 23));
}

TEST_F(Midi, ADeviceIsTheMasterAndClearOfTheFile) {
  add("key").audio([](Lane note) { return note[NoteField::Channel] * kUnit; })->presets = {0};
  options.midiDevice = true;
  start({read("0 key -1"), scoreOf(MidiFile{.tracks = {{}, {}}}, "test.mid")});
  EXPECT_TRUE(performance->sendMidi({0x93, 60, 9, MidiSource::Device}, 1));
  EXPECT_FALSE(performance->sendMidi({0x93, 200, 9, MidiSource::Device}));
  EXPECT_THAT(render(2), ElementsAre(32, 67));
}

TEST_F(Midi, AChildSharesItsParentsTouchButNotItsEnd) {
  add("parent").init([](Lane note) { note.call(Service::StartNote, 1, 0.0, 0.08); })->presets = {0};
  add("child").audio([](Lane note) { return (note[NoteField::Touch] + note[NoteField::Channel]) * kUnit; });
  EXPECT_THAT(playTrack({{0, 0xD2, 10},
                         {0, 0x92, 60, 9},
                         {1, 0xA2, 60, 20},
                         {1, 0x82, 60},
                         {2, 0xA2, 61, 30},
                         {3, 0xD2, 40}}),
              ElementsAre(12, 22, 22, 42, 42));
}

}  // namespace
}  // namespace saol::test
