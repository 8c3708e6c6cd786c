#include "hosts/live/playback_callback.h"

#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "hosts/live/driver/dropout_estimate.h"
#include "hosts/live/read_ahead.h"
#include "tests/api/c/system_calls.h"
#include "tests/hosts/live/fake_performance.h"

namespace saol::live {
namespace {

using ::testing::Each;
using ::testing::ElementsAre;
using ::testing::FloatEq;
using Samples = std::vector<float>;

constexpr DeviceFormat kMono{48000, 0, 1};
constexpr size_t kFadeFrames = 2400;

float ramp(uint64_t frame) { return static_cast<float>(frame + 1) / (1 << 23); }
float silence(uint64_t) { return 0; }
float tone(double frame, uint32_t rate) { return 0.5F * std::sin(2 * std::numbers::pi * 997 * frame / rate); }

/// Mono in, mono out.
Samples play(PlaybackCallback& playback, size_t frames, size_t period, const float* in = nullptr) {
  Samples out(frames);
  for (size_t done = 0; done < frames; done += period)
    playback.process(in ? in + done : nullptr, &out[done], std::min(period, frames - done));
  return out;
}

Samples mapped(const ChannelMap& map, const Samples& frame, size_t channels) {
  Samples out(channels, -1);
  map.apply(frame.data(), out.data(), 1);
  return out;
}

TEST(ChannelMap, MonoGoesToTheFirstTwoAndOthersKeepTheirPlace) {
  EXPECT_THAT(mapped(ChannelMap::forOutput(1, 3), {0.5}, 3), ElementsAre(0.5, 0.5, 0));
  EXPECT_THAT(mapped(ChannelMap::forOutput(2, 3), {0.5, 0.25}, 3), ElementsAre(0.5, 0.25, 0));
}

TEST(ChannelMap, MixesDownWithoutLosingAChannelOrClipping) {
  for (uint32_t from = 2; from <= 12; ++from) {
    for (uint32_t to = 1; to < from; ++to) {
      const ChannelMap map = ChannelMap::forOutput(from, to);
      EXPECT_THAT(std::ranges::max(mapped(map, Samples(from, 1), to)), FloatEq(1));
      for (uint32_t channel = 0; channel < from; ++channel) {
        Samples alone(from);
        alone[channel] = 1;
        EXPECT_GT(std::ranges::max(mapped(map, alone, to)), 0);
      }
    }
  }
}

TEST(ChannelMap, SurroundKeepsItsSides) {
  const ChannelMap map = ChannelMap::forOutput(6, 2);
  const Samples centre = mapped(map, {0, 0, 1, 0, 0, 0}, 2);
  EXPECT_EQ(centre[0], centre[1]);
  EXPECT_EQ(mapped(map, {1, 0, 0, 0, 1, 0}, 2)[1], 0);
}

TEST(ChannelMap, InputIsCutOrPaddedWithSilence) {  // 5.F.3
  EXPECT_THAT(mapped(ChannelMap::forInput(1, 2), {0.5}, 2), ElementsAre(0.5, 0));
  EXPECT_THAT(mapped(ChannelMap::forInput(2, 1), {0.5, 0.25}, 1), ElementsAre(0.5));
}

class Resampling : public ::testing::TestWithParam<std::pair<uint32_t, uint32_t>> {
 protected:
  uint32_t pieceRate = GetParam().first, deviceRate = GetParam().second;
};

TEST_P(Resampling, KeepsAToneAndHoldsLittleBack) {
  FakePerformance performance({pieceRate, 0, 1}, [&](uint64_t frame) { return tone(frame, pieceRate); });
  DeviceAdapter adapter(performance, {deviceRate, 0, 1});
  PlaybackCallback playback(adapter, {deviceRate, 0, 1});
  const Samples out = play(playback, deviceRate / 4, 37);
  for (size_t frame = deviceRate / 20; frame < out.size(); ++frame)
    ASSERT_NEAR(out[frame], tone(frame, deviceRate), 2e-5) << frame;

  const double ahead = static_cast<double>(performance.position) / pieceRate - 0.25;
  EXPECT_LT(ahead * std::min(pieceRate, deviceRate), 70);
}

TEST_P(Resampling, PassesInputThroughWithoutAGap) {
  FakePerformance performance({pieceRate, 1, 1}, silence);
  DeviceAdapter adapter(performance, {deviceRate, 1, 1});
  PlaybackCallback playback(adapter, {deviceRate, 1, 1});
  Samples in(deviceRate / 4);
  for (size_t frame = 0; frame < in.size(); ++frame) in[frame] = tone(frame, deviceRate);

  // Whatever its delay, a sine of this pitch follows this recurrence, and a lost or added frame breaks it.
  const double factor = 2 * std::cos(2 * std::numbers::pi * 997 / deviceRate);
  for (const size_t period : {1, 37, 1000}) {
    const Samples out = play(playback, in.size(), period, in.data());
    EXPECT_GT(*std::max_element(out.end() - 200, out.end()), 0.45);
    for (size_t frame = deviceRate / 10; frame < out.size(); ++frame)
      ASSERT_NEAR(out[frame], factor * out[frame - 1] - out[frame - 2], 1e-4) << frame;
  }
}

TEST_P(Resampling, StaysInStepAfterSkipping) {
  FakePerformance performance({pieceRate, 0, 1}, [&](uint64_t frame) { return tone(frame, pieceRate); });
  DeviceAdapter adapter(performance, {deviceRate, 0, 1});
  adapter.skip(1234567);
  const uint64_t start = adapter.position();
  EXPECT_GT(start + deviceRate, 1234567);
  PlaybackCallback playback(adapter, {deviceRate, 0, 1});
  EXPECT_NEAR(play(playback, 4001, 128)[4000], tone(start + 4000, deviceRate), 2e-5);
}

INSTANTIATE_TEST_SUITE_P(Rates, Resampling,
                         ::testing::Values(std::pair(32000, 48000), std::pair(48000, 44100),
                                           std::pair(4000, 96000), std::pair(96000, 8000),
                                           std::pair(12347, 44100)));

TEST(PlaybackCallback, GivesTheSamplesUnchangedUpToTheEnd) {
  FakePerformance performance(kMono, ramp);
  performance.length = 1000;
  DeviceAdapter adapter(performance, kMono);
  PlaybackCallback playback(adapter, kMono);
  const Samples first = play(playback, 999, 333);
  for (size_t frame = 0; frame < first.size(); ++frame) ASSERT_EQ(first[frame], ramp(frame));
  EXPECT_FALSE(playback.isFinished());
  EXPECT_THAT(play(playback, 3, 3), ElementsAre(ramp(999), 0, 0));
  EXPECT_TRUE(playback.isFinished());
  EXPECT_EQ(playback.takePeak(), ramp(999));
  EXPECT_GT(performance.load, 0);
  EXPECT_EQ(performance.load, playback.load());
}

TEST(PlaybackCallback, FadesOutSmoothly) {
  FakePerformance performance(kMono, [](uint64_t) { return 1.0F; });
  DeviceAdapter adapter(performance, kMono);
  PlaybackCallback playback(adapter, kMono);
  playback.fadeOut();
  const Samples out = play(playback, kFadeFrames + 100, 128);
  EXPECT_NEAR(out[0], 1, 1e-3);
  for (size_t frame = 1; frame < out.size(); ++frame) ASSERT_NEAR(out[frame], out[frame - 1], 1e-3);
  EXPECT_EQ(out.back(), 0);
  EXPECT_TRUE(playback.isFinished());
}

TEST(PlaybackCallback, CrossFadesAtTheSamePositionWhetherTheNewDeckIsAheadOrBehind) {
  constexpr size_t kPlayed = 3000;
  for (const uint64_t start : {0, 2999, 3000, 3001, 4321}) {
    FakePerformance before(kMono, ramp), after(kMono, [](uint64_t frame) { return ramp(frame) + 0.5F; });
    DeviceAdapter oldDeck(before, kMono), newDeck(after, kMono);
    PlaybackCallback playback(oldDeck, kMono);
    play(playback, kPlayed, 100);
    newDeck.skip(start);
    playback.changeTo(newDeck);

    const Samples out = play(playback, 6000, 100);
    EXPECT_FALSE(playback.isChanging());
    EXPECT_EQ(out.back(), ramp(kPlayed + out.size() - 1) + 0.5F);
    EXPECT_NEAR(out.front(), ramp(kPlayed), 1e-3);
    for (size_t frame = 1; frame < out.size(); ++frame) ASSERT_NEAR(out[frame], out[frame - 1], 1e-3);
  }
}

TEST(PlaybackCallback, NeitherAllocatesNorLocks) {
  constexpr DeviceFormat kDevice{44100, 1, 1};
  FakePerformance before({32000, 2, 6}, ramp), after({96000, 1, 1}, ramp);
  DeviceAdapter oldDeck(before, kDevice), newDeck(after, kDevice);
  PlaybackCallback playback(oldDeck, kDevice);
  Samples in(1024), out(1024);
  test::SystemCalls calls;
  for (int period = 0; period < 20; ++period) {
    const test::CountingScope scope(calls);
    if (period == 3) playback.changeTo(newDeck);
    if (period == 15) playback.fadeOut();
    playback.process(in.data(), out.data(), out.size());
  }
  EXPECT_TRUE(playback.isFinished() && !playback.isChanging());
  SAOL_SKIP_UNLESS_COUNTING();
  EXPECT_EQ(calls.total(), 0);
}

class RampInput final : public AudioInput {
 public:
  explicit RampInput(uint64_t length) : length_(length) {}
  size_t read(float* samples, size_t frames) noexcept override {
    frames = std::min<uint64_t>(frames, length_ - position_);
    std::generate_n(samples, frames, [this] { return ramp(position_++); });
    return frames;
  }

 private:
  uint64_t length_, position_ = 0;
};

TEST(ReadAhead, GivesSilenceForLateFramesAndThenAllOfThem) {
  RampInput file(10000);
  ReadAhead ring;
  ring.connect(file, 1, 300);
  Samples block(77, 1), all;
  EXPECT_EQ(ring.read(block.data(), block.size()), block.size());
  EXPECT_THAT(block, Each(0));

  for (size_t given = block.size(); given == block.size();) {
    ring.fill();
    given = ring.read(block.data(), block.size());
    std::copy_n(block.begin(), given, std::back_inserter(all));
  }
  ASSERT_EQ(all.size(), 10000);
  for (size_t frame = 0; frame < all.size(); ++frame) ASSERT_EQ(all[frame], ramp(frame));
}

TEST(DropoutEstimate, CountsGapsAndLastingOverloadButNotBurstsOrDrift) {
  DropoutEstimate estimate(0.04);
  const auto count = [&](int periods, double elapsed) {
    int late = 0;
    while (periods-- > 0) late += estimate.isLate(elapsed, 0.005);
    return late;
  };
  EXPECT_EQ(count(1, 2), 0);
  EXPECT_EQ(count(100000, 0.005001), 0);
  EXPECT_EQ(count(1, 0.03) + count(6, 0) + count(1, 0.03) + count(6, 0), 0);
  EXPECT_EQ(count(1, 0.05), 1);
  EXPECT_GT(count(100, 0.007), 1);
}

}  // namespace
}  // namespace saol::live
