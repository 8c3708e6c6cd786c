#include "tools/profiler/recorder.h"

#include <algorithm>

#include "tools/profiler/stopwatch.h"

namespace saol::profile {
namespace {

/// Reading the clock more often than this would cost a good part of what it measures.
constexpr uint32_t kMinPeriodFrames = 64;
constexpr uint32_t kGeneralMidiPeriodFrames = 256;
constexpr size_t kMaxBlockSamples = size_t{1} << 14;
constexpr uint32_t kFramesBetweenAttentions = 16384;

uint32_t periodFramesFor(uint32_t controlPeriod) {
  if (controlPeriod == 0) return kGeneralMidiPeriodFrames;
  return (kMinPeriodFrames + controlPeriod - 1) / controlPeriod * controlPeriod;
}

}  // namespace

Recorder::Recorder(const PassMap& passes, uint32_t sampleRate, uint32_t controlPeriod)
    : sampler_(passes), recording_{sampleRate, periodFramesFor(controlPeriod)} {}

void Recorder::run(Performance& performance, const BlockCallback& beforeBlock) {
  const uint64_t periodFrames = recording_.periodFrames;
  const uint64_t periodsAtOnce = std::max<uint64_t>(kFramesBetweenAttentions / periodFrames, 1);
  std::vector<float> block(std::max<size_t>(kMaxBlockSamples, performance.outputChannels()));
  Stopwatch stopwatch;

  uint64_t position = 0;
  for (uint64_t period = 0; position == period * periodFrames; ++period) {
    if (period % periodsAtOnce == 0) {
      if (!beforeBlock(position, position + periodsAtOnce * periodFrames)) break;
      stopwatch.restart();
    }
    sampler_.enter(period);
    const size_t frames = renderPeriod(performance, block);
    sampler_.leave();
    const float seconds = std::chrono::duration<float>(stopwatch.lap()).count();
    if (frames == 0) break;

    position += frames;
    sampler_.collect(recording_.samples);
    if (period < recording_.periodSeconds.size()) {
      recording_.periodSeconds[period] = std::min(recording_.periodSeconds[period], seconds);
    } else {
      recording_.periodSeconds.push_back(seconds);
      recording_.periodNotes.push_back(performance.statistics().notes);
    }
  }
  recording_.frames = std::max(recording_.frames, position);
  ++recording_.runs;
}

size_t Recorder::renderPeriod(Performance& performance, std::vector<float>& block) const {
  const size_t mostFrames = block.size() / performance.outputChannels();
  size_t done = 0;
  while (done < recording_.periodFrames) {
    const size_t wanted = std::min<size_t>(mostFrames, recording_.periodFrames - done);
    const size_t played = performance.render(nullptr, block.data(), wanted);
    done += played;
    if (played < wanted) break;
  }
  return done;
}

}  // namespace saol::profile
