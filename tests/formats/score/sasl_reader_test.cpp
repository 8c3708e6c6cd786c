#include <gmock/gmock.h>

#include "tests/formats/score/sasl_fixture.h"

namespace saol {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

TEST_F(Sasl, ReadsANoteWithPriorityAndLabel) {
  const ScoreEvent event = read("*lead:3599.0001 tone -1 +2 1E3 .5 -.5e-1 - 4 7.").events.at(0);
  EXPECT_TRUE(event.highPriority);
  EXPECT_EQ(event.label, "lead");
  EXPECT_EQ(event.time, 3599.0001);
  EXPECT_EQ(sources.place(event.where).column, 17U);
  EXPECT_EQ(std::get<NoteEvent>(event.body).duration, kNoDuration);
  EXPECT_THAT(std::get<NoteEvent>(event.body).pfields, ElementsAre(2, 1000, 0.5F, -0.05F, -4, 7));
}

TEST_F(Sasl, ReadsControlTempoAndEndLines) {
  EXPECT_EQ(only<ControlEvent>("1 control gain -3").value, -3);
  EXPECT_EQ(read("1 lead control gain 2").events.at(0).label, "lead");
  EXPECT_EQ(only<TempoEvent>("1 tempo 90").beatsPerMinute, 90);
  only<EndEvent>("4 end");
}

TEST_F(Sasl, ReadsTableLines) {
  EXPECT_THAT(only<TableEvent>("0 table t harm 64 1 0.5").arguments, ElementsAre(64, 1, 0.5F));
  EXPECT_FALSE(only<TableEvent>("0 table t destroy").generator);
  EXPECT_THAT(only<TableEvent>("0 table t concat -1 a b").sources, ElementsAre("a", "b"));
  const auto sampled = only<TableEvent>("0 table t sample -1 \"my drums//kick #1.wav\" 20");
  EXPECT_EQ(sampled.sample->name, "my drums//kick #1.wav");
  EXPECT_TRUE(sampled.sample->isFile);
  EXPECT_THAT(sampled.arguments, ElementsAre(-1, 20));
}

TEST_F(Sasl, AnInstrumentMayBeNamedLikeAKeyword) {
  EXPECT_EQ(only<NoteEvent>("0 end 1").instrument, "end");
  EXPECT_EQ(only<NoteEvent>("0 tempo 1 440").instrument, "tempo");
  EXPECT_EQ(only<NoteEvent>("0 control 1 440").instrument, "control");
}

TEST_F(Sasl, SkipsCommentsAndBlankLines) {
  EXPECT_EQ(read("# a\n\n0\ttone\u00A01 // b\n/* c\n */ 1 tone 1/* d */\n  // e\n2 end").events.size(), 3U);
  EXPECT_EQ(messages(), "");
}

TEST_F(Sasl, NamesWhatIsWrongAndGoesOn) {
  const std::pair<std::string, std::string> cases[] = {
      {"0 tone 1,5", ":1:8: error: expected a duration in beats, or -1, found '1,5'; write a decimal point"},
      {"0 tone 1 2, 3", "not commas"},
      {"0 tone \u22121", "typographic minus"},
      {"0 table t sample -1 \u201Ca.wav\u201D", "curly quotes"},
      {"0 tone 1;", "needs no ';'"},
      {"i1 0 2", "Csound"},
      {"0 tone", "expected a duration in beats, or -1 after this"},
      {"tone 1", "expected a time"},
      {"0 tone 1 nan", "found 'nan'"},
      {"0 tone 1 1e39", "out of the range"},
      {"0 tempo 0", "above 0"},
      {"0 table t sine 8", "expected a table generator"},
      {"0 table t sample -1 \"a.wav", "never closed"},
      {"0 control gain 1 2", "expected the end of the line"},
      {"lead: 0 control gain 1", "'time label control variable value'"},
  };
  for (const auto& [line, message] : cases) {
    Diagnostics found(sources);
    EXPECT_EQ(readSasl(sources.add("test.sasl", line + "\n1 end"), found).events.size(), 1U) << line;
    ASSERT_EQ(found.all().size(), 1U) << line;
    EXPECT_THAT(format(found.all()[0]), HasSubstr(message));
  }
}

TEST_F(Sasl, ALiveLineNeedsNoTime) {
  const Score score =
      readLiveSasl(sources.add("live", "tone 1 440\nlead control gain 1\n2 end"), diagnostics);
  ASSERT_EQ(score.events.size(), 3U);
  EXPECT_FALSE(score.events[0].time);
  EXPECT_EQ(score.events[1].label, "lead");
  EXPECT_EQ(score.events[2].time, 2);
}

TEST_F(Sasl, TellsDirectivesFromComments) {
  EXPECT_TRUE(hasDirectives("0 end\n#define A 440\n"));
  EXPECT_TRUE(hasDirectives(" # include \"notes.h\""));
  EXPECT_FALSE(hasDirectives("# include the drums\n# if only\n# define the tune\n0 end"));
  const Score score = readSasl({{"0"}, {"tone"}, {"-"}, {"1"}, {"\n"}, {"1"}, {"end"}}, "test", diagnostics);
  EXPECT_EQ(score.events.size(), 2U);
}

}  // namespace
}  // namespace saol
