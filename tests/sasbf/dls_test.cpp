// DLS files of Level 1 and 2 (5.13), and the faults that real ones have.

#include <gmock/gmock.h>

#include <bit>
#include <cmath>

#include "tests/sasbf/player.h"

namespace saol::sasbf::test {
namespace {

using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

enum : uint16_t { kNone, kModLfo, kVelocity, kKey, kEg1, kEg2, kWheel, kPressure = 8, kVibLfo, kCc = 0x80 };

enum : uint16_t {
  kToGain = 1,
  kToPitch = 3,
  kToPan = 4,
  kToModLfoRate = 0x104,
  kToModLfoDelay,
  kToVibLfoRate = 0x114,
  kToVibLfoDelay,
  kToEg1Attack = 0x206,
  kToEg1Decay,
  kToEg1Release = 0x209,
  kToEg1Sustain,
  kToEg1Delay,
  kToEg1Hold,
  kToEg1Shutdown,
  kToEg2Attack = 0x30A,
  kToEg2Decay,
  kToEg2Release = 0x30D,
  kToEg2Sustain,
  kToEg2Hold = 0x310,
  kToCutoff = 0x500,
  kToResonance,
};

constexpr double kNoTime = -32768;

Connection constant(uint16_t destination, double value) { return {kNone, kNone, destination, value}; }

Dls articulated(int level, const std::vector<Connection>& blocks, const Points& points = sine()) {
  return {.instruments = {{.more = articulation(level, blocks)}}, .waves = {{pcm(points)}}};
}

Sound audition(const Dls& dls, int key = 60, int velocity = 127) {
  return Player(dls.file()).audition(key, velocity);
}

/// An instrument that is known by its pitch.
DlsInstrument tuned(uint32_t bank, int program, int cents) {
  return {bank, program, {{.sample = WaveSample{.fineTune = cents}}}};
}

Sound phraseOn(const Blob& bank) {
  Player player(bank);
  Sound all;
  const auto record = [&](Player& playing, double seconds) {
    const Sound part = playing.play(seconds);
    all.left.insert(all.left.end(), part.left.begin(), part.left.end());
    all.right.insert(all.right.end(), part.right.begin(), part.right.end());
  };
  record(player.press(55, 100), 0.4);
  record(player.control(kVolume, 90).control(kExpression, 110).press(72, 80), 0.4);
  record(player.bend(12000).control(kModulationWheel, 96), 0.3);
  record(player.lift(55).lift(72), 0.6);
  return all;
}

TEST(Dls, SoundsLikeTheSameInstrumentAsASoundFont) {
  Points wave = sine();
  for (size_t i = 0; i < wave.size(); ++i) wave[i] = static_cast<int16_t>(wave[i] / 2 + i % 50 * 200 - 5000);

  using enum Parameter;
  SoundFont font = soundFontOf(wave, {{LoopMode, 3},
                                      {RootKey, 64},
                                      {FineTune, 15},
                                      {Attenuation, 100},
                                      {Pan, -200},
                                      {Cutoff, 9000},
                                      {Resonance, 60},
                                      {VolEnvDelay, -7000},
                                      {VolEnvAttack, -4000},
                                      {VolEnvHold, -5000},
                                      {VolEnvDecay, 600},
                                      {VolEnvSustain, 240},
                                      {VolEnvRelease, -1000},
                                      {ModEnvAttack, -12000},
                                      {ModEnvHold, -4000},
                                      {ModEnvDecay, -1200},
                                      {ModEnvSustain, 600},
                                      {ModEnvRelease, -1500},
                                      {ModEnvToCutoff, 1800},
                                      {ModEnvToPitch, 0},
                                      {ModLfoDelay, -3000},
                                      {ModLfoFrequency, -500},
                                      {ModLfoToVolume, 30},
                                      {ModLfoToCutoff, 300},
                                      {VibLfoDelay, -2000},
                                      {VibLfoFrequency, -900},
                                      {VibLfoToPitch, 20},
                                      {KeyToVolEnvDecay, 25}});
  Dls dls = articulated(2,
                        {constant(kToPan, -200),
                         constant(kToCutoff, 9000),
                         constant(kToResonance, 60),
                         constant(kToEg1Delay, -7000),
                         constant(kToEg1Attack, -4000),
                         constant(kToEg1Hold, -5000),
                         constant(kToEg1Decay, 600 + 60 * 25),
                         {kKey, kNone, kToEg1Decay, -128 * 25},
                         constant(kToEg1Sustain, 750),
                         constant(kToEg1Release, -1000),
                         constant(kToEg2Attack, -12000),
                         constant(kToEg2Hold, -4000),
                         constant(kToEg2Decay, -1200),
                         constant(kToEg2Sustain, 400),
                         constant(kToEg2Release, -1500),
                         {kEg2, kNone, kToCutoff, 1800},
                         constant(kToModLfoDelay, -3000),
                         constant(kToModLfoRate, -500),
                         {kModLfo, kNone, kToGain, 30},
                         {kModLfo, kNone, kToCutoff, 300},
                         constant(kToVibLfoDelay, -2000),
                         constant(kToVibLfoRate, -900),
                         {kVibLfo, kNone, kToPitch, 20},
                         {kVibLfo, kCc + 1, kToPitch, 50}},
                        wave);
  dls.region().sample = WaveSample{.unityKey = 64, .fineTune = 15, .gain = -40, .loopType = 1};

  const Sound fromFont = phraseOn(font.file());
  const Sound fromDls = phraseOn(dls.file());
  EXPECT_GT(peakOf(fromFont.left), 0.2);
  EXPECT_LT(largestDifference(fromFont.left, fromDls.left), 1e-5);
  EXPECT_LT(largestDifference(fromFont.right, fromDls.right), 1e-5);
}

TEST(Dls, ChunksComeInAnyOrder) {
  Player player(Dls{.tableComesLast = true}.file());
  EXPECT_THAT(player.warnings(), IsEmpty());
  const Sound sound = player.audition(67);
  EXPECT_NEAR(sound.cents(), 700, 0.05);
  EXPECT_NEAR(sound.level(), 0, 0.01);
}

TEST(Dls, SummaryNamesTheLevel) {
  EXPECT_EQ(summarize(*load(articulated(1, {}).file()).bank).at(0).format, "DLS Level 1");
  EXPECT_EQ(summarize(*load(articulated(2, {}).file()).bank).at(0).format, "DLS Level 2");
}

TEST(DlsAddress, VariationIsPreferredToTheBankBeneathIt) {
  Player player(Dls{{tuned(0, 3, 0), tuned(0x100, 3, 10), tuned(0x102, 3, 20)}}.file());
  const auto centsOf = [&](int high, int low) {
    return player.control(kBankSelect, high).control(kBankSelectLow, low).program(3).audition().cents();
  };
  EXPECT_NEAR(centsOf(1, 2), 20, 0.05);
  EXPECT_NEAR(centsOf(1, 7), 10, 0.05);
  EXPECT_NEAR(centsOf(5, 2), 0, 0.05);
}

TEST(DlsAddress, KitAndInstrumentMayShareTheirNumbers) {
  Player player(Dls{{tuned(0, 0, 10), tuned(kDlsDrums, 0, 20)}}.file());
  EXPECT_NEAR(player.audition().cents(), 10, 0.05);
  EXPECT_NEAR(player.on(9).audition().cents(), 20, 0.05);
}

TEST(DlsAddress, MobileBanksHoldTheGeneralMidiSounds) {
  Player player(Dls{{tuned(0x7900, 0, 10), tuned(0x7800, 0, 20)}}.file());
  EXPECT_NEAR(player.audition().cents(), 10, 0.05);
  EXPECT_NEAR(player.on(9).program(16).audition().cents(), 20, 0.05);
}

TEST(DlsRegion, EveryOneThatHoldsTheNoteSounds) {
  const Dls dls{{{.regions = {{.highKey = 60, .highVelocity = 0}, {.lowKey = 60, .lowVelocity = 100}}}}};
  EXPECT_NEAR(audition(dls).level(), decibels(2), 0.01);
  EXPECT_NEAR(audition(dls, 61).level(), 0, 0.01);
  EXPECT_TRUE(audition(dls, 61, 99).silent());
}

TEST(DlsRegion, ItsTuningGainAndLoopReplaceThoseOfTheWave) {
  Dls dls{.waves = {{.sample = WaveSample{.unityKey = 48, .fineTune = 30, .gain = -100}}}};
  EXPECT_NEAR(audition(dls).cents(), 1230, 0.05);
  EXPECT_NEAR(audition(dls).level(), -10, 0.01);
  dls.region().sample = WaveSample{.fineTune = -5, .gain = -30};
  EXPECT_NEAR(audition(dls).cents(), -5, 0.05);
  EXPECT_NEAR(audition(dls).level(), -3, 0.01);
  dls.region().sample->loopLength = 0;
  EXPECT_TRUE(audition(dls).between(0.01, 0.1).silent());
}

TEST(DlsRegion, WithoutAWaveSampleItPlaysOnceAtKey60) {
  const Sound sound = Player(Dls{.waves = {{.sample = std::nullopt}}}.file()).press().play(0.1);
  EXPECT_NEAR(sound.between(0, 0.02).cents(), 0, 0.05);
  EXPECT_TRUE(sound.between(0.023, 0.1).silent());
}

TEST(DlsRegion, AnyOtherLoopTypeThanZeroEndsWithTheKey) {
  for (const int type : {0, 1, 2}) {
    Dls dls = articulated(1, {constant(kToEg1Release, 2400)});
    dls.waves[0].sample->loopType = type;
    EXPECT_EQ(Player(dls.file()).press().wait(0.1).lift().listen().silent(), type != 0) << type;
  }
}

TEST(DlsRegion, KeyGroupShutsDownEarlierNotesOfAnyInstrument) {
  const DlsInstrument layered{.regions = {{.keyGroup = 3}, {.keyGroup = 3}}};
  Player player(Dls{{layered, {0, 1, {{.keyGroup = 3}}}}, {{pcm(steady())}}}.file());
  EXPECT_NEAR(player.press().listen().at(0), 2, 1e-4);
  const Sound change = player.program(1).press(62).play(0.1);
  EXPECT_GT(change.at(0.002), 1.1);
  EXPECT_NEAR(change.at(0.02), 1, 1e-4);
}

TEST(DlsRegion, ShutdownTimeCanBeSet) {
  Dls dls = articulated(2, {constant(kToEg1Shutdown, 0)}, steady());
  dls.region().keyGroup = 1;
  EXPECT_NEAR(decibels(Player(dls.file()).press().wait(0.1).press(62).play(0.2).at(0.125) - 1), -12, 0.3);
}

TEST(DlsRegion, SelfExclusiveOneCutsItsOwnTail) {
  Dls dls = articulated(1, {constant(kToEg1Release, 7000)}, steady());
  EXPECT_GT(Player(dls.file()).press().wait(0.1).press().listen().at(0), 1.9);
  dls.region().options = 0;
  EXPECT_NEAR(Player(dls.file()).press().wait(0.1).press().listen().at(0), 1, 1e-4);
}

TEST(DlsRegion, SpeakerMaskCountsOnlyWithTheMultichannelBit) {
  Dls dls;
  dls.region().speakers = 2;
  EXPECT_NEAR(audition(dls).level(), 0, 0.01);
  dls.region().linkOptions = 2;
  EXPECT_EQ(peakOf(audition(dls).left), 0);
  EXPECT_GT(peakOf(audition(dls).right), 1.4);
}

TEST(DlsRegion, DrumNoteOfNoLengthSoundsWithItsOwnEnvelope) {
  const Region dry{.highKey = 40};
  const Region ringing{.lowKey = 41, .more = articulation(1, {constant(kToEg1Release, 0)})};
  const Dls dls{{{kDlsDrums, 0, {dry, ringing}}}, {{pcm(steady())}}};
  const Sound click = Player(dls.file()).on(9).press(40).lift(40).play(0.1);
  EXPECT_NEAR(click.at(0.0099), 1, 1e-4);
  EXPECT_EQ(click.at(0.015), 0);
  EXPECT_NEAR(decibels(Player(dls.file()).on(9).press(41).lift(41).play(0.3).at(0.26)), -24, 0.2);
}

TEST(DlsWave, EveryEncodingPlays) {
  struct Case {
    int tag;
    int bits;
    Blob half;
    double tolerance = 1e-4;
  };
  for (const Case& each : {Case{1, 8, "\xC0"},
                           {1, 24, u32(0x400000).substr(0, 3)},
                           {1, 32, u32(0x40000000)},
                           {3, 32, u32(std::bit_cast<uint32_t>(0.5F))},
                           {6, 8, "\xA5", 0.04},
                           {7, 8, "\x8F", 0.04}}) {
    DlsWave wave{{}, each.tag, each.bits, 1, u16(0)};
    for (int point = 0; point < 1000; ++point) wave.data += each.half;
    EXPECT_NEAR(audition(Dls{.waves = {wave}}).at(0), 1, each.tolerance) << each.tag << ", " << each.bits;
  }
}

TEST(DlsWave, TwoChannelsArePannedHard) {
  DlsWave wave{.data = {}, .channels = 2};
  for (int frame = 0; frame < 1000; ++frame) wave.data += pcm({16384, -8192});
  const Sound sound = audition(Dls{.waves = {wave}});
  EXPECT_NEAR(sound.left.back(), std::sqrt(2), 1e-4);
  EXPECT_NEAR(sound.right.back(), -std::sqrt(0.5), 1e-4);
}

TEST(DlsWave, FloatsThatAreNotFiniteAreTamed) {
  DlsWave wave{{}, 3, 32};
  for (int i = 0; i < 500; ++i) wave.data += u32(0x7FC00000) + u32(0x7F800000);
  EXPECT_LT(peakOf(audition(Dls{.waves = {wave}}, 61).left), 3);
}

TEST(DlsFault, OneBadWaveDoesNotRefuseTheBank) {
  const Dls dls{{{.regions = {{.wave = 0}, {.wave = 1}, {.wave = 9}}}}, {{.tag = 0x55}, {}}};
  EXPECT_THAT(load(dls.file()).warnings,
              ElementsAre(AllOf(HasSubstr("is silent"), HasSubstr("format 85")), HasSubstr("no wave 9")));
  EXPECT_NEAR(audition(dls).level(), 0, 0.01);
}

TEST(DlsFault, OuterSizeMayBeTooLarge) {
  Blob file = Dls().file();
  Player player(file.replace(4, 4, u32(std::ssize(file))));
  EXPECT_THAT(player.warnings(), ElementsAre(HasSubstr("shorter than its RIFF header")));
  EXPECT_NEAR(player.audition().level(), 0, 0.01);
}

TEST(DlsFault, VendorChunksAreSkipped) {
  EXPECT_THAT(load(Dls{.more = chunk("crs1", "abc")}.file()).warnings, IsEmpty());
  EXPECT_THAT(load(Dls{.more = chunk("pgal", "abc")}.file()).warnings, ElementsAre(HasSubstr("'pgal'")));
}

TEST(DlsConnection, KeyToPitchPivotsOnTheUnityKey) {
  EXPECT_NEAR(audition(articulated(1, {{kKey, kNone, kToPitch, 0}}), 90).cents(), 0, 0.05);
  EXPECT_NEAR(audition(articulated(1, {{kKey, kNone, kToPitch, 6400}}), 72).cents(), 600, 0.05);
}

TEST(DlsConnection, ReplacesOneWithTheSameEndsAndAddsToOthers) {
  const Dls dls = articulated(2, {constant(kToPitch, 500),
                                  constant(kToPitch, 150.5),
                                  {kVelocity, kNone, kToPitch, 128},
                                  {kVelocity, kNone, kToGain, 0}});
  EXPECT_NEAR(audition(dls, 60, 50).cents(), 200.5, 0.05);
  EXPECT_NEAR(audition(dls, 60, 50).level(), 0, 0.01);
}

TEST(DlsConnection, RegionHidesTheWholeArticulationOfItsInstrument) {
  Dls dls = articulated(1, {constant(kToPitch, 100)});
  dls.region().more = articulation(1, {constant(kToGain, -60)});
  EXPECT_NEAR(audition(dls).cents(), 0, 0.05);
  EXPECT_NEAR(audition(dls).level(), -6, 0.01);
}

TEST(DlsConnection, Level2ListIsReadAfterLevel1) {
  const Dls dls{{{.more = articulation(2, {constant(kToPitch, 20)}) +
                          articulation(1, {constant(kToPitch, 10), constant(kToGain, -60)})}}};
  EXPECT_NEAR(audition(dls).cents(), 20, 0.05);
  EXPECT_NEAR(audition(dls).level(), -6, 0.01);
}

TEST(DlsConnection, EveryWayOfWritingAVelocityCurveIsHeard) {
  const auto levelWith = [](int level, uint16_t transform) {
    const Blob lists = list("lar2", connections(level, {{kVelocity, kNone, kToGain, -480, transform}}));
    return audition(Dls{{{.more = lists}}}, 60, 32).level();
  };
  EXPECT_NEAR(levelWith(1, 1), decibels(32.0 / 127), 0.01);
  EXPECT_NEAR(levelWith(2, 0x8400), decibels(32.0 / 127), 0.01);
  EXPECT_NEAR(levelWith(2, 0x0001), decibels(32.0 / 127), 0.01);
}

TEST(DlsConnection, Level2ShapesSourceAndControl) {
  const Dls dls = articulated(2, {{kCc + 10, kPressure, kToPitch, 1000, 0x4200}});
  const Sound sound =
      Player(dls.file()).control(kPan, 32).send(midi::Command::ChannelPressure, 32).audition();
  EXPECT_NEAR(sound.cents(), 1000 * -0.5 * 0.75, 0.05);
}

TEST(DlsConnection, UnknownCodesAreSkippedAndImpossibleRoutesReported) {
  const Dls reserved = articulated(2, {constant(2, 100), constant(0x208, 1), {0x55, kNone, kToPitch, 100}});
  EXPECT_THAT(load(reserved.file()).warnings, IsEmpty());
  EXPECT_EQ(audition(reserved).left, audition(Dls()).left);
  EXPECT_THAT(load(articulated(2, {{kVibLfo, kNone, kToPan, 100}}).file()).warnings,
              ElementsAre(HasSubstr("no path")));
}

TEST(DlsConnection, ZeroTimeStaysZeroUnderModulation) {
  const Dls dls =
      articulated(1, {constant(kToEg1Attack, kNoTime), {kVelocity, kNone, kToEg1Attack, 32000}}, steady());
  EXPECT_NEAR(Player(dls.file()).press().play(0.01).left[1], 1, 1e-4);
}

TEST(DlsConnection, ModulationEnvelopeRisesInAStraightLine) {
  const Dls dls = articulated(1, {constant(kToEg2Attack, 0), {kEg2, kNone, kToPitch, 1000}});
  EXPECT_NEAR(Player(dls.file()).press().play(0.3).between(0.23, 0.27).cents(), 250, 3);
}

TEST(DlsDefault, WheelBendsButModulationDoesNothing) {
  Player player(Dls().file());
  const Sound plain = player.audition();
  EXPECT_EQ(player.control(kModulationWheel, 127).audition().left, plain.left);
  EXPECT_NEAR(player.bend(0).audition().cents(), -200, 0.05);
  EXPECT_NEAR(player.parameter(Rpn::BendRange, 12).audition().cents(), -1200, 0.05);
}

TEST(DlsDefault, CoarseTuningMovesTheKeyOfMelodicChannels) {
  const std::vector<Region> split = {{.highKey = 61}, {.lowKey = 62, .sample = WaveSample{.gain = -60}}};
  Player player(Dls{{{0, 0, split}, {kDlsDrums, 0, split}}}.file());
  const Sound moved = player.parameter(Rpn::CoarseTuning, 66).audition();
  EXPECT_NEAR(moved.cents(), 200, 0.05);
  EXPECT_NEAR(moved.level(), -6, 0.01);
  EXPECT_NEAR(player.on(9).parameter(Rpn::CoarseTuning, 66).audition().cents(), 0, 0.05);
}

Blob push(uint32_t value) { return u16(0x10) + u32(value); }

bool regionSoundsIf(const Blob& program) {
  return !audition(Dls{{{.regions = {{.highKey = 0}, {.more = chunk("cdl ", program)}}}}}).silent();
}

TEST(DlsCondition, OperatorsTakeTheTopOfTheStackFirst) {
  const uint32_t results[] = {12 & 6, 12 | 6, 12 ^ 6, 18, 6, 72, 2, 1, 1, 0, 0, 1, 1, 0};
  for (int opcode = 1; opcode <= 14; ++opcode) {
    const Blob isRight = push(6) + push(12) + u16(opcode) + push(results[opcode - 1]) + u16(0x0E);
    EXPECT_TRUE(regionSoundsIf(isRight)) << opcode;
    EXPECT_FALSE(regionSoundsIf(isRight + u16(0x0F))) << opcode;
  }
}

TEST(DlsCondition, QueriesDescribeThisSynthesizer) {
  const Blob level2 = u32(0xF14599E5) + u16(0x4689) + u16(0x11D2) + u32(0xAA00A6AF) + u32(0xB6D82400);
  const Blob hardware = u32(0x178F2F24) + u16(0xC364) + u16(0x11D1) + u32(0x000060A7) + u32(0x12AC75F8);
  const Blob rate = u32(0x2A91F713) + u16(0xA4BF) + u16(0x11D2) + u32(0x6000DFBB) + u32(0xD8DB3308);
  EXPECT_TRUE(regionSoundsIf(u16(0x11) + level2));
  EXPECT_FALSE(regionSoundsIf(u16(0x11) + hardware));
  EXPECT_TRUE(regionSoundsIf(u16(0x12) + hardware));
  EXPECT_TRUE(regionSoundsIf(u16(0x11) + rate + push(kRate) + u16(0x0E)));
  EXPECT_FALSE(regionSoundsIf(u16(0x11) + Blob(16, 'x')));
  EXPECT_FALSE(regionSoundsIf(u16(0x12) + Blob(16, 'x')));
}

TEST(DlsCondition, FaultyProgramWarnsAndIsFalse) {
  for (const Blob& program : {Blob(), u16(4), push(0) + push(1) + u16(7), push(1) + push(1) + u16(0x77)}) {
    const Dls dls{{{.regions = {{}, {.more = chunk("cdl ", program)}}}}};
    EXPECT_THAT(load(dls.file()).warnings, ElementsAre(HasSubstr("counts as false")));
    EXPECT_NEAR(audition(dls).level(), 0, 0.01);
  }
}

TEST(DlsCondition, DropsAnArticulationOrRefusesTheFile) {
  const Blob never = chunk("cdl ", push(0));
  const Dls dls{{{.more = articulation(1, {constant(kToPitch, 10)}) +
                          list("lar2", never + connections(2, {constant(kToPitch, 20)}))}}};
  EXPECT_NEAR(audition(dls).cents(), 10, 0.05);
  EXPECT_THAT(refusalOf(Dls{.more = never}.file()), HasSubstr("conditional chunk"));
}

}  // namespace
}  // namespace saol::sasbf::test
