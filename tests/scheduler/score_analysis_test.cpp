#include <gmock/gmock.h>

#include "formats/score/midi_score.h"
#include "scheduler/events/playable.h"
#include "scheduler/events/score_estimates.h"
#include "tests/formats/score/sasl_fixture.h"

namespace saol::scheduler {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Pair;

class ScoreAnalysis : public Sasl {
 protected:
  OrchestraNames names{{{"tone", {0}}, {"bass", {130}}, {"a_name_of_more_than_16"}, {"drum", {}, 10}},
                       {"gain"}};
};

TEST_F(ScoreAnalysis, IsCheckedAgainstNames) {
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

TEST_F(ScoreAnalysis, PolyphonyCountsScoreAndMidi) {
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

TEST_F(ScoreAnalysis, WhatCanPlayDoesNotDependOnTheOrderOfMidi) {
  std::vector<std::vector<uint8_t>> messages = {{0x91, 60, 9}, {0xB1, 0, 1}, {0xC1, 2}};
  do {
    const std::vector scores = {midiScore(messages[0]), midiScore(messages[1]), midiScore(messages[2])};
    EXPECT_THAT(playableInstruments(scores, names), ElementsAre("bass", "tone"));
  } while (std::ranges::next_permutation(messages).found);
}

TEST_F(ScoreAnalysis, WhatNoEventReachesCannotPlay) {
  // The bass is chosen on a channel without notes.
  const std::vector scores = {read("0 a_name_of_more_tHAN 1"), midiScore({0xB1, 0, 1, 0xC1, 2, 0x99, 36, 9})};
  EXPECT_THAT(playableInstruments(scores, names), ElementsAre("a_name_of_more_than_16", "drum"));
}

TEST_F(ScoreAnalysis, LengthFollowsTheTempo) {
  EXPECT_DOUBLE_EQ(estimateSeconds(std::vector{read("0 tone 6\n2 tempo 120")}), 4);
  EXPECT_DOUBLE_EQ(estimateSeconds(std::vector{read("0 tone 60\n0 tempo 30\n3 end\n4 tempo 1")}), 6);
}

}  // namespace
}  // namespace saol::scheduler
