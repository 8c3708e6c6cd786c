#include <gmock/gmock.h>

#include <random>
#include <set>

#include "formats/score/midi_score.h"
#include "formats/score/sasl_reader.h"
#include "formats/score/score_clock.h"
#include "scheduler/events/score_estimates.h"
#include "scheduler/reports/printer.h"
#include "support/intrusive.h"

namespace saol::scheduler {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

class Sasl : public testing::Test {
 protected:
  Score read(const std::string& text) { return readSasl(sources.add("test.sasl", text), diagnostics); }

  template <class Body>
  Body only(const std::string& text) {
    const Score score = read(text);
    EXPECT_EQ(messages(), "");
    return std::get<Body>(score.events.at(0).body);
  }

  std::string messages() const {
    std::string text;
    for (const Diagnostic& diagnostic : diagnostics.all()) text += format(diagnostic);
    return text;
  }

  SourceManager sources;
  Diagnostics diagnostics{sources};
  OrchestraNames names{{{"tone", {0}}, {"bass", {130}}, {"a_name_of_more_than_16"}, {"drum", {}, 10}},
                       {"gain"}};
};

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

TEST_F(Sasl, IsCheckedAgainstNames) {
  checkScore(read("0 tnoe 1\n0 a_name_of_more_tHAN 1\n0 control gian 1\n0 x control y 1"), names,
             diagnostics);
  EXPECT_EQ(diagnostics.all().size(), 2U);
  EXPECT_THAT(messages(),
              HasSubstr(":1:3: error: the orchestra has no instrument 'tnoe'; did you mean 'tone'?"));
  EXPECT_THAT(messages(), HasSubstr(":3:11: warning: this line has no effect"));

  names.instruments.push_back({"a_name_of_more_too"});
  checkScore(read("0 a_name_of_more_too 1\n0 a_name_of_more_t 1"), names, diagnostics);
  EXPECT_EQ(diagnostics.errorCount(), 2U);
}

TEST_F(Sasl, PolyphonyCountsScoreAndMidi) {
  const std::vector<uint8_t> bytes = {0xB1, 0, 1,  0xC1, 2,  0xB1, 64,   127, 0x91,
                                      60,   9, 60, 0,    62, 9,    0x99, 36,  9};
  Score midi{.events = MidiByteParser(MidiSource::Stream).parse(bytes)};
  for (size_t index = 0; index < midi.events.size(); ++index) midi.events[index].time = index;
  const std::vector scores = {read("0 tone 1\n1 tone 1\n1.5 tone -1\n1.7 tone 1\n5 tone 1"), midi};
  EXPECT_THAT(peakPolyphony(scores, names), ElementsAre(Pair("bass", 2), Pair("drum", 1), Pair("tone", 3)));
}

Score midiScore(const std::vector<uint8_t>& bytes) {
  return {.events = MidiByteParser(MidiSource::Stream).parse(bytes)};
}

TEST_F(Sasl, WhatCanPlayDoesNotDependOnTheOrderOfMidi) {
  std::vector<std::vector<uint8_t>> messages = {{0x91, 60, 9}, {0xB1, 0, 1}, {0xC1, 2}};
  do {
    const std::vector scores = {midiScore(messages[0]), midiScore(messages[1]), midiScore(messages[2])};
    EXPECT_THAT(playableInstruments(scores, names), ElementsAre("bass", "tone"));
  } while (std::ranges::next_permutation(messages).found);
}

TEST_F(Sasl, WhatNoEventReachesCannotPlay) {
  // The bass is chosen on a channel without notes.
  const std::vector scores = {read("0 a_name_of_more_tHAN 1"), midiScore({0xB1, 0, 1, 0xC1, 2, 0x99, 36, 9})};
  EXPECT_THAT(playableInstruments(scores, names), ElementsAre("a_name_of_more_than_16", "drum"));
}

TEST_F(Sasl, LengthFollowsTheTempo) {
  EXPECT_DOUBLE_EQ(estimateSeconds(std::vector{read("0 tone 6\n2 tempo 120")}), 4);
  EXPECT_DOUBLE_EQ(estimateSeconds(std::vector{read("0 tone 60\n0 tempo 30\n3 end\n4 tempo 1")}), 6);
}

TEST(MidiBytes, KeepRunningStatusAndSkipWhatMeansNothing) {
  MidiByteParser parser(MidiSource::Device, 2);
  using Bytes = std::vector<uint8_t>;
  EXPECT_TRUE(parser.parse(Bytes{5, 0xF8, 0xF2, 1, 2, 0xFF, 0x01, 1, 0x90, 0x90, 60}).empty());
  const auto events =
      parser.parse(Bytes{61, 100, 0xFF, 0x51, 3, 0x07, 0xA1, 0x20, 62, 0, 0xF0, 1, 2, 0xF7, 0xC3, 7});
  ASSERT_EQ(events.size(), 5U);
  EXPECT_EQ(std::get<MidiEvent>(events[0].body).track, 2U);
  EXPECT_EQ(std::get<TempoEvent>(events[1].body).beatsPerMinute, 120);
  EXPECT_EQ(std::get<MidiEvent>(events[2].body).status, 0x90);
  EXPECT_THAT(std::get<MidiEvent>(events[3].body).exclusive, ElementsAre(1, 2));
  EXPECT_EQ(std::get<MidiEvent>(events[4].body).data1, 7);
}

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

struct Item {
  int key = 0;
  bool inHeap = false;
  HeapLinks<Item> heap;
  static bool before(const Item& a, const Item& b) { return a.key < b.key; }
};

TEST(IntrusiveHeap, AgreesWithASortedSet) {
  std::mt19937 random(2);
  std::vector<Item> items(200);
  IntrusiveHeap<Item, Item::before> heap;
  std::multiset<int> keys;
  for (int step = 0; step < 20000; ++step) {
    Item& item = step % 5 == 0 && !heap.empty() ? *heap.top() : items[random() % items.size()];
    item.inHeap = !item.inHeap;
    if (item.inHeap) {
      keys.insert(item.key = static_cast<int>(random() % 1000));
      heap.push(item);
    } else {
      keys.erase(keys.find(item.key));
      heap.remove(item);
    }
    ASSERT_EQ(heap.empty() ? -1 : heap.top()->key, keys.empty() ? -1 : *keys.begin());
  }
}

TEST(FormatFloats, TakesOnlyConversionsOfNumbers) {
  const std::vector values = {0.5F, -2.75F, 1e6F};
  EXPECT_EQ(formatFloats("%5.2f|%-3d|%lg%%", values), " 0.50|-2 |1e+06%");
  EXPECT_EQ(formatFloats("%n %s %*f %99999f %", values), "%n %s %*f %99999f %");
  EXPECT_EQ(formatFloats("%g %g", std::span(values).first(1)), "0.5 %g");
}

}  // namespace
}  // namespace saol::scheduler
