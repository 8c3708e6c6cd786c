#include "sasbf/oscillator.h"

#include <algorithm>
#include <cstring>

namespace saol::sasbf {
namespace {

constexpr size_t kPointsBefore = kTaps / 2 - 1;
constexpr uint64_t kUnitStep = uint64_t{1} << kFractionBits;

}  // namespace

Oscillator::Oscillator(const SampleData& data, const Extent& extent, const Kernels& kernels)
    : data_(data), extent_(extent), next_(extent.start) {
  pull(&window_[kPointsBefore], kTaps - kPointsBefore, kernels);
}

void Oscillator::render(double step, const Kernels& kernels, Block* out) {
  // A step of 0 would never reach the end of the wave.
  const uint64_t fixedStep = static_cast<int64_t>(std::clamp<double>(step, 0x1p-16, kStepLimit) * kUnitStep);
  const uint64_t end = fraction_ + fixedStep * kBlockFrames;
  const size_t advance = end >> kFractionBits;

  alignas(32) std::array<float, kTaps + kStepLimit * kBlockFrames> points;
  std::memcpy(points.data(), window_.data(), sizeof window_);
  pull(&points[kTaps], advance, kernels);
  if (out && fixedStep == kUnitStep && fraction_ == 0) {
    std::memcpy(out->data(), &points[kPointsBefore], sizeof *out);
  } else if (out) {
    kernels.interpolate(points.data(), fraction_, fixedStep, *out);
  }
  std::memcpy(window_.data(), &points[advance], sizeof window_);
  fraction_ = static_cast<uint32_t>(end);
}

void Oscillator::pull(float* out, size_t count, const Kernels& kernels) {
  while (count > 0) {
    if (extent_.loops && next_ >= extent_.loopEnd) next_ = extent_.loopStart;
    const uint32_t stop = extent_.loops ? extent_.loopEnd : extent_.end;
    if (next_ >= stop) {
      std::fill_n(out, count, 0.0F);
      pointsPastEnd_ += count;
      return;
    }
    const size_t run = std::min<size_t>(count, stop - next_);
    convert(out, run, kernels);
    next_ += run;
    out += run;
    count -= run;
  }
}

void Oscillator::convert(float* out, size_t count, const Kernels& kernels) const {
  if (data_.isFloat) {
    std::memcpy(out, data_.points + sizeof(float) * next_, sizeof(float) * count);
    return;
  }
  kernels.widen(data_.points + sizeof(int16_t) * next_, count, out);
  if (!data_.lowBytes) return;
  for (size_t i = 0; i < count; ++i) out[i] += static_cast<float>(data_.lowBytes[next_ + i]) * 0x1p-23F;
}

}  // namespace saol::sasbf
