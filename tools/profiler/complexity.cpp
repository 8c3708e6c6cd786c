#include "tools/profiler/complexity.h"

#include <algorithm>

namespace saol::profile {
namespace {

constexpr size_t kBlockFrames = 1024;

/// False where the performance ends within the second.
bool playSecond(Performance& performance, uint64_t& position, const BlockCallback& beforeBlock) {
  std::vector<float> block(kBlockFrames * performance.outputChannels());
  for (const uint64_t end = position + performance.sampleRate(); position < end;) {
    const size_t wanted = std::min<uint64_t>(kBlockFrames, end - position);
    if (!beforeBlock(position, position + wanted)) return false;
    const size_t played = performance.render(nullptr, block.data(), wanted);
    position += played;
    if (played < wanted) return false;
  }
  return true;
}

}  // namespace

Complexity measureComplexity(Performance& performance, OperationCounts& counts,
                             const NoteStatistics& noteStatistics, const BlockCallback& beforeBlock) {
  Complexity complexity;
  uint64_t position = 0;
  for (bool goesOn = true; goesOn;) {
    goesOn = playSecond(performance, position, beforeBlock);
    for (size_t counter = 0; counter < counts.size(); ++counter) {
      complexity.total[counter] += counts[counter];
      complexity.peak[counter] = std::max(complexity.peak[counter], counts[counter]);
    }
    counts = {};
  }
  complexity.seconds = static_cast<double>(position) / performance.sampleRate();
  for (size_t counter = 0; position > 0 && counter < counts.size(); ++counter) {
    complexity.mean[counter] = complexity.total[counter] / complexity.seconds;
    // A piece of less than a second has no whole one to be its peak.
    complexity.peak[counter] = std::max(complexity.peak[counter], complexity.mean[counter]);
  }
  complexity.meanBytes = noteStatistics.meanBytes();
  complexity.peakBytes = noteStatistics.peakBytes();
  return complexity;
}

}  // namespace saol::profile
