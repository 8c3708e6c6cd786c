#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <vector>

#include "scheduler/performance.h"
#include "tools/profiler/sampler.h"

namespace saol::profile {

/// What one or more runs of a piece have shown. A vector that grew would pass for a slow period, hence
/// deques.
struct Recording {
  uint32_t sampleRate = 0;
  uint32_t periodFrames = 0;  ///< Whole control periods.
  uint64_t frames = 0;
  uint32_t runs = 0;

  /// The least time that each period has taken: whatever disturbs a run can only add to it.
  std::deque<float> periodSeconds;
  /// The notes or voices after each period.
  std::deque<uint32_t> periodNotes;
  std::deque<Sample> samples;
};

/// Is called outside the timing, ahead of the frames from `first` to below `end`. False ends the run.
using BlockCallback = std::function<bool(uint64_t first, uint64_t end)>;

/// Plays performances of one piece on the calling thread, times each period and samples the code.
class Recorder {
 public:
  /// `controlPeriod` is 0 for General MIDI, which has none.
  Recorder(const PassMap& passes, uint32_t sampleRate, uint32_t controlPeriod);

  void run(Performance& performance, const BlockCallback& beforeBlock);

  const Recording& recording() const { return recording_; }

 private:
  size_t renderPeriod(Performance& performance, std::vector<float>& block) const;

  /// It goes on between runs. Started afresh, it would take every run's samples at the same moments.
  Sampler sampler_;
  Recording recording_;
};

}  // namespace saol::profile
