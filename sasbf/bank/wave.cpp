#include "sasbf/bank/wave.h"

#include <algorithm>

namespace saol::sasbf {

Extent extentOf(const Wave& wave, const Parameters& parameters) {
  using enum Parameter;
  const auto offset = [&](Parameter fine, Parameter coarse) {
    return static_cast<int64_t>(parameters[fine]) + static_cast<int64_t>(parameters[coarse]) * 32768;
  };
  const auto inData = [&](int64_t point) {
    return static_cast<uint32_t>(std::clamp<int64_t>(point, 0, wave.data.size));
  };
  Extent extent{inData(wave.start + offset(StartOffset, StartCoarseOffset)),
                inData(wave.end + offset(EndOffset, EndCoarseOffset))};
  const int mode = static_cast<int>(parameters[LoopMode]);
  if (mode != kLoopAlways && mode != kLoopUntilRelease) return extent;

  // A loop may run past its wave into the next one's margin; banks made from game data are tuned that way.
  const auto repaired = [&](int64_t point) {
    return inData(point < 0 ? wave.start : point > wave.data.size ? wave.end : point);
  };
  const int64_t first = wave.loopStart + offset(LoopStartOffset, LoopStartCoarseOffset);
  const int64_t last = wave.loopEnd + offset(LoopEndOffset, LoopEndCoarseOffset);
  extent.loopStart = repaired(std::min(first, last));
  extent.loopEnd = repaired(std::max(first, last));
  extent.loops =
      extent.loopStart < extent.loopEnd && extent.loopEnd > wave.start && extent.loopStart < wave.end;
  extent.loopsInRelease = extent.loops && mode == kLoopAlways;
  extent.loopMoved = extent.loops && (extent.loopStart != first || extent.loopEnd != last);
  extent.loopDropped = !extent.loops;
  return extent;
}

}  // namespace saol::sasbf
