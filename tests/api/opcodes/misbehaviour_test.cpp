// A note that misbehaves is reported once, at its place, and the rest of the music goes on.

#include <fmt/core.h>
#include <gmock/gmock.h>

#include <span>

#include "tests/api/opcodes/probe.h"

namespace saol::test {
namespace {

using testing::AllOf;
using testing::Contains;
using testing::Each;
using testing::FloatNear;
using testing::HasSubstr;
using testing::StartsWith;

struct Misdeed {
  std::string name;
  std::string code;  ///< One line. `zero` is a pfield, `k` a control and `a` an audio variable.
  std::string text;
};

void PrintTo(const Misdeed& misdeed, std::ostream* out) { *out << misdeed.name; }

const std::vector<Misdeed> kMisdeeds{
    {"IndexTooHigh", "asig v[4]; v[4 + a] = 1; output(v[0]);", "index"},
    {"IndexNegative", "ksig v[4]; output(v[k - 1]);", "index"},
    {"IndexNotANumber", "ivar v[4]; ivar huge; huge = 1e30 + zero; output(v[huge * huge * zero]);", "index"},
    {"OparrayIndex", "oparray aphasor[2]; output(aphasor[1e30 + a](100));", "index"},
    {"TablemapIndex", "table t(empty, 8); tablemap m(t); output(oscil(m[zero + 1], 100));", "index"},
    {"DivisionByZero", "output(1 / a);", "division by zero"},
    {"NotANumber", "a = 1e30; output(a * a * zero);", "output"},
    {"OwnUnstableFilter", "a = 1 - 2 * a; output(a);", "output"},
    {"UnstableBiquad", "a = biquad(1, 1, 0, 0, 3, 0); output(a > 0);", "unstable"},
    {"UnstableComb", "output(comb(0.1, 0.001, 9));", "output"},
    {"NegativeDelay", "output(delay(0.1, zero - 1));", "negative"},
    {"EnormousDelay", "output(delay(0.1, zero + 1e20));", "memory limit"},
    {"NegativeTableSize", "table t(harm, zero - 5, 1); output(oscil(t, 100));", "size"},
    {"EnormousTable", "table t(empty, zero + 1e12); output(oscil(t, 100));", "size limit"},
    {"EndlessInitLoop", "while (zero == 0) { zero = zero * 2; } output(0.1);", "loop"},
    {"EndlessControlLoop", "while (k == 0) { k = k * 2; } output(0.1);", "loop"},
    {"EndlessAudioLoop", "while (a == 0) { a = a * 2; } output(0.1);", "loop"},
    {"NotesWithoutEnd", "instr rogue(0, 0.01, 0);", "limit"},
    {"NotesThatDouble", "instr rogue(0.005, 0.01 + k, 0); instr rogue(0.005, 0.01, 0);", "limit"},
    {"NotesThatEachStartOneAPeriod", "instr rogue(0, 0.1 + k, 0);", "limit"},
    {"TempoOfZero", "settempo(zero);", "above 0"},
};

/// A steady note shares a filter and a reverberator with the rogue, and has the second channel to itself.
std::string orchestraWith(const Misdeed& misdeed) {
  return fmt::format(
      R"(global {{ srate 8000; krate 200; outchannels 2; route(bus, steady, rogue); send(room; ; bus); }}
    instr rogue(zero) {{ ksig k; asig a; {} }}
    instr steady() {{ output(0.25); }}
    instr room() {{ asig x; x = input[0] + input[1]; output(lopass(x, 500) + reverb(x - delay1(x), 0.05), input[0]); }})",
      misdeed.code);
}

constexpr const char* kScore = "0 steady 2\n0.1 rogue 0.1 0\n0.15 rogue 0.1 0\n2 end\n";

class Misbehaviour : public testing::TestWithParam<Misdeed> {};

TEST_P(Misbehaviour, IsReportedOnceAndTheOtherNotesGoOn) {
  for (const Settings settings : {Settings{.lanes = 1, .optimise = false}, Settings{.lanes = 8}}) {
    const Sound sound = play(orchestraWith(GetParam()), kScore, settings);
    EXPECT_THAT(sound.reports, Contains(AllOf(StartsWith("2: "), HasSubstr(GetParam().text))).Times(1));
    ASSERT_EQ(sound.samples.size(), 2 * 2 * 8000);
    EXPECT_THAT(std::span(sound.samples).last(200), Each(FloatNear(0.25, 1e-3)));
    size_t gaps = 0;
    for (size_t n = 1; n < sound.samples.size(); n += 2) gaps += sound.samples[n] != 0.25;
    EXPECT_EQ(gaps, 0);
  }
}

TEST_P(Misbehaviour, EndsAStrictPerformance) {
  EXPECT_TRUE(play(orchestraWith(GetParam()), kScore, {.strict = true}).hasFailed);
}

INSTANTIATE_TEST_SUITE_P(Programs, Misbehaviour, testing::ValuesIn(kMisdeeds));

}  // namespace
}  // namespace saol::test
