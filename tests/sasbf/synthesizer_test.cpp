// MIDI functions (draft 5.9.4.2), General MIDI with its extensions, and the notes of `sasbf()`.

#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <random>

#include "sasbf/bank/selection.h"
#include "sasbf/synth/bank_note.h"
#include "support/diagnostics.h"
#include "tests/sasbf/player.h"

namespace saol::sasbf::test {
namespace {

using enum Parameter;
using testing::HasSubstr;

/// Each note adds 1 to the sound for as long as it is held.
Player organ(const std::vector<Generator>& generators = {}) {
  return Player(soundFontOf(steady(), generators).file());
}

long notesOn(Player& player) { return std::lround(player.listen().at(0.05)); }

const std::vector<uint8_t> kGeneralMidiOn = {0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7};
const std::vector<uint8_t> kXgOn = {0x43, 0x10, 0x4C, 0, 0, 0x7E, 0};

TEST(Notes, StartOnTheirExactFrame) {
  const Signal first = organ().press().play(0.01).left;
  EXPECT_EQ(organ().wait(37.0 / kRate).press().play(0.01).left, first);
  EXPECT_GT(first[0], 0);
}

TEST(Notes, VelocityZeroIsANoteOff) { EXPECT_EQ(notesOn(organ().press().press(62).press(60, 0)), 1); }

TEST(Notes, SecondNoteOnReleasesTheFirstSoNothingSticks) {
  Player player = organ();
  EXPECT_EQ(notesOn(player.press().wait(0.05).press()), 1);
  EXPECT_EQ(notesOn(player.lift()), 0);
}

TEST(Notes, TailGoesOnWhenTheKeyIsStruckAgain) {
  EXPECT_EQ(notesOn(organ({{VolEnvRelease, 8000}}).press().wait(0.05).press()), 2);
}

TEST(Notes, ExclusiveClassFadesEarlierNotesAndSparesLayers) {
  SoundFont font = soundFontOf(steady(), {{ExclusiveClass, 1}, {VolEnvRelease, 8000}});
  font.instruments[0].push_back(font.zone());
  Player player(font.file());
  EXPECT_EQ(notesOn(player.press(46)), 2);
  const Sound change = player.press(42).play(0.4).between(0.002, 0.4);
  EXPECT_LT(largestStepOf(change.left), 0.002);
  EXPECT_NEAR(decibels(change.at(0.077) / 2 - 1), -24, 0.5);  // A quarter of -2000 timecents.
  EXPECT_EQ(player.synthesizer().voiceCount(), 2);
  EXPECT_EQ(notesOn(player.on(1).press(42).wait(0.4)), 4);
}

TEST(Pedals, SustainHoldsEveryNote) {
  Player player = organ();
  EXPECT_EQ(notesOn(player.press(60).control(kSustain, 64).press(62).lift(60).lift(62).press(64)), 3);
  EXPECT_EQ(notesOn(player.control(kSustain, 63)), 1);
}

TEST(Pedals, SostenutoIs66AndHoldsOnlyTheKeysThatWereDown) {
  Player player = organ();
  EXPECT_EQ(notesOn(player.press(60).control(66, 127).press(62).lift(60).lift(62)), 1);
  EXPECT_EQ(notesOn(player.control(kSustain, 127).control(kSustain, 0)), 1);
  EXPECT_EQ(notesOn(player.control(66, 0)), 0);
}

TEST(Modes, AllNotesOffHeedsThePedalAndAllSoundOffDoesNot) {
  Player player = organ();
  EXPECT_EQ(notesOn(player.press(60).press(62).control(kAllNotesOff, 0)), 0);
  EXPECT_EQ(notesOn(player.control(kSustain, 127).press().control(kAllNotesOff, 0)), 1);
  EXPECT_EQ(notesOn(player.control(kAllSoundOff, 0)), 0);
}

TEST(Modes, MonoPlaysOneNoteAtATime) {
  Player player = organ();
  EXPECT_EQ(notesOn(player.control(kMonoOn, 1).press(60).press(62)), 1);
  EXPECT_EQ(notesOn(player.control(kPolyOn, 0).press(60).press(62)), 2);
}

TEST(Controllers, PortamentoGlidesFromTheLastKey) {
  Player player(SoundFont().file());
  player.control(kPortamento, 127).control(kPortamentoTime, 64).press(60).wait(0.1).lift(60);
  const Sound glide = player.press(72).play(0.5);
  EXPECT_NEAR(glide.between(0.15, 0.17).cents(), 600, 10);
  EXPECT_NEAR(glide.between(0.35, 0.5).cents(), 1200, 0.1);
}

TEST(Controllers, RegisteredParametersTuneSoundingNotes) {
  Player player(SoundFont().file());
  EXPECT_NEAR(player.press().bend(12288).listen().cents(), 100, 0.05);
  EXPECT_NEAR(player.parameter(Rpn::BendRange, 7, 50).listen().cents(), 375, 0.05);
  EXPECT_NEAR(player.bend(8192).parameter(Rpn::FineTuning, 96).listen().cents(), 50, 0.05);
  EXPECT_NEAR(player.parameter(Rpn::CoarseTuning, 61).listen().cents(), -250, 0.05);
  EXPECT_NEAR(player.control(kDataIncrement, 0).listen().cents(), -150, 0.05);
  EXPECT_NEAR(player.control(kNrpnLow, 2).control(kDataEntry, 0).listen().cents(), -150, 0.05);
}

TEST(Controllers, ResetKeepsVolumePanAndBendRange) {
  Player player(SoundFont().file());
  player.control(kVolume, 90).control(kPan, 40).parameter(Rpn::BendRange, 12);
  const Sound before = player.audition();
  player.bend(0)
      .control(kModulationWheel, 99)
      .send(midi::Command::ChannelPressure, 99)
      .control(kExpression, 9);
  player.control(kSustain, 127).press(70).lift(70).control(kResetControllers, 0).wait(0.05);
  EXPECT_EQ(player.control(kDataEntry, 1).audition().left, before.left);
  EXPECT_NEAR(player.bend(0).audition().cents(), -1200, 0.05);
}

TEST(Controllers, ResetMessageStartsASongAfresh) {
  Player player(SoundFont().file());
  player.parameter(Rpn::BendRange, 12).control(kPan, 0).control(kExpression, 9).press(70);
  const Sound sound = player.exclusive(kGeneralMidiOn).bend(0).audition();
  EXPECT_NEAR(sound.cents(), -200, 0.05);
  EXPECT_NEAR(sound.level(), 2 * decibels(100.0 / 127), 0.01);
  EXPECT_EQ(sound.left, sound.right);
}

TEST(Exclusive, MasterVolumeActsAndUnknownMessagesDoNot) {
  Player player(SoundFont().file());
  EXPECT_NEAR(player.exclusive({0x7D, 1, 2, 3, 4, 5}).exclusive({}).exclusive({0x41}).audition().level(), 0,
              0.01);
  EXPECT_NEAR(player.exclusive({0x7F, 0x7F, 4, 1, 0, 64}).audition().level(), -12.04, 0.01);
}

TEST(Exclusive, MasterAndScaleTuningAdd) {
  Player player(SoundFont().file());
  EXPECT_NEAR(player.exclusive({0x7F, 0x7F, 4, 3, 0, 96}).audition().cents(), 50, 0.05);
  EXPECT_NEAR(player.exclusive({0x7F, 0x7F, 4, 4, 0, 66}).audition().cents(), 250, 0.05);
  player.exclusive({0x7E, 0x7F, 8, 8, 0, 0, 1, 64, 44, 64, 64, 64, 64, 64, 64, 64, 64, 64, 64});
  EXPECT_NEAR(player.audition(73).cents(), 1300 + 250 - 20, 0.05);
  EXPECT_NEAR(player.on(1).audition(73).cents(), 1300 + 250, 0.05);
}

/// Its presets are told apart by their pitch, in cents.
class Presets : public testing::Test {
 protected:
  enum : uint8_t { kPiano = 0, kFlute = 10, kFluteVariation = 20, kStandardKit = 30, kRoomKit = 40 };

  static Blob bank() {
    const auto preset = [](int bank, int program, int cents) {
      return PresetRecord{bank, program, {{{{FineTune, cents}}}}};
    };
    return SoundFont{.presets = {preset(0, 0, kPiano), preset(0, 73, kFlute), preset(8, 73, kFluteVariation),
                                 preset(128, 0, kStandardKit), preset(128, 8, kRoomKit)}}
        .file();
  }

  long heard() { return std::lround(player.audition().cents()); }
  long choose(int bank, int program) {
    player.control(kBankSelect, bank).program(program);
    return heard();
  }
  std::string warning() {
    const auto missing = player.synthesizer().takeMissingPreset();
    return missing ? describe(*missing) : "";
  }

  Player player{bank()};
};

TEST_F(Presets, BankSelectWaitsForTheProgramChange) {
  EXPECT_EQ(choose(0, 73), kFlute);
  player.control(kBankSelect, 8);
  EXPECT_EQ(heard(), kFlute);
  EXPECT_EQ(choose(8, 73), kFluteVariation);
  EXPECT_EQ(warning(), "");
}

TEST_F(Presets, MissingBankFallsBackWithOneWarning) {
  EXPECT_EQ(choose(3, 73), kFlute);
  EXPECT_EQ(choose(3, 73), kFlute);
  EXPECT_EQ(warning(), "the bank has no program 73 of bank 3; playing program 73 of bank 0");
  EXPECT_EQ(warning(), "");
}

TEST_F(Presets, MissingProgramIsSilent) {
  EXPECT_TRUE(player.program(5).audition().silent());
  EXPECT_THAT(warning(), HasSubstr("its notes are silent"));
}

TEST_F(Presets, MissingKitFallsBackToTheStandardOne) {
  player.on(9);
  EXPECT_EQ(choose(0, 8), kRoomKit);
  EXPECT_EQ(choose(0, 25), kStandardKit);
  EXPECT_THAT(warning(), HasSubstr("no drum kit 25"));
}

TEST_F(Presets, ChannelTenStaysDrumsThroughABankSelect) {
  player.on(9);
  for (const int bank : {0, 1, 8, 127}) EXPECT_EQ(choose(bank, 0), kStandardKit) << bank;
}

TEST_F(Presets, XgHasTwoDrumBanksAndVariationsOnController32) {
  EXPECT_EQ(choose(127, 0), kPiano);
  player.exclusive(kXgOn);
  EXPECT_EQ(choose(127, 8), kRoomKit);
  EXPECT_EQ(choose(126, 0), kStandardKit);
  player.control(kBankSelectLow, 8);
  EXPECT_EQ(choose(0, 73), kFluteVariation);
}

TEST_F(Presets, GeneralMidi2NamesDrumsAndMelodyByBank) {
  EXPECT_EQ(choose(120, 8), kRoomKit);
  EXPECT_EQ(choose(122, 0), kPiano);
  player.on(9);
  EXPECT_EQ(choose(121, 73), kFlute);
  player.control(kBankSelectLow, 8);
  EXPECT_EQ(choose(121, 73), kFluteVariation);
}

TEST_F(Presets, GsRhythmPartPlaysTheStandardKitAtOnce) {
  player.on(1).program(73).exclusive({0x41, 0x10, 0x42, 0x12, 0x40, 0x12, 0x15, 1, 0x18});
  EXPECT_EQ(heard(), kStandardKit);
  player.on(9).exclusive({0x41, 0x10, 0x42, 0x12, 0x40, 0x10, 0x15, 0, 0x1B});
  EXPECT_EQ(heard(), kPiano);
}

TEST(Polyphony, PlaysAtLeast256Voices) {
  Player player = organ();
  for (int note = 0; note < 256; ++note) player.on(note / 64).press(note % 64);
  EXPECT_EQ(notesOn(player), 256);
  EXPECT_EQ(player.synthesizer().stolenVoices(), 0);
}

TEST(Polyphony, StealsTheQuietestVoiceWithoutAClick) {
  Player player(soundFontOf(steady(), {{VolEnvAttack, -4000}}).file(), {.effects = false, .voiceLimit = 3});
  player.press(60).press(61, 90).press(62).wait(0.2);
  const Sound sound = player.press(63).play(0.2);
  EXPECT_LT(largestStepOf(sound.left), 0.003);
  EXPECT_NEAR(sound.left.back(), 3, 1e-3);
  EXPECT_EQ(player.synthesizer().stolenVoices(), 1);
}

TEST(Polyphony, SurvivesAFloodOfNotesInOneInstant) {
  Player player(soundFontOf(steady()).file(), {.effects = false, .voiceLimit = 8});
  player.control(kSustain, 127);
  for (int note = 0; note < 1000; ++note) player.press(note % 128);
  EXPECT_EQ(notesOn(player), 8);
}

TEST(Effects, ReverbRingsInStereoAndDiesAway) {
  Player player(soundFontOf(sine(), {{ReverbSend, 1000}}).file(), {});
  const Sound tail = player.press().wait(0.2).lift().wait(0.05).play(1);
  EXPECT_GT(tail.between(0, 0.2).level(), -25);
  EXPECT_LT(tail.between(0.8, 1).level(), tail.between(0, 0.2).level() - 15);
  EXPECT_GT(largestDifference(tail.left, tail.right), 0.01);
  EXPECT_FALSE(player.synthesizer().silent());
  EXPECT_TRUE(player.wait(3).synthesizer().silent());
}

TEST(Effects, DieAwayAtEveryRate) {
  for (const uint32_t rate : {4000, 22050, 96000}) {
    Player player(soundFontOf(sine(), {{ReverbSend, 1000}, {ChorusSend, 1000}}).file(), {.sampleRate = rate});
    EXPECT_LT(peakOf(player.press().play(0.5).left), 10) << rate;
    EXPECT_TRUE(player.lift().wait(4).synthesizer().silent()) << rate;
  }
}

TEST(Effects, ChorusSweepsWithoutClicks) {
  const Sound sound = Player(soundFontOf(sine(), {{ChorusSend, 1000}}).file(), {}).press().wait(0.1).play(3);
  Signal curvature(sound.left.size() - 2);
  for (size_t i = 0; i < curvature.size(); ++i)
    curvature[i] = sound.left[i] - 2 * sound.left[i + 1] + sound.left[i + 2];
  EXPECT_LT(peakOf(curvature), 1.1 * peakOf(sound.left) * std::pow(2 * M_PI * kSineHertz / kRate, 2));
}

TEST(Effects, ChorusAddsDelayedCopies) {
  const Sound sound = Player(soundFontOf(steady(), {{ChorusSend, 1000}}).file(), {}).press().play(0.1);
  EXPECT_NEAR(sound.at(0.005), 1, 1e-4);
  EXPECT_GT(sound.at(0.05), 1.5);
}

TEST(Effects, HearOnlyWhatIsSentToThem) {
  const Blob bank = SoundFont().file();
  const Sound dry = Player(bank).control(kReverbSend, 127).control(kChorusSend, 127).audition();
  EXPECT_EQ(Player(bank, {}).audition().left, dry.left);
  EXPECT_NE(Player(bank, {}).control(kReverbSend, 127).audition().left, dry.left);
  EXPECT_NE(Player(bank, {}).control(kChorusSend, 127).audition().left, dry.left);
}

TEST(Synthesizer, BlockSizeChangesNothing) {
  const Blob bank = soundFontOf(sine(), {{Cutoff, 8000}, {ReverbSend, 300}, {VolEnvRelease, -2000}}).file();
  const auto render = [&](size_t blockFrames) {
    constexpr size_t kStep = 333;
    Player player(bank, {});
    Signal out(2 * kStep * 20);
    for (int step = 0; step < 20; ++step) {
      player.press(50 + step).lift(45 + step).bend(400 * step);
      for (size_t done = 0; done < kStep; done += blockFrames) {
        player.synthesizer().render(&out[2 * (step * kStep + done)], std::min(blockFrames, kStep - done));
      }
    }
    return out;
  };
  EXPECT_EQ(render(1), render(1000));
  EXPECT_EQ(render(50), render(1000));
}

TEST(Bank, EarlierOneOfAStackHidesOnlyThePresetsThatItHas) {
  const std::shared_ptr<const Bank> banks[] = {load(Dls{{{0x7900, 1}}}.file()).bank, nullptr,
                                               load(SoundFont{.presets = {{0, 0}, {0, 1}}}.file()).bank};
  const auto stack = stackBanks(banks);
  EXPECT_EQ(choosePreset(*stack, {.program = 1}).collection, banks[0]->collections[0].get());
  EXPECT_EQ(choosePreset(*stack, {.program = 0}).collection, banks[2]->collections[0].get());
}

TEST(Bank, MissingFileIsAnError) {
  const SourceManager sources;
  Diagnostics diagnostics(sources);
  EXPECT_THAT([&] { loadBank("no/such.sf2", diagnostics); },
              testing::ThrowsMessage<InputError>(HasSubstr("No such file")));
}

TEST(Bank, DamagedFileIsRefusedOrPlaysFiniteSamples) {
  SoundFont font{.samples = {{sine(40, 10), 10, 30}}};
  font.zone() = {{kLooped, {Cutoff, 8000}, {Resonance, 100}, {ModLfoToPitch, 50}}, {{2, Pan, 100}}};
  const Blob blocks = articulation(2, {{0, 0, 0x500, 8000}, {1, 0, 3, 50}, {2, 0, 0x206, -100}});
  const Dls dls{{{.more = blocks}}, {{.data = pcm(sine(40, 10)), .sample = WaveSample{60, 0, 0, 10, 20}}}};
  std::mt19937 random(1);
  int played = 0;
  for (int round = 0; round < 2000; ++round) {
    Blob file = round % 2 == 0 ? font.file() : dls.file();
    for (int i = 0; i < 3; ++i) file[random() % file.size()] = static_cast<char>(random());
    if (round % 10 < 2) file.resize(random() % file.size());
    if (!refusalOf(file).empty()) continue;
    ASSERT_LT(peakOf(Player(file).press().play(0.01).left), 1e6) << round;
    ++played;
  }
  EXPECT_GT(played, 500);
}

class SasbfNote : public testing::Test {
 protected:
  BankNote& start(const NoteRequest& request) {
    storage_.resize(BankNote::bytesNeeded(*bank_, request, channel) / sizeof(double) + 1);
    return *BankNote::start(storage_.data(), *bank_, request, channel, kRate);
  }

  /// The last frame of a tenth of a second.
  static Signal frameOf(BankNote& note) {
    Signal frames(kRate / 10 * BankNote::kChannels);
    note.render(frames.data(), kRate / 10);
    return {frames.end() - BankNote::kChannels, frames.end()};
  }

  Channel channel;

 private:
  std::shared_ptr<const Bank> bank_ =
      load(soundFontOf(steady(), {{Pan, 500}, {ReverbSend, 300}, {VolEnvRelease, -2400}}).file()).bank;
  std::vector<double> storage_;
};

TEST_F(SasbfNote, FollowsItsChannelAndFeedsTheSends) {
  BankNote& note = start({60, 127});
  EXPECT_NEAR(frameOf(note)[1], 0.5 * std::pow(100.0 / 127, 2), 1e-5);
  channel.setController(kVolume, 127);
  channel.setController(kChorusSend, 64);
  EXPECT_THAT(frameOf(note), testing::Pointwise(testing::FloatNear(1e-5F), Signal{0, 0.5F, 0.15F, 0.05F}));
}

TEST_F(SasbfNote, FinishesAtTheEndOfItsRelease) {
  BankNote& note = start({60, 127});
  frameOf(note);
  note.release();
  EXPECT_GT(frameOf(note)[1], 0);
  EXPECT_FALSE(note.finished());
  frameOf(note);
  EXPECT_EQ(frameOf(note), Signal(4));
  EXPECT_TRUE(note.finished());
}

TEST_F(SasbfNote, IsSilentWithoutAPresetOrAVelocity) {
  EXPECT_FALSE(start({60, 127, {.program = 9}}).hasPreset());
  EXPECT_TRUE(start({60, 127, {.program = 9}}).finished());
  EXPECT_TRUE(start({60, 0}).finished());
}

TEST_F(SasbfNote, BanksCountFromOneAnd129IsTheKits) {
  EXPECT_EQ(sasbfAddress(5, 1), (PresetAddress{false, 0, 0, 5}));
  EXPECT_EQ(sasbfAddress(5, 9), (PresetAddress{false, 8, 0, 5}));
  EXPECT_EQ(sasbfAddress(8, 129), (PresetAddress{true, 0, 0, 8}));
}

}  // namespace
}  // namespace saol::sasbf::test
