#include "sasbf/voice/oscillator.h"

#include <algorithm>
#include <cstring>

#include "sasbf/bank/vorbis_sample.h"

namespace saol::sasbf {
namespace {

constexpr size_t kPointsBefore = kTaps / 2 - 1;
constexpr size_t kCacheLine = 64;
constexpr uint64_t kUnitStep = uint64_t{1} << kFractionBits;

}  // namespace

Oscillator::Oscillator(const SampleData& data, const Extent& extent)
    : data_(data), extent_(extent), next_(extent.start), runStart_(extent.start) {
  if (data.pending) data.pending->decode();
  pull(&window_[kPointsBefore], &lowWindow_[kPointsBefore], kTaps - kPointsBefore);
}

void Oscillator::render(double step, const Kernels& kernels, Block* out) {
  // A step of 0 would never reach the end of the wave.
  const uint64_t fixedStep = static_cast<int64_t>(std::clamp<double>(step, 0x1p-16, kMaxStep) * kUnitStep);
  const uint64_t end = fraction_ + fixedStep * kBlockFrames;
  const size_t advance = end >> kFractionBits;

  const bool liesInTheData =
      next_ - runStart_ >= kTaps && next_ + advance <= stop() && pointsPastEnd_ == 0 && !data_.lowBytes;
  if (liesInTheData) {
    const uint8_t* points = data_.points + sizeof(int16_t) * (next_ - kTaps);
    const uint8_t* coming = points + sizeof(int16_t) * advance;
    if (out) kernels.interpolate(points, fraction_, fixedStep, *out);
    std::memcpy(window_.data(), coming, sizeof window_);
    next_ += advance;
    // Too many voices read at once for the processor to foresee them all.
    for (size_t line = 1; line <= 3; ++line) __builtin_prefetch(coming + line * kCacheLine);
  } else {
    renderUnrolled(fixedStep, advance, kernels, out);
  }
  fraction_ = static_cast<uint32_t>(end);
}

void Oscillator::renderUnrolled(uint64_t step, size_t advance, const Kernels& kernels, Block* out) {
  using Stream = std::array<int16_t, kTaps + kMaxStep * kBlockFrames>;
  const auto play = [&](Stream& stream, Window& window, Block* block) {
    std::ranges::copy(window, stream.begin());
    if (block) kernels.interpolate(stream.data(), fraction_, step, *block);
    std::copy_n(&stream[advance], kTaps, window.begin());
  };
  Stream points;
  Stream lowBytes;
  pull(&points[kTaps], &lowBytes[kTaps], advance);
  play(points, window_, out);
  if (!data_.lowBytes) return;

  Block fine;
  play(lowBytes, lowWindow_, &fine);
  for (size_t frame = 0; out && frame < kBlockFrames; ++frame) (*out)[frame] += fine[frame] / 256;
}

void Oscillator::pull(int16_t* points, int16_t* lowBytes, size_t count) {
  for (size_t done = 0; done < count;) {
    if (extent_.loops && next_ >= extent_.loopEnd) next_ = runStart_ = extent_.loopStart;
    if (next_ >= stop()) {
      std::fill(points + done, points + count, 0);
      std::fill(lowBytes + done, lowBytes + count, 0);
      pointsPastEnd_ += count - done;
      return;
    }
    const size_t run = std::min<size_t>(count - done, stop() - next_);
    std::memcpy(points + done, data_.points + sizeof(int16_t) * next_, sizeof(int16_t) * run);
    if (data_.lowBytes) std::copy_n(data_.lowBytes + next_, run, lowBytes + done);
    next_ += run;
    done += run;
  }
}

}  // namespace saol::sasbf
