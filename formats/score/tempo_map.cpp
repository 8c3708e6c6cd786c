#include "formats/score/tempo_map.h"

#include <algorithm>

namespace saol {

void TempoMap::add(const ScoreEvent& event) {
  const auto* tempo = std::get_if<TempoEvent>(&event.body);
  if (!tempo || !(tempo->beatsPerMinute > 0)) return;
  const double beat = event.time ? *event.time : beatAt(cycleOfSeconds(event.arrival.value_or(0)));
  changes_.emplace(std::pair(beat, !tempo->isDefault), tempo->beatsPerMinute);
}

Cycle TempoMap::cycleOfBeat(double beat) {
  while (nextChange() < place(beat)) applyNextChange();
  return place(beat);
}

double TempoMap::beatAt(Cycle cycle) {
  while (nextChange() < cycle) applyNextChange();
  return clock_.exactBeatAt(static_cast<double>(cycle));
}

Cycle TempoMap::place(double beat) const { return std::max(lastChange_, cycleAt(clock_.positionOf(beat))); }

Cycle TempoMap::nextChange() const {
  return changes_.empty() ? kNever : place(changes_.begin()->first.first);
}

void TempoMap::applyNextChange() {
  lastChange_ = nextChange();
  clock_.setTempo(changes_.begin()->second, static_cast<double>(lastChange_));
  changes_.erase(changes_.begin());
}

}  // namespace saol
