// saol_render asks nothing of the system, from its first call on.

#include <gmock/gmock.h>

#include "tests/api/c/demultiplexer.h"
#include "tests/api/c/host.h"
#include "tests/api/c/system_calls.h"
#include "tests/sasbf/bank_builder.h"

namespace saol::test {
namespace {

class AudioThread : public ::testing::Test {
 protected:
  /// Renders `blocks` blocks, and calls `between` ahead of each.
  void play(const Player& player, int blocks, const std::function<void(int)>& between = [](int) {}) {
    constexpr uint32_t kFrames = 128;
    Samples in(kFrames * saol_input_channels(player.get()), 0.1F),
        out(kFrames * saol_output_channels(player.get()));
    bool audible = false, noteEnded = false;
    for (int block = 0; block < blocks; ++block) {
      between(block);
      const uint32_t notes = statisticsOf(player).notes;
      {
        const CountingScope scope(calls_);
        saol_set_cpu_load(player.get(), load);
        saol_render(player.get(), in.empty() ? nullptr : in.data(), out.data(), kFrames);
      }
      audible |= isAudible(out);
      noteEnded |= statisticsOf(player).notes < notes;
    }
    EXPECT_TRUE(audible);
    EXPECT_TRUE(noteEnded);
    SAOL_SKIP_UNLESS_COUNTING();
    EXPECT_EQ(calls_.allocations, 0);
    EXPECT_EQ(calls_.locks, 0);
    EXPECT_EQ(calls_.transfers, 0);
  }

  static void playKeys(const Player& player, int block) {
    if (block % 10 == 0) sendMidi(player, {0x90, static_cast<uint8_t>(40 + block / 10), 127});
    if (block % 10 == 7) sendMidi(player, {0x80, static_cast<uint8_t>(40 + block / 10), 0});
    if (block % 50 == 9) sendMidi(player, {0xC0, static_cast<uint8_t>(block % 100 == 9 ? 0 : 5)});
  }

  float load = 0.1F;

 private:
  SystemCalls calls_;
};

TEST(Counter, SeesWhatTheLibraryDoes) {
  SAOL_SKIP_UNLESS_COUNTING();
  const Player player = Parts().file(kBuilt + "/busy.so").start();
  SystemCalls calls;
  {
    const CountingScope scope(calls);
    saol_send_score(player.get(), "twang 1 60 100", SAOL_NOW);
    Parts().file(kSources + "/busy.sasl");
  }
  EXPECT_GT(calls.allocations, 0);
  EXPECT_GT(calls.locks, 0);
  EXPECT_GT(calls.transfers, 0);
}

TEST(Counter, SeesNoAllocationForAChannelMessage) {
  SAOL_SKIP_UNLESS_COUNTING();
  const Player player = Parts().file(kBuilt + "/busy.so").start();
  const uint8_t note[] = {0x95, 60, 100};
  SystemCalls calls;
  for (int iteration = 0; iteration < 3000; ++iteration) {
    render(player, 16);
    const CountingScope scope(calls);
    saol_send_midi(player.get(), note, sizeof note, SAOL_NOW);
    if (iteration % 10 == 0)
      saol_send_midi(player.get(), std::array<uint8_t, 3>{0xB5, 120, 0}.data(), 3, SAOL_NOW);
  }
  EXPECT_EQ(calls.allocations, 0);
}

TEST_F(AudioThread, NotesWithTablesAndDelayLines) {
  const Player player = Parts().file(kSources + "/busy.saol").file(kSources + "/busy.sasl").start();
  play(player, 300);
  EXPECT_EQ(statisticsOf(player).state, SAOL_ENDED);
}

TEST_F(AudioThread, LiveEventsOnACompiledOrchestra) {
  const Player player = Parts().file(kBuilt + "/busy.so").start();
  play(player, 300, [&](int block) {
    playKeys(player, block);
    if (block % 30 == 5) saol_send_score(player.get(), "table wave harm 4096 1 1\nspectral 0.05", SAOL_NOW);
    if (block % 30 == 6) saol_send_score(player.get(), "table wave concat -1 wave wave", SAOL_NOW);
  });
  EXPECT_EQ(messagesOf(player), "");
}

TEST_F(AudioThread, TablesAndSamplesThatArriveInAStream) {
  constexpr uint8_t kSampleGenerator = 0x6F;
  constexpr bitstream::Symbol kSound = 999;
  const Demultiplexer stream;
  const Player player = stream.start();
  play(player, 300, [&](int block) {
    if (block % 40 != 0) return;
    const bitstream::SampleChunk sound{.name = kSound, .isFloat = true, .values = Samples(1000 + block, 0.5)};
    const bitstream::TableLine table{stream.symbol("wave"), kSampleGenerator, kSound, {-1, 0}};
    EXPECT_EQ(Demultiplexer::send(player, {sound, bitstream::ScoreLine{table}, stream.twang(60)}, 0),
              SAOL_OK);
  });
  EXPECT_EQ(messagesOf(player), "");
}

TEST_F(AudioThread, GeneralMidiVoices) {
  const Player player = Parts().memory("bank.sf2", sasbf::test::SoundFont().file()).start();
  play(player, 500, [&](int block) {
    playKeys(player, block);
    if (block == 200) sendMidi(player, {0xF0, 0x7E, 0x7F, 0x09, 0x01, 0xF7});
  });
}

TEST_F(AudioThread, BankVoicesInAnOrchestra) {
  Parts parts;
  parts.memory("bank.dls", sasbf::test::Dls().file());
  parts.memory("a.saol", "global { outchannels 2; } instr a(key, v) preset 0 5 { output(sasbf(key, v)); }");
  const Player player = parts.start();
  play(player, 500, [&](int block) { playKeys(player, block); });
}

TEST_F(AudioThread, InputErrorsPrintingAndLimits) {
  Parts parts;
  parts.option("note-limit", "8").option("loop-limit", "1000").option("memory-limit", "2000000");
  parts.memory("a.saol", R"(
    global { inchannels 1; send(through; ; input_bus); }
    instr through() { output(input[0]); }
    instr a(n) { ksig x[2], y; y = x[n]; printf("%f\n", y); output(1 / y); }
    instr endless() { ksig n; while (n >= 0) { n = n + 1; } }
    instr greedy(size) { table t(empty, size); output(tableread(t, 0)); })");
  const Player player = parts.start();
  play(player, 100, [&](int block) {
    if (block % 20 == 0) saol_send_score(player.get(), "endless 1\ngreedy 1 1000000", SAOL_NOW);
    if (block > 50) saol_send_score(player.get(), "a 0.1 7", SAOL_NOW);
  });
  EXPECT_GE(statisticsOf(player).run_time_errors, 3);
  EXPECT_GT(statisticsOf(player).dropped_notes, 0);
}

TEST_F(AudioThread, OverloadEndsLowPriorityNotesFirst) {  // 5.7.3.3.7
  Parts parts;
  parts.memory("a.saol", "instr a(x) { output(x); }");
  const Player player = parts.memory("a.sasl", "* 0 a 99 0.5\n0 a 99 0.125\n0 a 99 0.125").start();
  load = 1.5;
  play(player, 500);
  EXPECT_THAT(render(player, 10), ::testing::Each(0.5));
  EXPECT_THAT(messagesOf(player), ::testing::HasSubstr("cannot keep up"));
}

}  // namespace
}  // namespace saol::test
