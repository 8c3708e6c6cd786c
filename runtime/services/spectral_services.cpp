// The frames of fft and ifft (5.9.10, COR1 1.23). Point 0 of their buffers comes before the first sample: the
// call that completes a frame uses it after the buffer has moved on.

#include <algorithm>

#include "runtime/dsp/fft.h"
#include "runtime/dsp/float8.h"
#include "runtime/services/block_services.h"

namespace saol {
namespace {

/// The arguments that AnalyseFrame and SynthesiseFrame share.
struct Frame {
  explicit Frame(const ServiceCall& call)
      : transform(pointerArgument<RealFft>(call, 0)),
        buffer(pointerArgument<float>(call, 1)),
        length(sizeArgument(call, 2)),
        shift(sizeArgument(call, 3)),
        re(*pointerArgument<Table>(call, 4)),
        im(*pointerArgument<Table>(call, 5)),
        window(pointerArgument<Table>(call, 6)) {}

  /// Compiled code has reported it where this does not hold.
  bool isPossible() const {
    return transform && std::min(pointsOf(re).size(), pointsOf(im).size()) >= transform->signal().size() &&
           (!window || pointsOf(*window).size() >= length);
  }
  size_t samplesInTransform() const { return std::min(length, transform->signal().size()); }

  RealFft* transform;
  float* buffer;
  size_t length, shift;
  const Table &re, &im;
  const Table* window;
};

/// `to = from * window`, where no window is a boxcar.
void applyWindow(const float* from, const Table* window, float* to, size_t count) {
  if (!window) {
    if (from != to) std::copy_n(from, count, to);
    return;
  }
  vectorised([=, weights = window->data]() SAOL_INLINE {
    size_t at = 0;
    for (; at + Float8::kSize <= count; at += Float8::kSize) {
      (Float8::load(from + at) * Float8::load(weights + at)).store(to + at);
    }
    for (; at < count; ++at) to[at] = from[at] * weights[at];
  });
}

int64_t startTransform(const ServiceCall* call) noexcept {
  const size_t size = sizeArgument(*call, 0);
  return size > 0 ? createForNote<RealFft>(*call, RealFft::workspaceSize(size), size) : 0;
}

int64_t analyseFrame(const ServiceCall* call) noexcept {
  const Frame frame(*call);
  frame.buffer[frame.length] = call->arguments[7].number;
  if (frame.isPossible()) {
    const std::span<float> signal = frame.transform->signal();
    applyWindow(frame.buffer + 1, frame.window, signal.data(), frame.samplesInTransform());
    std::ranges::fill(signal.subspan(frame.samplesInTransform()), 0.0F);
    frame.transform->forward(frame.re.data, frame.im.data);
    repairGuards(frame.re);
    repairGuards(frame.im);
  }
  std::shift_left(frame.buffer, frame.buffer + frame.length + 1, static_cast<ptrdiff_t>(frame.shift));
  return 0;
}

int64_t synthesiseFrame(const ServiceCall* call) noexcept {
  const Frame frame(*call);
  discardFront({frame.buffer, std::max(frame.length, frame.shift) + 1}, frame.shift);
  if (!frame.isPossible()) return 0;
  frame.transform->inverse(frame.re.data, frame.im.data);
  const std::span<float> signal = frame.transform->signal().first(frame.samplesInTransform());
  applyWindow(signal.data(), frame.window, signal.data(), signal.size());
  addScaled(signal, static_cast<float>(frame.shift) / static_cast<float>(frame.length), frame.buffer + 1);
  return 0;
}

}  // namespace

void provideSpectralServices(Runtime& runtime) {
  runtime.provide(Service::StartTransform, startTransform);
  runtime.provide(Service::AnalyseFrame, analyseFrame);
  runtime.provide(Service::SynthesiseFrame, synthesiseFrame);
}

}  // namespace saol
