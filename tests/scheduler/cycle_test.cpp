// The orchestra cycle (5.7.3.3). A frame is a cycle of 10 ms.

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "runtime/tables/sample.h"
#include "tests/scheduler/rig.h"

namespace saol::test {
namespace {

using testing::Each;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using Cycle = Rig;
using Ending = Rig;
using Limits = Rig;

TEST_F(Cycle, ANoteRunsOneMoreCycleReleased) {
  addProbe();
  EXPECT_THAT(play("0.01 probe 0.02 1\n0.045 probe 0 2\n0.07 end"), ElementsAre(0, 1, 1, 101, 0, 102, 0));
}

TEST_F(Cycle, StartsUpInTheOrderOfTheStandard) {
  add("startup").init([](Lane note) { note.engine().globals[0] = 2; });
  setUpPass().init([](Lane note) { note.engine().globals[0] *= 3; });
  addProbe("effect").receives(kEffectBus);
  EXPECT_THAT(play("0.01 end"), ElementsAre(6));
}

TEST_F(Cycle, NotesStartInSequenceOrderAndBeforeControls) {
  add("first").init([](Lane note) { note.engine().globals[4] += 1; });
  addProbe("second").init([](Lane note) { note.pfield() = note.engine().globals[4]; });
  EXPECT_THAT(play("0 control level 50\n0 second 1\n0 first 1\n0.01 second 1\n0.02 end"), ElementsAre(1, 51));
}

TEST_F(Cycle, ALabelReachesItsRunningNotes) {
  add("voice").audio([](Lane note) { return note.amount() * note.pfield() * kUnit; });
  EXPECT_THAT(play("a: 0 voice 1 1\nb: 0 voice 1 10\n0 a control amount 2\n0.01 b control amount 3\n"
                   "0.02 c control amount 4\n0.02 a control other 5\na: 0.02 voice 1 100\n0.03 end"),
              ElementsAre(2, 32, 32));
}

TEST_F(Cycle, ATempoScalesWhatRemains) {
  add("length").audio([](Lane note) { return std::round(100 * note[NoteField::Duration]) * kUnit; });
  EXPECT_THAT(play("0 length 0.06\n0.02 tempo 30\n0.02 tempo 120\n0.1 end"), ElementsAre(6, 6, 4, 4, 4, 0));
}

TEST_F(Cycle, SettempoSparesExtensions) {
  addProbe().init([](Lane note) { note.call(Service::Extend, 0.02); }).control([](Lane note) {
    note.call(Service::SetTempo, 120.0);
  });
  EXPECT_THAT(play("0 probe 0.04 1"), ElementsAre(1, 1, 1, 1, 101));
}

TEST_F(Cycle, ExtendSavesAReleasedNoteByAPeriodOrMore) {
  addProbe().groupControl([](Lane note) {
    if (note.released() && note.state()++ == 0) note.call(Service::Extend, note.pfield(1));
  });
  EXPECT_THAT(play("0 probe 0.01 1 0.02"), ElementsAre(1, 101, 1, 101));
  EXPECT_THAT(play("0 probe 0.01 1 0.01"), ElementsAre(1, 101, 101));
  EXPECT_THAT(play("0 probe 0.01 1 0.009"), ElementsAre(1, 101));
}

TEST_F(Cycle, TurnoffAndAShorteningExtendLeaveOneCycle) {
  addProbe("off").control([](Lane note) { note.call(Service::TurnOff); });
  addProbe("short").control([](Lane note) { note.call(Service::Extend, -5.0); });
  EXPECT_THAT(play("0 off -1 1"), ElementsAre(1, 101));
  EXPECT_THAT(play("0 short 1 1"), ElementsAre(1, 101));
}

TEST_F(Cycle, ANoteOfAKPassJoinsOnlyIfItIsLater) {
  addProbe("early");
  add("parent").control([](Lane note) {
    if (note.state()++ == 1)
      note.call(Service::StartNote, static_cast<int>(note.pfield()), note.pfield(1), 0.02, 7.0);
  });
  addProbe("late");
  EXPECT_THAT(play("0 parent 0.01 2 0.009"), ElementsAre(0, 7, 7, 107));
  EXPECT_THAT(play("0 parent 0.01 0 0"), ElementsAre(0, 0, 7, 107));
  EXPECT_THAT(play("0 parent 0.01 0 0.03"), ElementsAre(0, 0, 0, 0, 7, 7, 107));
  EXPECT_THAT(play("0 parent 0.01 2 0.04\n0.03 tempo 120"), ElementsAre(0, 0, 0, 0, 7, 107));
}

TEST_F(Cycle, AnIPassMayStartItsOwnInstrument) {
  addProbe().init([](Lane note) {
    if (note.pfield() > 1) note.call(Service::StartNote, 0, 0.0, -1.0, note.pfield() - 1);
    note.pfield() *= 2;
  });
  EXPECT_THAT(play("0 probe -1 20\n0.01 end"), ElementsAre(420));
}

TEST_F(Cycle, NotesKeepTheirStateWhenGroupsMerge) {
  struct Lanes : CycleObserver {
    void cycleEnded(uint64_t, std::span<const InstrumentLoad> loads, size_t) noexcept override {
      groups.push_back(loads[0].groups);
    }
    std::vector<uint32_t> groups;
  } lanes;
  options.observer = &lanes;
  add("count").audio([](Lane note) { return (note.state() += note.pfield()) * kUnit; });
  std::string score = "0.02 count 0.01 100\n";
  for (int index = 0; index < 12; ++index) score += index % 4 == 1 ? "0 count 0.03 1\n" : "0 count 0 5\n";
  EXPECT_THAT(play(score), ElementsAre(48, 6, 109, 212));
  EXPECT_THAT(lanes.groups, ElementsAre(3, 1, 1, 1));
}

TEST_F(Cycle, ANoteTakesTheLowestFreeLane) {
  add("lane").audio([](Lane note) { return note.pfield() * static_cast<float>(note.lane()) * kUnit; });
  EXPECT_THAT(play("0 lane 1\n0 lane 0\n0 lane 1\n0.01 lane 1 1\n0.02 end"), ElementsAre(0, 1));
}

TEST_F(Cycle, FrameByFrameInstrumentsTakeTurns) {
  setPeriod(3);
  add("writer").audio([](Lane note) { return 0 * ++note.engine().globals[0]; })->frameByFrame = true;
  add("reader").audio([](Lane note) { return note.engine().globals[0] * kUnit; })->frameByFrame = true;
  EXPECT_THAT(play("0 reader 0\n0 writer 0"), ElementsAre(1, 2, 3));
}

TEST_F(Cycle, OutputIsClippedAndFinite) {
  add("ratio").audio([](Lane note) { return note.pfield() / note.pfield(1); });
  EXPECT_THAT(play("0 ratio 0 3 1\n0.01 ratio 0 -2 1\n0.02 ratio 0 0 0\n0.03 ratio 0 1 0"),
              ElementsAre(1024, -1024, 0, 0));
  EXPECT_EQ(performance->statistics().clippedSamples, 2U);
  EXPECT_EQ(performance->statistics().peak, 3);
}

TEST_F(Cycle, TableLinesActAlikeOfflineAndInRealTime) {
  add("reader").audio([](Lane note) {
    const Table& table = note.engine().tables[0];
    return std::accumulate(table.data, table.data + table.length, 0.0F) * kUnit;
  });
  for (const bool realTime : {false, true}) {
    options.realTime = realTime;
    EXPECT_THAT(
        play("0 reader 0.04\n0.01 table shape data 2 1 2\n0 table extra data 1 10\n"
             "0.02 table shape concat -1 shape extra\n0.03 table shape destroy\n0.04 table shape empty -5"),
        ElementsAre(0, 3, 13, 0, 0));
    EXPECT_THAT(reports(), ElementsAre(HasSubstr("test.sasl:6: table 'shape' cannot be made")));
  }
}

TEST_F(Cycle, ASampleThatArrivesServesLinesThatCameBefore) {
  add("reader").audio([](Lane note) { return note.engine().tables[0].data[0] * kUnit; });
  options.realTime = true;
  Score score = read("0 reader 0.02\n0 table shape sample -1 kick\n0.02 table shape sample -1 kick");
  for (const int cycle : {0, 1}) {
    const auto sound = std::make_shared<Sample>(Sample{{5.0F + static_cast<float>(cycle)}});
    score.events.push_back({.body = SampleEvent{"kick", sound}, .arrival = cycle / 100.0});
  }
  start({score});
  EXPECT_THAT(render(), ElementsAre(5, 5, 6));
}

TEST_F(Cycle, ALateEventIsUsedOnlyIfItSaysSo) {
  addProbe();
  Score score = read("0.01 probe 0 1\n0.01 probe 0 2\n0.03 probe 0 4\n0.04 probe 0 8");
  for (ScoreEvent& event : score.events) {
    event.arrival = 0.03F;
    event.useIfLate = &event == score.events.data();
  }
  start({score});
  EXPECT_THAT(render(), ElementsAre(0, 0, 0, 205, 108));
}

TEST_F(Ending, ADurationIsExactAndOutlastsTheNotes) {
  setPeriod(10);
  addProbe();
  options.duration = 0.125;
  EXPECT_EQ(play("0 probe 0.01").size(), 125U);
  EXPECT_EQ(play("0.05 end").size(), 50U);
}

TEST_F(Ending, ANoteThatNeverEndsIsCutWithAWarning) {
  addProbe();
  add("clinging").control([](Lane note) { note.call(Service::Extend, 0.01); });
  add("fountain").control([](Lane note) { note.call(Service::StartNote, 0, 0.0, 0.5); });
  for (const std::string score : {"1 probe -1", "0 clinging 1", "1 fountain -1"}) {
    EXPECT_NEAR(play(score).size(), 1100, 60) << score;
    EXPECT_THAT(reports(), ElementsAre(HasSubstr("cut short"))) << score;
  }
}

TEST_F(Ending, WaitsForLongNotesAndChainsOfNotes) {
  add("link").init([](Lane note) {
    if (note.pfield() > 0) note.call(Service::StartNote, 0, 1.0, 0.5, note.pfield() - 1);
  });
  EXPECT_EQ(play("0 link 30").size(), 3001U);
  EXPECT_EQ(play("0 link 0.5 30").size(), 3051U);
  EXPECT_THAT(reports(), IsEmpty());
  EXPECT_NEAR(play("0 link 0.5 1e9").size(), 61000, 300);
}

TEST_F(Ending, WaitsForEffectsToDieAway) {
  add("click").audio<kEffectBus>([](Lane) { return 1; });
  add("ring").receives(kEffectBus).audio([](Lane note) {
    return note.state() = note.state() * 0.995F + note.bus(kEffectBus);
  });
  // 0.995 to the power of 2297 is -100 dB, and two quiet seconds follow.
  EXPECT_NEAR(play("0 click 0").size(), 2297 + 200, 3);
  EXPECT_THAT(reports(), IsEmpty());

  add("drone").receives(kEffectBus).audio([](Lane) { return 0.5; });
  EXPECT_NEAR(play("").size(), 1000, 3);
  EXPECT_THAT(reports(), ElementsAre(HasSubstr("do not die away")));
}

TEST_F(Limits, AnErrorIsReportedOnceAndEndsOnlyAStrictRun) {
  addProbe().control([](Lane note) { note.fail(); });
  EXPECT_EQ(play("0.02 probe 0.05").size(), 8U);
  EXPECT_THAT(reports(), ElementsAre("test.saol:7: it went wrong"));
  EXPECT_EQ(performance->statistics().state, PerformanceState::Ended);

  options.strict = true;
  EXPECT_EQ(play("0.02 probe 0.05").size(), 2U);
  EXPECT_EQ(performance->statistics().state, PerformanceState::Failed);
}

TEST_F(Limits, ARunawayNoteEndsAlone) {
  addProbe().control([](Lane note) {
    if (++note.state() == note.pfield(1)) note.runAway();
  });
  EXPECT_THAT(play("0 probe 1 1 2\n0 probe 1 10\n0.03 end"), ElementsAre(11, 10, 10));
}

TEST_F(Limits, ARunawayEffectStartsAfreshAndBacksOff) {
  add("effect")
      .receives(kEffectBus)
      .audio([](Lane note) { return ++note.state() * kUnit; })
      .control([](Lane note) {
        if (note.engine().globals[4] != 0) note.runAway();
        ++note.engine().params[0];
      });
  EXPECT_THAT(play("0.02 control level 1\n0.03 control level 0\n0.05 end"), ElementsAre(1, 2, 0, 1, 2));
  play("0 control level 1\n10 end");
  EXPECT_LT(performance->param(0), 15);
}

TEST_F(Limits, LowPriorityNotesMakeWayForHighOnes) {
  addProbe();
  options.noteLimit = 2;
  EXPECT_THAT(
      play("0 probe 1 1\n* 0 probe 1 2\n0.01 probe 1 4\n* 0.02 probe 1 8\n* 0.03 probe 1 16\n0.04 end"),
      ElementsAre(3, 3, 10, 10));
  EXPECT_THAT(reports(), ElementsAre(HasSubstr("the note limit of 2")));
  EXPECT_EQ(performance->statistics().droppedNotes, 3U);
}

TEST_F(Limits, NotesThatStartNotesWithoutEndLeaveRoomForTheScore) {
  add("bomb").init([](Lane note) {
    for (int child = 0; child < 2; ++child)
      note.call(Service::StartNote, 0, note.pfield(), -1.0, note.pfield());
  });
  addProbe();
  options.noteLimit = 1000;
  for (const std::string delay : {"0", "0.01"}) {
    EXPECT_EQ(play("0 bomb -1 " + delay + "\n0.5 probe 1 5\n0.6 end").back(), 5);
    EXPECT_THAT(reports(), ElementsAre(HasSubstr("limit of")));
    EXPECT_EQ(performance->statistics().peakNotes, 876U);
  }
}

TEST_F(Limits, NotesThatMultiplyDieOutAtTheLimit) {
  add("bomb").init([](Lane note) {
    for (int child = 0; child < 2; ++child) note.call(Service::StartNote, 0, 0.01, 0.02);
  });
  options.noteLimit = 1000;
  play("0 bomb 0.02\n0.5 end");
  EXPECT_EQ(performance->statistics().peakNotes, 875U);
  EXPECT_EQ(performance->statistics().notes, 0U);
}

TEST_F(Limits, ANoteThatDoesNotFitInMemoryIsReported) {
  add("huge")->layout.narrowCells = 1 << 24;
  EXPECT_THAT(play("0 huge 1\n0.02 end"), Each(0));
  EXPECT_THAT(reports(), ElementsAre(HasSubstr("'huge' could not be started: the memory limit of 64 MiB")));
}

TEST_F(Limits, LastingOverloadEndsLowPriorityNotes) {
  addProbe();
  start("0 probe -1 1\n0 probe -1 2\n* 0 probe -1 4");
  performance->setCpuLoad(1.5);
  EXPECT_THAT(render(40), Each(7));
  EXPECT_EQ(render(100).back(), 4);
  EXPECT_THAT(reports(), ElementsAre(HasSubstr("cannot keep up")));
}

}  // namespace
}  // namespace saol::test
