#pragma once

#include <map>
#include <utility>

#include "formats/score/score.h"
#include "formats/score/score_clock.h"

namespace saol {

/// Turns beats into control periods and back as a performance would, but for what `settempo` does there.
/// It only moves forwards: no question may be about an earlier time than the last.
class TempoMap {
 public:
  explicit TempoMap(double controlRate) : clock_(controlRate) {}

  /// Takes note of a tempo change; any other event is ignored. One without a time acts when it arrives.
  void add(const ScoreEvent& event);

  Cycle cycleOfSeconds(double seconds) const { return cycleAt(clock_.periodsOfSeconds(seconds)); }
  double secondsAt(double position) const { return clock_.secondsAt(position); }
  Cycle cycleOfBeat(double beat);
  double beatAt(Cycle cycle);

 private:
  Cycle place(double beat) const;
  Cycle nextChange() const;
  void applyNextChange();

  ScoreClock clock_;
  Cycle lastChange_ = 0;
  /// By beat, a MIDI file's default ahead of a stated tempo.
  std::multimap<std::pair<double, bool>, double> changes_;
};

}  // namespace saol
