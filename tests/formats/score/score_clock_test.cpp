#include <gmock/gmock.h>

#include <cmath>
#include <random>
#include "formats/score/score_clock.h"

namespace saol {
namespace {

TEST(ScoreClock, ATimeOnABoundaryIsInThatCycleForAnHour) {
  for (const int rate : {75, 100, 441, 1000, 2048}) {
    const ScoreClock clock(rate);
    for (Cycle cycle = 0; cycle < 3600 * rate; cycle += 1 + cycle / 5000) {
      const double time = static_cast<double>(cycle) / rate;
      ASSERT_EQ(cycleAt(clock.positionOf(time)), cycle) << rate;
      ASSERT_EQ(cycleAt(clock.positionOf(static_cast<float>(time))), cycle) << rate;
      ASSERT_EQ(cycleAt(clock.positionOf(time + 0.6 / rate)), cycle + 1) << rate;
    }
  }
}

TEST(ScoreClock, RoundingToAFloatMovesNoEvent) {
  std::mt19937 random(1);
  ScoreClock clock(750);
  clock.setTempo(133.3F, 17);
  for (int trial = 0; trial < 20000; ++trial) {
    const double beat = std::uniform_real_distribution<>(0, 4000)(random);
    ASSERT_EQ(clock.positionOf(beat), clock.positionOf(static_cast<float>(beat)));
    ASSERT_EQ(clock.periodsOfBeats(beat), clock.periodsOfBeats(static_cast<float>(beat)));
  }
}

TEST(ScoreClock, WhereFloatsAreTooCoarseDigitsDecide) {
  const ScoreClock clock(48000);
  EXPECT_EQ(cycleAt(clock.positionOf(3599.0000625)), 3599 * 48000 + 3);
  EXPECT_EQ(cycleAt(clock.positionOf(3599.001)), 3599 * 48000 + 48);
  EXPECT_EQ(cycleAt(clock.positionOf(3599.001F)), 3599 * 48000 + 48);
  EXPECT_EQ(cycleAt(clock.positionOf(3599.0078125)), 3599 * 48000 + 375);
  EXPECT_EQ(cycleAt(clock.positionOf(1e30)), kNever);
}

}  // namespace
}  // namespace saol
