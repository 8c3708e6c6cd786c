#include "tools/profiler/note_statistics.h"

#include <algorithm>

namespace saol::profile {

void Census::cycleEnded(uint64_t cycle, std::span<const InstrumentLoad> sounding,
                        size_t memoryBytes) noexcept {
  ++cycles_;
  peakBytes_ = std::max(peakBytes_, memoryBytes);
  byteCycles_ += static_cast<double>(memoryBytes);
  for (const InstrumentLoad& load : sounding) {
    if (load.instrument >= instruments_.size()) instruments_.resize(load.instrument + 1);
    History& history = instruments_[load.instrument];
    history.peakBytes = std::max(history.peakBytes, load.stateBytes);
    Stretch* last = history.stretches.empty() ? nullptr : &history.stretches.back();
    if (last && last->end == cycle && last->notes == load.notes && last->groups == load.groups) {
      ++last->end;
    } else {
      history.stretches.push_back({cycle, cycle + 1, load.notes, load.groups});
    }
  }
}

Census::Totals Census::totalsOf(uint32_t instrument) const {
  if (instrument >= instruments_.size()) return {};
  Totals totals{.peakBytes = instruments_[instrument].peakBytes};
  for (const Stretch& stretch : instruments_[instrument].stretches) {
    totals.noteCycles += stretch.notes * (stretch.end - stretch.first);
    totals.groupCycles += stretch.groups * (stretch.end - stretch.first);
    totals.peakNotes = std::max(totals.peakNotes, stretch.notes);
  }
  return totals;
}

uint32_t Census::notesOf(uint32_t instrument, uint64_t first, uint64_t end) const {
  if (instrument >= instruments_.size()) return 0;
  uint32_t notes = 0;
  for (const Stretch& stretch : instruments_[instrument].stretches) {
    if (stretch.first < end && first < stretch.end) notes = std::max(notes, stretch.notes);
  }
  return notes;
}

}  // namespace saol::profile
