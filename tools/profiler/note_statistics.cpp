#include "tools/profiler/note_statistics.h"

#include <algorithm>

namespace saol::profile {

void NoteStatistics::cycleEnded(uint64_t cycle, std::span<const InstrumentLoad> sounding,
                                size_t memoryBytes) noexcept {
  ++cycles_;
  peakBytes_ = std::max(peakBytes_, memoryBytes);
  byteCycles_ += static_cast<double>(memoryBytes);
  for (const InstrumentLoad& load : sounding) {
    if (load.instrument >= instruments_.size()) instruments_.resize(load.instrument + 1);
    History& history = instruments_[load.instrument];
    history.peakBytes = std::max(history.peakBytes, load.stateBytes);
    Interval* last = history.intervals.empty() ? nullptr : &history.intervals.back();
    if (last && last->end == cycle && last->notes == load.notes && last->groups == load.groups) {
      ++last->end;
    } else {
      history.intervals.push_back({cycle, cycle + 1, load.notes, load.groups});
    }
  }
}

NoteStatistics::Totals NoteStatistics::totalsOf(uint32_t instrument) const {
  if (instrument >= instruments_.size()) return {};
  Totals totals{.peakBytes = instruments_[instrument].peakBytes};
  for (const Interval& interval : instruments_[instrument].intervals) {
    totals.noteCycles += interval.notes * (interval.end - interval.first);
    totals.groupCycles += interval.groups * (interval.end - interval.first);
    totals.peakNotes = std::max(totals.peakNotes, interval.notes);
  }
  return totals;
}

uint32_t NoteStatistics::notesOf(uint32_t instrument, uint64_t first, uint64_t end) const {
  if (instrument >= instruments_.size()) return 0;
  uint32_t notes = 0;
  for (const Interval& interval : instruments_[instrument].intervals) {
    if (interval.first < end && first < interval.end) notes = std::max(notes, interval.notes);
  }
  return notes;
}

}  // namespace saol::profile
