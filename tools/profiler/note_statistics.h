#pragma once

#include <cstdint>
#include <deque>

#include "scheduler/performance.h"

namespace saol::profile {

/// Keeps track of the notes and the memory of each instrument through a performance.
class NoteStatistics final : public CycleObserver {
 public:
  /// Of one entry of ModuleDescriptor::instruments.
  struct Totals {
    uint64_t noteCycles = 0;
    uint64_t groupCycles = 0;
    uint32_t peakNotes = 0;
    size_t peakBytes = 0;
  };

  void cycleEnded(uint64_t cycle, std::span<const InstrumentLoad> sounding,
                  size_t memoryBytes) noexcept override;

  Totals totalsOf(uint32_t instrument) const;
  /// The most notes that the instrument had in the cycles from `first` to below `end`.
  uint32_t notesOf(uint32_t instrument, uint64_t first, uint64_t end) const;
  size_t peakBytes() const { return peakBytes_; }
  double meanBytes() const { return cycles_ == 0 ? 0 : byteCycles_ / static_cast<double>(cycles_); }

 private:
  /// Cycles in which an instrument's notes stayed as many.
  struct Interval {
    uint64_t first = 0, end = 0;
    uint32_t notes = 0, groups = 0;
  };
  struct History {
    std::deque<Interval> intervals;
    size_t peakBytes = 0;
  };

  std::deque<History> instruments_;
  uint64_t cycles_ = 0;
  size_t peakBytes_ = 0;
  double byteCycles_ = 0;
};

}  // namespace saol::profile
