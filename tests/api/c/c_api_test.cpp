#include <gmock/gmock.h>

#include <limits>

#include "tests/api/c/demultiplexer.h"
#include "tests/api/c/host.h"
#include "tests/sasbf/bank_builder.h"

namespace saol::test {
namespace {

using ::testing::Each;
using ::testing::HasSubstr;

/// A control period is 100 frames.
const std::string kLevels = R"(
  global { srate 10000; krate 100; ksig lift, pair[2]; }
  instr level(x) { imports ksig lift; output(x + lift); }
  instr key(note, velocity) preset 0 { output(note / 128 + MIDIctrl[1] / 1024); }
  instr host() {
    imports exports ksig pair[2];
    pair[1] = cpuload;
    params[1] = params[0] * 2;
    output(listenerPosition[2] + maxFront);
  }
  instr faulty(index) { ivar x[2], y; y = x[index]; printf("index %f\n", index); }
)";

Player levels() { return Parts().memory("levels.saol", kLevels).start(); }

TEST(Piece, GivesTheSameSoundFromFilesFromCompiledCodeAndFromEachStart) {
  Parts sources;
  sources.file(kSources + "/busy.sasl").file(kSources + "/busy.saol");
  const Samples first = render(sources.start(), 100000);
  EXPECT_TRUE(isAudible(first));
  EXPECT_EQ(render(sources.start(), 100000), first);
  EXPECT_THAT(render(Parts().file(kBuilt + "/busy.so").file(kSources + "/busy.sasl").start(), 100000),
              ::testing::Pointwise(::testing::FloatNear(1e-6), first));
  EXPECT_NE(render(sources.option("seed", "2").start(), 100000), first);
}

TEST(Piece, ReportsAnErrorWithItsPlace) {
  Parts parts;
  parts.memory("bad.saol", "instr a() {\n  output(missing);\n}");
  auto* player = reinterpret_cast<saol_player*>(&parts);
  EXPECT_EQ(saol_piece_start(parts.get(), &player), SAOL_BAD_INPUT);
  EXPECT_EQ(player, nullptr);

  const saol_message* message = saol_piece_next_message(parts.get());
  ASSERT_NE(message, nullptr);
  EXPECT_EQ(message->kind, SAOL_ERROR);
  EXPECT_STREQ(message->file, "bad.saol");
  EXPECT_EQ(std::pair(message->line, message->column), std::pair(2U, 10U));
  EXPECT_THAT(message->text, HasSubstr("missing"));
  EXPECT_THAT(message->formatted, HasSubstr("bad.saol:2:10: error: "));
  EXPECT_EQ(saol_piece_next_message(parts.get()), nullptr);
}

TEST(Piece, DoesNotStartAfterBadInput) {
  const std::string nativeCode = "\177ELF" + std::string(100, '\1');
  Parts parts;
  parts.memory("levels.saol", kLevels);
  EXPECT_EQ(saol_piece_add_file(parts.get(), "absent.sasl"), SAOL_BAD_INPUT);
  EXPECT_THAT(parts.messages(), HasSubstr("absent.sasl"));
  EXPECT_EQ(saol_piece_add_memory(parts.get(), "x.so", nativeCode.data(), nativeCode.size()), SAOL_BAD_INPUT);
  EXPECT_EQ(saol_piece_add_audio_config(parts.get(), "config", "\xFF", 1), SAOL_BAD_INPUT);
  saol_player* player = nullptr;
  EXPECT_EQ(saol_piece_start(parts.get(), &player), SAOL_BAD_INPUT);
}

TEST(Piece, AHostCanPlayInstrumentsThatTheScoreDoesNot) {
  const Player player = Parts().memory("a.saol", kLevels).memory("a.sasl", "1 faulty 1 0").start();
  EXPECT_EQ(saol_send_score(player.get(), "level 1 0.25", SAOL_NOW), SAOL_OK);
  EXPECT_EQ(render(player, 100), Samples(100, 0.25F));
  EXPECT_EQ(sendMidi(player, {0x90, 64, 100}), SAOL_OK);
  EXPECT_EQ(render(player, 100), Samples(100, 0.75F));
  EXPECT_EQ(messagesOf(player), "");
}

TEST(Piece, ChecksItsOptions) {
  Parts parts;
  EXPECT_EQ(saol_piece_set_option(parts.get(), "colour", "1"), SAOL_UNKNOWN_NAME);
  for (const auto& [name, value] : {std::pair("seed", "-1"),
                                    {"seed", "1x"},
                                    {"duration", "nan"},
                                    {"strict", "2"},
                                    {"lanes", "3"},
                                    {"srate", "0"},
                                    {"compat", "other"},
                                    {"note-limit", ""}}) {
    EXPECT_EQ(saol_piece_set_option(parts.get(), name, value), SAOL_BAD_ARGUMENT) << name << ' ' << value;
  }
  parts.option("define", "RATE=8000").option("duration", "0.5");
  EXPECT_EQ(
      render(parts.memory("a.saol", "global { srate RATE; } instr a() { output(0); }").start(), 9999).size(),
      4000);
}

TEST(Piece, TakesSamplesFromMemoryAndCanBeKeptFromFiles) {
  const float points[] = {0.25, 0.5};
  Parts parts;
  ASSERT_EQ(saol_piece_add_sample(parts.get(), "hit", points, 2, 8000), SAOL_OK);
  parts.memory("a.saol", R"(instr a() { table t(sample, -1, "hit"); output(tableread(t, 1)); })");
  const Player player = parts.memory("a.sasl", "0 a 1").start();
  EXPECT_THAT(render(player, 10), Each(0.5));

  Parts stranger;
  saol_player* refused = nullptr;
  stranger.option("files", "0").memory("b.saol", "#include \"" + kSources + "/busy.saol\"");
  EXPECT_EQ(saol_piece_start(stranger.get(), &refused), SAOL_BAD_INPUT);
}

TEST(Player, NullIsHarmless) {
  float value = 0;
  saol_player* player = nullptr;
  saol_piece_free(nullptr);
  saol_player_free(nullptr);
  saol_skip(nullptr, 1);
  EXPECT_EQ(saol_render(nullptr, nullptr, &value, 1), 0);
  EXPECT_EQ(saol_render(levels().get(), nullptr, nullptr, 1), 0);
  EXPECT_EQ(saol_player_next_message(nullptr), nullptr);
  EXPECT_THAT((std::vector{saol_piece_start(nullptr, &player), saol_piece_add_file(Parts().get(), nullptr),
                           saol_send_score(nullptr, "", 0), saol_get_control(nullptr, "x", 0, &value),
                           saol_send_access_unit(levels().get(), "", 1, 0), saol_close_events(nullptr)}),
              Each(SAOL_BAD_ARGUMENT));
}

TEST(Player, EventsActInTheFirstPeriodFromTheirFrame) {
  const Player player = levels();
  EXPECT_EQ(saol_send_score(player.get(), "level -1 0.25", 150), SAOL_OK);
  EXPECT_EQ(saol_set_control(player.get(), "lift", 0.125, 300), SAOL_OK);
  EXPECT_EQ(sendMidi(player, {0x90, 32, 1}, 400), SAOL_OK);
  EXPECT_EQ(sendMidi(player, {0xB0, 2, 0, 1, 64}, 401), SAOL_OK);
  for (const float level : {0.0, 0.0, 0.25, 0.375, 0.625, 0.6875})
    EXPECT_THAT(render(player, 100), Each(level));

  EXPECT_EQ(saol_send_score(player.get(), "control lift 0\n0.07 control lift 0.25", SAOL_NOW), SAOL_OK);
  for (const float level : {0.5625, 0.8125}) EXPECT_THAT(render(player, 100), Each(level));
}

TEST(Player, SharesControlsParamsSceneAndLoadWithTheOrchestra) {
  const Player player = levels();
  const float place[] = {0, 0, 0.5}, front = 0.25;
  saol_send_score(player.get(), "host -1", SAOL_NOW);
  saol_set_cpu_load(player.get(), 0.75);
  EXPECT_EQ(saol_set_param(player.get(), 0, 21, SAOL_NOW), SAOL_OK);
  EXPECT_EQ(saol_set_scene(player.get(), "listenerPosition", place, 3, SAOL_NOW), SAOL_OK);
  EXPECT_EQ(saol_set_scene(player.get(), "maxFront", &front, 1, SAOL_NOW), SAOL_OK);
  EXPECT_THAT(render(player, 100), Each(0.75));

  float value = 0;
  EXPECT_EQ(saol_get_param(player.get(), 1, &value), SAOL_OK);
  EXPECT_EQ(value, 42);
  EXPECT_EQ(saol_get_control(player.get(), "pair", 1, &value), SAOL_OK);
  EXPECT_EQ(value, 0.75);

  EXPECT_EQ(saol_get_control(player.get(), "absent", 0, &value), SAOL_UNKNOWN_NAME);
  EXPECT_EQ(saol_set_control(player.get(), "absent", 0, SAOL_NOW), SAOL_UNKNOWN_NAME);
  EXPECT_THAT(
      (std::vector{saol_get_control(player.get(), "pair", 2, &value), saol_set_param(player.get(), 128, 0, 0),
                   saol_set_scene(player.get(), "position", place, 2, 0),
                   saol_set_control(player.get(), "lift", std::numeric_limits<float>::infinity(), 0)}),
      Each(SAOL_BAD_ARGUMENT));
}

TEST(Player, ReportsFaultsAndPlaysOn) {
  const Player player = levels();
  EXPECT_EQ(saol_send_score(player.get(), "absent 1\nlevel -1 0.5\nfaulty 0 7", SAOL_NOW), SAOL_BAD_INPUT);
  EXPECT_EQ(sendMidi(player, {0x90, 60}), SAOL_BAD_INPUT);
  EXPECT_EQ(sendMidi(player, {0xF8}), SAOL_OK);
  EXPECT_THAT(render(player, 100), Each(0.5));
  EXPECT_THAT(messagesOf(player), ::testing::AllOf(HasSubstr("'absent'"), HasSubstr("no whole MIDI message"),
                                                   HasSubstr("levels.saol:11:"), HasSubstr("index 7.0")));
  EXPECT_EQ(statisticsOf(player).run_time_errors, 1);
}

TEST(Player, StopsAtAFaultWhenStrict) {
  const Player player =
      Parts().option("strict", "1").memory("a.saol", kLevels).memory("a.sasl", "0.5 faulty 9 7").start();
  EXPECT_EQ(render(player, 99999).size(), 5000);
  EXPECT_EQ(statisticsOf(player).state, SAOL_STOPPED);
}

TEST(Player, WithoutEventsItPlaysUntilTheyAreClosed) {
  const Player player = levels();
  saol_skip(player.get(), 1000000);
  EXPECT_EQ(render(player, 1000).size(), 1000);
  EXPECT_EQ(statisticsOf(player).frames, 1001000);
  saol_close_events(player.get());
  Samples block(1000, 1);
  EXPECT_LT(saol_render(player.get(), nullptr, block.data(), block.size()), block.size());
  EXPECT_THAT(block, Each(0));
  EXPECT_EQ(statisticsOf(player).state, SAOL_ENDED);
}

TEST(Player, StatisticsFitCallersOfOtherReleases) {
  const Player player = levels();
  struct {
    saol_statistics known;
    uint64_t later;
  } buffer{{.state = -1, .frames = 5}, 5};
  saol_get_statistics(player.get(), &buffer.known, offsetof(saol_statistics, frames));
  EXPECT_EQ(std::pair(buffer.known.state, buffer.known.frames),
            std::pair(int32_t{SAOL_PLAYING}, uint64_t{5}));
  saol_get_statistics(player.get(), &buffer.known, sizeof buffer);
  EXPECT_EQ(buffer.later, 0);
}

TEST(Player, AccessUnitsSoundLikeTheirScoreLines) {
  const Demultiplexer stream;
  const Player fromUnits = stream.start(), fromText = Parts().file(kSources + "/busy.saol").start();
  EXPECT_EQ(Demultiplexer::send(fromUnits, {stream.twang(60)}, 1000), SAOL_OK);
  EXPECT_EQ(saol_send_score(fromText.get(), "twang 0.1 60 100", 1000), SAOL_OK);
  EXPECT_EQ(saol_send_access_unit(fromUnits.get(), "\x80", 1, 0), SAOL_BAD_INPUT);
  const Samples sound = render(fromUnits, 8000);
  EXPECT_TRUE(isAudible(sound));
  EXPECT_EQ(sound, render(fromText, 8000));
}

class BlockSize : public ::testing::TestWithParam<size_t> {
 protected:
  /// Blocks of 1 are what the others are held against.
  static void expectSame(Parts& parts, const std::function<void(const Player&)>& sendEvents,
                         const Samples& in = {}) {
    const auto play = [&](size_t block) {
      const Player player = parts.start();
      sendEvents(player);
      return render(player, 40000, block, in);
    };
    const Samples single = play(1);
    EXPECT_TRUE(isAudible(single));
    EXPECT_TRUE(play(GetParam()) == single);
  }
};

TEST_P(BlockSize, ChangesNothingInAnOrchestra) {
  expectSame(Parts().file(kSources + "/busy.saol").file(kSources + "/busy.sasl"), [](const Player& player) {
    sendMidi(player, {0x90, 50, 100}, 1234);
    saol_send_score(player.get(), "twang 0.1 70 100", 4321);
  });
}

TEST_P(BlockSize, ChangesNothingInGeneralMidi) {
  expectSame(Parts().memory("bank.sf2", sasbf::test::SoundFont().file()), [](const Player& player) {
    sendMidi(player, {0xB0, 93, 100, 0x90, 60, 100}, 123);
    sendMidi(player, {0xE0, 0, 90, 0x90, 67, 100}, 4099);
    sendMidi(player, {0x80, 60, 0}, 20001);
  });
}

TEST_P(BlockSize, ChangesNothingInAnEffect) {
  Samples in(40000);
  for (size_t frame = 0; frame < in.size(); ++frame) in[frame] = static_cast<float>(frame % 1000 + 1) / 1024;
  Parts parts;
  parts.memory("half.saol",
               "global { inchannels 1; send(half; ; input_bus); } instr half() { output(input[0] / 2); }");
  expectSame(parts, [](const Player&) {}, in);

  const Player player = parts.start();
  const Samples out = render(player, in.size(), GetParam(), in);
  const size_t latency = saol_input_latency(player.get());
  for (size_t frame = latency; frame < out.size(); ++frame) ASSERT_EQ(out[frame], in[frame - latency] / 2);
}

INSTANTIATE_TEST_SUITE_P(Frames, BlockSize, ::testing::Values(37, 64, 4096),
                         ::testing::PrintToStringParamName());

}  // namespace
}  // namespace saol::test
