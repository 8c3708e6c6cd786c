// The synthesis model of draft 5.9.4.1.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <iostream>
#include <numbers>
#include <random>

#include "sasbf/voice/kernels.h"
#include "sasbf/voice/units.h"
#include "tests/sasbf/player.h"

namespace saol::sasbf::test {
namespace {

using enum Parameter;
using std::numbers::pi;

Player playerOf(Points points, const std::vector<Generator>& generators) {
  return Player(soundFontOf(std::move(points), generators).file());
}

/// The response to one point, eight octaves down, which is how 5.9.4.1.1 measures it.
class Interpolator : public testing::Test {
 protected:
  static constexpr int kStretch = 256;

  Interpolator() {
    Points impulse(24);
    impulse[12] = 16384;
    const Signal all = playerOf(impulse, {{LoopMode, 0}, {CoarseTune, -96}}).press().play(0.12).left;
    response_.assign(all.begin() + ptrdiff_t{7} * kStretch, all.begin() + ptrdiff_t{17} * kStretch);
  }

  /// In dB, at a frequency in units of the sample's Nyquist frequency.
  double gainAt(double frequency) const {
    const double cosine = 2 * std::cos(pi * frequency / kStretch);
    double last = 0;
    double beforeLast = 0;
    for (const float sample : response_)
      beforeLast = std::exchange(last, sample + cosine * last - beforeLast);
    return decibels(std::abs(last - beforeLast * std::polar(1.0, pi * frequency / kStretch)) / kStretch);
  }

  double highestGain(double from, double to, int steps) const {
    double highest = -INFINITY;
    for (int i = 0; i <= steps; ++i) highest = std::max(highest, gainAt(from + (to - from) * i / steps));
    return highest;
  }

 private:
  Signal response_;
};

double shown(std::string_view what, double gain) {
  std::cout << what << ": " << std::round(100 * gain) / 100 << " dB\n";
  return gain;
}

TEST_F(Interpolator, PassBandIsFlatAndLosesUnder6DecibelsAtItsEdge) {
  EXPECT_NEAR(gainAt(0), 0, 0.001);
  EXPECT_LT(shown("Highest in the pass band", highestGain(0, 1, 100)), 0.5);
  EXPECT_GT(shown("At 50% of Fn", gainAt(0.5)), -0.5);
  EXPECT_GT(shown("At 83% of Fn", gainAt(5.0 / 6)), -6);
}

TEST_F(Interpolator, TransitionBandFallsSteadilyAndStaysBelow80Decibels) {
  int percent = 100;
  for (; gainAt(percent / 100.0) > -80; ++percent) {
    ASSERT_LT(gainAt((percent + 1) / 100.0), gainAt(percent / 100.0));
  }
  EXPECT_LT(percent, 198);
  while (gainAt((percent + 1) / 100.0) < gainAt(percent / 100.0)) ++percent;
  EXPECT_LT(shown("Highest return lobe", highestGain(percent / 100.0, 3, 150)), -80);
}

TEST_F(Interpolator, StopBandRejectsEveryImage) {
  const auto imagesUpTo = [&](double frequency, int steps) {
    double highest = -INFINITY;
    for (int image = 4; image <= kStretch; image += 2) {
      highest = std::max(highest, highestGain(image - frequency, image + frequency, steps));
    }
    return highest;
  };
  EXPECT_LT(shown("Images of up to 1% of Fn", imagesUpTo(0.01, 2)), -90);
  EXPECT_LT(shown("Images of up to 20% of Fn", imagesUpTo(0.2, 6)), -80);
  EXPECT_LT(shown("All images", imagesUpTo(1, 14)), -60);
}

TEST(Oscillator, PlaysFromFarBelowToFarAboveItsRoot) {
  for (const int key : {24, 59, 60, 61, 96, 120}) {
    const Sound sound = playerOf(sine(), {}).audition(key);
    EXPECT_NEAR(sound.cents(), 100 * (key - 60), 0.2) << key;
    EXPECT_NEAR(sound.level(), 0, 0.05) << key;
  }
}

TEST(Oscillator, FollowsTheOutputRate) {
  Player player(SoundFont().file(), {.sampleRate = kRate / 2, .effects = false});
  EXPECT_NEAR(hertzOf(player.audition().left) / 2, kSineHertz, 0.01);
}

TEST(Oscillator, LoopModesDifferInTheRelease) {
  Points points = steady(3000);
  std::fill(points.begin() + 800, points.end(), -16384);
  const auto releaseOf = [&](int mode) {
    return playerOf(points, {{LoopMode, mode}, {VolEnvRelease, 8000}}).press().wait(0.1).lift().play(0.1);
  };
  EXPECT_TRUE(releaseOf(0).silent());
  EXPECT_TRUE(releaseOf(2).silent());
  EXPECT_NEAR(releaseOf(1).at(0.09), 1, 0.02);
  EXPECT_NEAR(releaseOf(3).at(0), 1, 0.02);
  EXPECT_NEAR(releaseOf(3).at(0.03), -1, 0.02);
  EXPECT_EQ(releaseOf(3).at(0.09), 0);
}

constexpr int kCutoffOfSine = 6904;  // 441 Hz

double filteredLevel(int resonance, int octavesAboveCutoff) {
  const std::vector<Generator> filter = {{Cutoff, kCutoffOfSine}, {Resonance, resonance}};
  return playerOf(sine(), filter).press(60 + 12 * octavesAboveCutoff).wait(0.3).play(0.3).level();
}

TEST(LowPass, IsFlatUpToItsCutoffAndThenFalls12DecibelsAnOctave) {
  EXPECT_NEAR(filteredLevel(0, -3), 0, 0.05);
  EXPECT_NEAR(filteredLevel(0, 0), -3, 0.05);
  EXPECT_NEAR(filteredLevel(0, 2), -24, 0.3);
  EXPECT_NEAR(filteredLevel(0, 3), -36, 0.6);
}

TEST(LowPass, ResonanceRaisesThePeakAndLowersDcByHalfOfItEach) {
  for (const int resonance : {100, 200, 300}) {
    EXPECT_NEAR(filteredLevel(resonance, 0), resonance / 20.0, 0.2);
    EXPECT_NEAR(filteredLevel(resonance, -4), -resonance / 20.0, 0.1);
  }
}

TEST(LowPass, OpenWithoutResonanceItAltersNothing) {
  const Points points = sine(1000, 2.5);
  const Signal sound = playerOf(points, {}).press().play(0.015).left;
  for (size_t i = 100; i < sound.size(); ++i) ASSERT_NEAR(sound[i], points[i] / 16384.0, 1e-6) << i;
}

TEST(LowPass, NoiseIsUnderThreeThousandthsOfAPercent) {
  for (const int cutoff : {4000, kCutoffOfSine, 13000}) {
    const Signal sound =
        playerOf(sine(), {{Cutoff, cutoff}, {Resonance, 200}}).press().wait(1).play(0.1).left;
    // What does not repeat with the wave is noise.
    EXPECT_LT(largestDifference({sound.begin() + 100, sound.end()}, {sound.begin(), sound.end() - 100}),
              3e-5);
  }
}

TEST(LowPass, StaysSmoothWhileItIsSwept) {
  Player player = playerOf(steady(), {{Cutoff, 7500}, {ModLfoToCutoff, 7000}, {ModLfoFrequency, 3000}});
  EXPECT_LT(largestStepOf(player.press().wait(0.2).play(0.3).left), 1e-4);
}

TEST(LowPass, EnvelopeAndLfoMoveTheCutoff) {
  EXPECT_NEAR(playerOf(sine(), {{Cutoff, kCutoffOfSine + 2400}, {ModEnvToCutoff, -2400}}).audition().level(),
              -3, 0.05);
  Player swept =
      playerOf(sine(), {{Cutoff, kCutoffOfSine - 1200}, {ModLfoToCutoff, 1200}, {ModLfoFrequency, -6038}});
  EXPECT_NEAR(swept.press().play(1.1).between(0.99, 1.01).level(), -3, 0.1);
}

TEST(VolumeEnvelope, HasSixStages) {
  Player player = playerOf(steady(), {{VolEnvDelay, -3600},
                                      {VolEnvAttack, -2400},
                                      {VolEnvHold, -3600},
                                      {VolEnvDecay, 0},
                                      {VolEnvSustain, 240},
                                      {VolEnvRelease, -1200}});
  const Sound held = player.press().play(1);
  EXPECT_TRUE(held.between(0, 0.123).silent());
  EXPECT_NEAR(held.at(0.1875), 0.25, 0.002);
  EXPECT_NEAR(held.at(0.49), 1, 1e-4);
  EXPECT_NEAR(decibels(held.at(0.625)), -12, 0.05);
  EXPECT_NEAR(decibels(held.at(0.9)), -24, 0.01);
  const Sound released = player.lift().play(0.5);
  EXPECT_NEAR(decibels(released.at(0.125)), -48, 0.3);
  EXPECT_TRUE(released.between(0.38, 0.5).silent());
  EXPECT_EQ(player.synthesizer().voiceCount(), 0);
}

TEST(VolumeEnvelope, ReleaseDuringTheAttackStartsFromThePresentLevel) {
  Player player = playerOf(steady(), {{VolEnvAttack, 0}, {VolEnvRelease, 0}});
  const Sound released = player.press().wait(0.25).lift().play(0.2);
  EXPECT_LT(largestStepOf(released.left), 1e-4);
  EXPECT_NEAR(decibels(released.at(0.125)), -24, 0.3);
}

TEST(VolumeEnvelope, KeyScalesHoldAndDecayAboutMiddleC) {
  const std::vector<Generator> shape = {{VolEnvHold, -2400},
                                        {KeyToVolEnvHold, 100},
                                        {VolEnvDecay, 0},
                                        {KeyToVolEnvDecay, 50},
                                        {VolEnvSustain, 1000}};
  EXPECT_NEAR(decibels(playerOf(steady(), shape).press(84).play(0.2).at(0.0635 + 0.125)), -24, 0.1);
}

TEST(VolumeEnvelope, NoteEndsWhenItHasDecayedToSilence) {
  Player player = playerOf(steady(), {{VolEnvDecay, -3600}, {VolEnvSustain, 1440}});
  EXPECT_EQ(player.press().wait(0.14).synthesizer().voiceCount(), 0);
}

TEST(ModulationEnvelope, AttackIsConvexForItsWholeTimeAtAnyVelocity) {
  for (const int velocity : {20, 127}) {
    const Sound sound =
        playerOf(sine(), {{ModEnvAttack, 0}, {ModEnvToPitch, 1200}}).press(60, velocity).play(1.2);
    EXPECT_NEAR(sound.between(0.24, 0.26).cents(), 1200 + 500 * std::log10(0.25), 2);
    EXPECT_NEAR(sound.between(0.79, 0.81).cents(), 1200 + 500 * std::log10(0.8), 2);
    EXPECT_NEAR(sound.between(1.1, 1.2).cents(), 1200, 0.1);
  }
}

TEST(ModulationEnvelope, DecayAndReleaseAreStraight) {
  Player player = playerOf(sine(), {{ModEnvToPitch, 1000},
                                    {ModEnvDecay, 0},
                                    {ModEnvSustain, 400},
                                    {ModEnvRelease, -1200},
                                    {VolEnvRelease, 4000}});
  const Sound held = player.press().play(0.6);
  EXPECT_NEAR(held.between(0.19, 0.21).cents(), 800, 3);
  EXPECT_NEAR(held.between(0.5, 0.6).cents(), 600, 0.1);
  EXPECT_NEAR(player.lift().play(0.2).between(0.09, 0.11).cents(), 400, 5);
}

constexpr int kOneHertz = -3638;

TEST(Lfo, IsATriangleThatWaitsAndThenRises) {
  const Sound sound =
      playerOf(
          steady(),
          {{Attenuation, 500}, {ModLfoToVolume, 100}, {ModLfoFrequency, kOneHertz}, {ModLfoDelay, -2400}})
          .press()
          .play(1.2);
  EXPECT_NEAR(decibels(sound.at(0.2)), -20, 0.01);
  EXPECT_NEAR(decibels(sound.at(0.375)), -15, 0.05);
  EXPECT_NEAR(decibels(sound.at(0.5)), -10, 0.05);
  EXPECT_NEAR(decibels(sound.at(1)), -30, 0.05);
}

TEST(Lfo, BothMoveThePitch) {
  const auto centsAtPeak = [](const std::vector<Generator>& generators) {
    return playerOf(sine(), generators).press().play(0.3).between(0.24, 0.26).cents();
  };
  EXPECT_NEAR(centsAtPeak({{VibLfoToPitch, 100}, {VibLfoFrequency, kOneHertz}}), 98, 1);
  EXPECT_NEAR(centsAtPeak({{ModLfoToPitch, -100}, {ModLfoFrequency, kOneHertz}}), -98, 1);
}

TEST(Lfo, ModulationWheelAndPressureAddVibrato) {
  const auto centsAtPeak = [](Player& player) {
    return player.press().play(0.3).between(0.24, 0.26).cents();
  };
  const std::vector<Generator> slow = {{VibLfoFrequency, kOneHertz}};
  EXPECT_NEAR(centsAtPeak(playerOf(sine(), slow).control(kModulationWheel, 127)), 49, 1);
  EXPECT_NEAR(centsAtPeak(playerOf(sine(), slow).send(midi::Command::ChannelPressure, 64)), 24.5, 1);
  Player deeper = playerOf(sine(), slow);
  EXPECT_NEAR(centsAtPeak(deeper.parameter(Rpn::ModulationRange, 2).control(kModulationWheel, 64)), 98, 1);
}

TEST(Amplifier, GlidesToANewVolumeOrPan) {
  for (const Controller controller : {kVolume, kExpression, kPan}) {
    Player player = playerOf(steady(), {});
    const Sound sound = player.press().wait(0.1).control(controller, 0).play(0.1);
    EXPECT_LT(largestStepOf(sound.right), 0.02);
    EXPECT_EQ(sound.right.back(), 0);
  }
}

TEST(Amplifier, MutedVoiceKeepsItsPlace) {
  Player muted = playerOf(sine(), {});
  muted.press(61).control(kVolume, 0).wait(0.1).control(kVolume, 127);
  EXPECT_EQ(muted.listen().left, playerOf(sine(), {}).press(61).wait(0.1).listen().left);
}

TEST(Kernels, EveryInstructionSetInterpolatesAlike) {
  std::mt19937 random(1);
  Points noise(600);
  for (int16_t& point : noise) point = static_cast<int16_t>(random());
  for (int round = 0; round < 1000; ++round) {
    const uint32_t fraction = random();
    const uint64_t step = uint64_t{random()} * (1 + round % 8);
    Block portable;
    availableKernels().back().interpolate(noise.data(), fraction, step, portable);
    for (const Kernels& kernels : availableKernels()) {
      Block block;
      kernels.interpolate(noise.data(), fraction, step, block);
      ASSERT_EQ(block, portable) << fraction << " by " << step;
    }
  }
}

TEST(Kernels, EveryInstructionSetFiltersAndMixesAlike) {
  const Points points = sine(1000, 7.3);
  const auto run = [&](const Kernels& kernels) {
    std::array<Block, kLanes> blocks;
    FilterLanes filters{.nyquist = 22050};
    Lanes gains;
    for (size_t lane = 0; lane < kLanes; ++lane) {
      kernels.interpolate(&points[lane], 123456789 * lane, 0x23456789 * (lane + 1), blocks[lane]);
      const auto number = static_cast<float>(lane);
      filters.fromCutoff[lane] = 6000 + 400 * number;
      filters.toCutoff[lane] = 12000 - 300 * number;
      filters.damping[lane] = 0.1F + number / 16;
      gains[lane] = -0.3F * number;
    }
    kernels.filter(filters, blocks.data());
    kernels.raiseTwoTo(gains);
    Buses buses{};
    for (uint32_t lane = 0; lane < kLanes; ++lane) {
      kernels.mix(blocks[lane], {{0.1F, 0.2F, 0.3F}, {gains[lane], 0, 1, 1}, 0.03F, 4 * lane}, kBusCount,
                  buses);
    }
    return buses;
  };
  const Buses portable = run(availableKernels().back());
  EXPECT_NE(portable, Buses{});
  for (const Kernels& kernels : availableKernels()) EXPECT_EQ(run(kernels), portable);
}

TEST(Units, PolynomialsMatchTheCLibrary) {
  for (int i = -1000; i <= 1000; ++i) {
    const float x = static_cast<float>(i) / 1000;
    ASSERT_NEAR(powerOfTwo(20 * x) / std::exp2(double{20 * x}), 1, 4e-7) << x;
    ASSERT_NEAR(quarterSine(x), std::sin(x * pi / 2), 4e-7) << x;
  }
}

}  // namespace
}  // namespace saol::sasbf::test
