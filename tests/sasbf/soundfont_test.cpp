// SoundFont files (draft 5.9.2 and 5.9.3), and the faults that real ones have.

#include <gmock/gmock.h>
#include <sndfile.h>
#include <unistd.h>

#include <cmath>
#include <cstdio>
#include <fstream>

#include "support/diagnostics.h"
#include "tests/sasbf/player.h"

namespace saol::sasbf::test {
namespace {

using enum Parameter;
using testing::AllOf;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

// The words of modulator sources.
constexpr uint16_t kVelocitySource = 2;
constexpr uint16_t kKeySource = 3;
constexpr uint16_t kKeyPressureSource = 10;
constexpr uint16_t kWheelSource = 14;
constexpr uint16_t kBendRangeSource = 16;
constexpr uint16_t kController = 0x80;
constexpr uint16_t kInverted = 0x100;
constexpr uint16_t kBipolar = 0x200;
constexpr uint16_t kConcave = 0x400;
constexpr uint16_t kConvex = 0x800;
constexpr uint16_t kSwitch = 0xC00;

Sound audition(const SoundFont& font, int key = 60, int velocity = 127) {
  return Player(font.file()).audition(key, velocity);
}

Blob vorbisOf(const Points& points) {
  std::FILE* file = std::tmpfile();
  SF_INFO info{.samplerate = kRate, .channels = 1, .format = SF_FORMAT_OGG | SF_FORMAT_VORBIS};
  SNDFILE* sound = sf_open_fd(fileno(file), SFM_WRITE, &info, SF_FALSE);
  sf_write_short(sound, points.data(), std::ssize(points));
  sf_close(sound);
  Blob stream(1 << 16, 0);
  std::fseek(file, 0, SEEK_SET);
  stream.resize(std::fread(stream.data(), 1, stream.size(), file));
  std::fclose(file);
  return stream;
}

TEST(SoundFont, PlaysItsSampleAtTheRootKey) {
  Player player(SoundFont().file());
  EXPECT_THAT(player.warnings(), IsEmpty());
  const Sound sound = player.audition();
  EXPECT_NEAR(sound.cents(), 0, 0.01);
  EXPECT_NEAR(sound.level(), 0, 0.01);
}

TEST(SoundFont, SummaryListsPresetsInOrder) {
  const SoundFont font{.presets = {{128, 8}, {1, 0}, {0, 5}}};
  const BankSummary summary = summarize(*load(font.file()).bank).at(0);
  EXPECT_EQ(summary.name, "Test bank");
  EXPECT_EQ(summary.format, "SoundFont 2.04");
  ASSERT_EQ(summary.presets.size(), 3);
  EXPECT_EQ(summary.presets[0].name, "preset2");
  EXPECT_EQ(summary.presets[1].address, (PresetAddress{false, 1, 0, 0}));
  EXPECT_EQ(summary.presets[2].address, (PresetAddress{true, 0, 0, 8}));
}

TEST(SoundFont, RangesHaveTheirLowEndFirst) {
  Player player(soundFontOf(sine(), {keyRange(50, 70), velocityRange(20, 100)}).file());
  EXPECT_FALSE(player.audition(50, 20).silent());
  EXPECT_FALSE(player.audition(70, 100).silent());
  for (const auto& [key, velocity] : {std::pair(49, 64), {71, 64}, {60, 19}, {60, 101}}) {
    EXPECT_TRUE(player.audition(key, velocity).silent()) << key << " at " << velocity;
  }
}

TEST(SoundFont, RangesOfPresetAndInstrumentIntersect) {
  SoundFont font = soundFontOf(sine(), {keyRange(50, 70)});
  font.presets[0].bags[0].generators = {keyRange(60, 80)};
  EXPECT_TRUE(audition(font, 55).silent());
  EXPECT_FALSE(audition(font, 65).silent());
  EXPECT_TRUE(audition(font, 75).silent());
}

TEST(SoundFont, EveryKindOfTuningAdds) {
  SoundFont font = soundFontOf(sine(), {{RootKey, 62}, {CoarseTune, 3}, {FineTune, 20}, {ScaleTuning, 50}});
  font.samples[0].tuning = -7;
  font.samples[0].rate = kRate / 2;
  font.presets[0].bags[0].generators = {{CoarseTune, 1}, {FineTune, 5}};
  EXPECT_NEAR(audition(font, 72).cents(), 500 + 400 + 25 - 7 - 1200, 0.05);
}

TEST(SoundFont, ZoneCanFixKeyAndVelocity) {
  const Sound sound = audition(soundFontOf(sine(), {{FixedKey, 72}, {FixedVelocity, 64}}), 30, 127);
  EXPECT_NEAR(sound.cents(), 1200, 0.05);
  EXPECT_NEAR(sound.level(), 2 * decibels(64.0 / 127), 0.02);
}

TEST(SoundFont, PresetCannotSetTheGeneratorsOfSamples) {
  SoundFont font;
  font.presets[0].bags[0].generators = {{RootKey, 48}, {LoopMode, 1}, {LoopEndOffset, -50}};
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFont, OffsetsChooseAPartOfTheSample) {
  Points points = steady(70000, 0);
  std::fill(points.begin() + 33000, points.begin() + 37410, 16384);
  const Sound sound = Player(soundFontOf(points, {{LoopMode, 0},
                                                  {StartCoarseOffset, 1},
                                                  {StartOffset, 232},
                                                  {EndCoarseOffset, -1},
                                                  {EndOffset, -2027}})
                                 .file())
                          .press()
                          .play(0.1);
  EXPECT_NEAR(sound.at(0.002), 1, 1e-4);
  EXPECT_NEAR(sound.at(0.0499), 1, 1e-4);
  EXPECT_TRUE(sound.between(0.0501, 0.1).silent());
}

TEST(SoundFont, AttenuationIsInUnitsOfFourTenthsAtBothLevels) {
  SoundFont font = soundFontOf(sine(), {{Attenuation, 50}});
  EXPECT_NEAR(audition(font).level(), -2, 0.01);
  font.presets[0].bags[0].generators = {{Attenuation, 100}};
  EXPECT_NEAR(audition(font).level(), -6, 0.01);
}

TEST(SoundFont, ModulatedAttenuationIsInTrueCentibels) {
  SoundFont font;
  font.zone().modulators = {{0, Attenuation, 100}};
  EXPECT_NEAR(audition(font).level(), -10, 0.01);
}

TEST(SoundFont, VelocityGivesAGainOfItsSquare) {
  EXPECT_NEAR(audition(SoundFont(), 60, 111).level(), -2.34, 0.01);
  EXPECT_NEAR(audition(SoundFont(), 60, 10).level(), 2 * decibels(10.0 / 127), 0.01);
}

TEST(SoundFont, VelocityLeavesTheCutoffAlone) {
  const SoundFont font = soundFontOf(sine(1000, 10), {{Cutoff, 10000}});
  EXPECT_NEAR(audition(font, 60, 30).level() - audition(font).level(), 2 * decibels(30.0 / 127), 0.01);
}

TEST(SoundFont, PanControllerSpansTheFieldAtEqualPower) {
  Player player(soundFontOf(steady()).file());
  const Sound halfLeft = player.control(kPan, 32).audition();
  EXPECT_NEAR(halfLeft.left.back(), std::sqrt(2) * std::cos(M_PI / 8), 1e-4);
  EXPECT_NEAR(halfLeft.right.back(), std::sqrt(2) * std::sin(M_PI / 8), 1e-4);
  EXPECT_EQ(peakOf(player.control(kPan, 0).audition().right), 0);
}

TEST(SoundFont, ValuesAreSummedAndThenClamped) {
  SoundFont font = soundFontOf(sine(), {{Attenuation, -20000}, {VolEnvSustain, -3000}});
  EXPECT_NEAR(audition(font).level(), 0, 0.01);
  font.presets[0].bags[0].generators = {{Attenuation, 20100}};
  EXPECT_NEAR(audition(font).level(), -4, 0.01);
}

TEST(SoundFont, FirstZoneWithoutATargetGivesDefaults) {
  SoundFont font;
  font.instruments[0] = {{{kLooped, {CoarseTune, 12}}, {}, std::nullopt},
                         {{keyRange(60, 60)}},
                         {{keyRange(61, 61), {CoarseTune, 1}}},
                         {{{Attenuation, 900}}, {}, std::nullopt}};
  font.presets[0].bags = {{{{Attenuation, 100}}, {}, std::nullopt}, {}};
  EXPECT_NEAR(audition(font, 60).cents(), 1200, 0.05);
  EXPECT_NEAR(audition(font, 61).cents(), 200, 0.05);
  EXPECT_NEAR(audition(font, 60).level(), -4, 0.02);
}

TEST(SoundFontModulator, CurvesHaveTheirShapes) {
  const auto centsAt = [](uint16_t shape, int value) {
    SoundFont font;
    font.zone().modulators = {{static_cast<uint16_t>(kController | 20 | shape), FineTune, 1000}};
    return Player(font.file()).control(20, value).audition().cents();
  };
  EXPECT_NEAR(centsAt(0, 32), 250, 0.1);
  EXPECT_NEAR(centsAt(kInverted, 32), 750, 0.1);
  EXPECT_NEAR(centsAt(kBipolar, 32), -500, 0.1);
  EXPECT_NEAR(centsAt(kConcave, 100), -1000 * 5 / 12.0 * std::log10(27 / 127.0), 0.1);
  EXPECT_NEAR(centsAt(kConcave, 127), 1000, 0.1);
  EXPECT_NEAR(centsAt(kConvex, 20), 1000 + 1000 * 5 / 12.0 * std::log10(20 / 127.0), 0.1);
  EXPECT_NEAR(centsAt(kConcave | kBipolar, 16), 1000 * 5 / 12.0 * std::log10(0.25), 0.1);
  EXPECT_NEAR(centsAt(kSwitch, 63), 0, 0.1);
  EXPECT_NEAR(centsAt(kSwitch, 64), 1000, 0.1);
  EXPECT_NEAR(centsAt(kSwitch | kBipolar | kInverted, 64), -1000, 0.1);
}

TEST(SoundFontModulator, MultipliesItsSourcesAndCanTakeTheMagnitude) {
  SoundFont font;
  font.zone().modulators = {{kKeySource, FineTune, -1280, kKeyPressureSource}};
  EXPECT_NEAR(Player(font.file()).press().send(midi::Command::KeyPressure, 60, 64).listen().cents(), -300,
              0.1);
  font.zone().modulators[0].transform = 2;
  EXPECT_NEAR(Player(font.file()).press().send(midi::Command::KeyPressure, 60, 64).listen().cents(), 300,
              0.1);
}

TEST(SoundFontModulator, AmountOfZeroTurnsADefaultOff) {
  SoundFont font;
  font.zone().modulators = {{kWheelSource | kBipolar, FineTune, 0, kBendRangeSource},
                            {kVelocitySource | kInverted | kConcave, Attenuation, 0}};
  const Sound sound = Player(font.file()).bend(0).audition(60, 20);
  EXPECT_NEAR(sound.cents(), 0, 0.01);
  EXPECT_NEAR(sound.level(), 0, 0.01);
}

TEST(SoundFontModulator, PresetAddsToTheInstrument) {
  SoundFont font;
  font.presets[0].bags[0].modulators = {{kWheelSource | kBipolar, FineTune, 12700, kBendRangeSource}};
  EXPECT_NEAR(Player(font.file()).bend(0).audition().cents(), -400, 0.1);
}

TEST(SoundFontModulator, ZoneReplacesAnyOfItsGlobalZone) {
  SoundFont font;
  font.presets[0].bags = {{{}, {{0, Attenuation, 30}, {0, FineTune, 100}, {0, Pan, 0}}, std::nullopt},
                          {{}, {{0, FineTune, 10}}}};
  EXPECT_NEAR(audition(font).cents(), 10, 0.05);
  EXPECT_NEAR(audition(font).level(), -3, 0.01);
}

TEST(SoundFontModulator, UnknownCodesAndLinksAreSkipped) {
  SoundFont font;
  font.zone().modulators = {{5, FineTune, 100},
                            {127, FineTune, 100},
                            {kVelocitySource | 0x1000, FineTune, 100},
                            {kVelocitySource, FineTune, 100, 0, 1},
                            {kVelocitySource, Parameter{200}, 100}};
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFontModulator, SoftPedalActsOnlyThroughTheBank) {
  SoundFont font;
  EXPECT_NEAR(Player(font.file()).control(kSoft, 127).audition().level(), 0, 0.01);
  font.zone().modulators = {{kController | kSoft | kSwitch, Attenuation, 60}};
  EXPECT_NEAR(Player(font.file()).control(kSoft, 127).audition().level(), -6, 0.01);
}

TEST(SoundFontLoop, NeedsNoMargins) {
  SoundFont font{.samples = {{sine(4, 4), 0, 4}}};
  const Sound sound = audition(font, 24);
  EXPECT_NEAR(hertzOf(sound.left), kRate / 32.0, 0.01);
  EXPECT_NEAR(sound.level(), 0, 0.5);
}

TEST(SoundFontLoop, SeamIsInterpolatedFromTheLoopItself) {
  Points points = steady(1000, -30000);
  std::fill(points.begin() + 200, points.begin() + 800, 16384);
  const Sound sound = audition(soundFontOf(points), 61);
  EXPECT_LT(largestStepOf(sound.left), 1e-5);
  EXPECT_NEAR(sound.at(0.05), 1, 1e-4);
}

TEST(SoundFontLoop, MayEndJustPastItsSample) {
  SoundFont font{.samples = {{sine(999), 900, 1000}}};
  Player player(font.file());
  EXPECT_THAT(player.warnings(), IsEmpty());
  EXPECT_NEAR(player.press().wait(0.1).listen().cents(), 0, 0.1);
}

TEST(SoundFontLoop, IsJudgedAfterItsOffsets) {
  SoundFont font = soundFontOf(sine(), {{LoopStartOffset, 200}, {LoopEndOffset, 800}});
  font.samples[0].loopStart = font.samples[0].loopEnd = 0;
  EXPECT_THAT(load(font.file()).warnings, IsEmpty());
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFontLoop, ReversedPointsAreSwapped) {
  const SoundFont font{.samples = {{sine(), 800, 200}}};
  EXPECT_THAT(load(font.file()).warnings, ElementsAre(HasSubstr("reversed")));
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFontLoop, PointsOutsideTheDataMoveToTheSampleEdges) {
  SoundFont font = soundFontOf(sine(), {{LoopStartCoarseOffset, -5}});
  font.samples[0].loopEnd = 0x7FFFFFFF;
  EXPECT_THAT(load(font.file()).warnings, ElementsAre(HasSubstr("outside the sample data")));
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFontLoop, EmptyOnePlaysOnce) {
  Player player(SoundFont{.samples = {{sine(), 500, 500}}}.file());
  EXPECT_THAT(player.warnings(), ElementsAre(HasSubstr("playing the sample once")));
  const Sound sound = player.press().play(0.1);
  EXPECT_FALSE(sound.between(0.02, 0.022).silent());
  EXPECT_TRUE(sound.between(0.023, 0.1).silent());
}

TEST(SoundFontLoop, PointsOfAnUnloopedZoneAreIgnored) {
  SoundFont font = soundFontOf(sine(), {{LoopMode, 0}});
  font.samples[0].loopEnd = 0x7FFFFFFF;
  EXPECT_THAT(load(font.file()).warnings, IsEmpty());
}

TEST(SoundFontFault, UnusableZonesAreSilencedByName) {
  SoundFont font{.samples = {{}, {.rate = 0}, {.points = {}}, {.type = 0x8001}}};
  font.instruments[0] = {{{kLooped}}, {{}, {}, 1}, {{}, {}, 2}, {{}, {}, 3}, {{}, {}, 99}};
  EXPECT_THAT(load(font.file()).warnings,
              ElementsAre(AllOf(HasSubstr("ROM"), HasSubstr("'sample3'")),
                          AllOf(HasSubstr("rate of 0"), HasSubstr("'sample1' in 'instrument0'")),
                          AllOf(HasSubstr("no sample points"), HasSubstr("'sample2'")),
                          HasSubstr("a sample that the bank lacks")));
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFontFault, EachKindOfRepairWarnsOnce) {
  SoundFont font{.samples = std::vector<SampleRecord>(20, {sine(), 800, 200}), .instruments = {{}}};
  for (int sample = 0; sample < 20; ++sample) font.instruments[0].push_back({{kLooped}, {}, sample});
  EXPECT_THAT(load(font.file()).warnings, ElementsAre(HasSubstr("and 15 more")));
}

TEST(SoundFontFault, EmptySampleChunkIsAnError) {
  EXPECT_THAT(refusalOf(SoundFont{.samples = {}}.file()), HasSubstr("no sample data"));
}

TEST(SoundFontFault, AnotherFormTypeIsShown) {
  EXPECT_THAT(refusalOf(SoundFont().file().replace(8, 4, "sfpk")), HasSubstr("'sfpk'"));
  EXPECT_THAT(refusalOf("Not a bank at all"), HasSubstr("RIFF header"));
}

TEST(SoundFontFault, UnknownChunksAreSkippedEverywhere) {
  const SoundFont font{.moreInfo = chunk("IXYZ", "odd") + list("xdta", chunk("junk", Blob(100000, 'x'))),
                       .afterSamples = chunk("note", "editor"),
                       .afterLists = list("mine", chunk("data", "?"))};
  EXPECT_THAT(load(font.file()).warnings, IsEmpty());
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

TEST(SoundFontFault, StereoLinksAreIgnored) {
  SoundFont font{.samples = {{.type = 4, .link = 1}, {sine(300, 50), 0, 300, kRate, 60, 0, 2, 0}}};
  font.instruments[0] = {{{kLooped, {Pan, -500}}}, {{kLooped, keyRange(60, 60), {Pan, 500}}, {}, 1}};
  const Sound pair = audition(font);
  EXPECT_NEAR(hertzOf(pair.left), kSineHertz, 0.01);
  EXPECT_NEAR(hertzOf(pair.right), 2 * kSineHertz, 0.01);
  EXPECT_EQ(peakOf(audition(font, 61).right), 0);
}

TEST(SoundFont24, LowBytesAddEightBits) {
  SoundFont font = soundFontOf(steady(1000, 1));
  font.afterSamples = chunk("sm24", Blob(1046, '\x80'));
  EXPECT_THAT(load(font.file()).warnings, IsEmpty());
  EXPECT_NEAR(audition(font).at(0.05) * 16384, 1.5, 1e-4);
}

TEST(SoundFont24, LowBytesOfAnotherSizeAreLeftOut) {
  SoundFont font = soundFontOf(steady(1000, 1));
  font.afterSamples = chunk("sm24", Blob(500, '\x80'));
  EXPECT_THAT(load(font.file()).warnings, ElementsAre(HasSubstr("playing 16 bits")));
  EXPECT_NEAR(audition(font).at(0.05) * 16384, 1, 1e-4);
}

TEST(SoundFont3, LoopCountsFromTheDecodedSampleWhichMayFollowPlainOnes) {
  SoundFont font{
      .samples = {{}, {.loopStart = 2000, .loopEnd = 4000, .compressed = vorbisOf(sine(6000, 50))}}};
  font.instruments[0] = {{{kLooped, keyRange(59, 59)}}, {{kLooped, keyRange(60, 60)}, {}, 1}};
  Player player(font.file());
  EXPECT_THAT(player.warnings(), IsEmpty());
  EXPECT_NEAR(player.audition(59).cents(), -100, 0.05);
  const Sound late = player.press().wait(0.5).listen();
  EXPECT_NEAR(late.cents(), 1200, 0.5);
  EXPECT_NEAR(late.level(), 0, 0.5);
}

TEST(SoundFont3, OddSampleChunkMayLackItsPadByte) {
  Blob stream = vorbisOf(sine(6000));
  stream.resize(stream.size() | 1);
  Player player(SoundFont{.samples = {{.compressed = stream}}, .padsSamples = false}.file());
  EXPECT_THAT(player.warnings(), IsEmpty());
  EXPECT_NEAR(player.audition().cents(), 0, 0.5);
}

TEST(SoundFont3, MappedFileIsDecodedAsItIsPlayedAndSoundsTheSame) {
  const Blob bank = SoundFont{.samples = {{.compressed = vorbisOf(sine(6000))}}}.file();
  const std::string path = testing::TempDir() + "mapped" + std::to_string(getpid()) + ".sf3";
  std::ofstream(path, std::ios::binary) << bank;
  const SourceManager sources;
  Diagnostics diagnostics(sources);
  const auto mapped = loadBank(path, diagnostics);
  std::remove(path.c_str());
  const auto noteOn = [](const std::shared_ptr<const Bank>& played) {
    Synthesizer synthesizer(played, {});
    Signal sound(2000);
    synthesizer.send({0x90, 61, 100});
    synthesizer.render(sound.data(), sound.size() / 2);
    return sound;
  };
  EXPECT_GT(peakOf(noteOn(mapped)), 0.01);
  EXPECT_EQ(noteOn(mapped), noteOn(load(bank).bank));
}

TEST(SoundFont3, DamageInsideAStreamIsFoundByItsChecksum) {
  Blob stream = vorbisOf(sine(6000));
  stream[stream.size() - 20] ^= 1;
  const SoundFont font{.samples = {{}, {.compressed = stream}}};
  EXPECT_THAT(load(font.file()).warnings, ElementsAre(HasSubstr("Ogg Vorbis")));
}

TEST(SoundFont3, UndecodableSampleIsNamedAndNeverPlayed) {
  SoundFont font{.samples = {{.compressed = "OggS" + pcm(sine())}}};
  EXPECT_THAT(refusalOf(font.file()), HasSubstr("no preset that can be played"));
  font.samples.insert(font.samples.begin(), SampleRecord());
  font.instruments[0].push_back({{}, {}, 1});
  EXPECT_THAT(load(font.file()).warnings,
              ElementsAre(AllOf(HasSubstr("Ogg Vorbis"), HasSubstr("'sample1'"))));
  EXPECT_EQ(audition(font).left, audition(SoundFont()).left);
}

}  // namespace
}  // namespace saol::sasbf::test
