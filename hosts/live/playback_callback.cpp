#include "hosts/live/playback_callback.h"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <span>

namespace saol::live {

PlaybackCallback::PlaybackCallback(DeviceAdapter& adapter, DeviceFormat format)
    : format_(format),
      fadeFrames_(static_cast<size_t>(kFadeSeconds * format.rate)),
      adapter_(&adapter),
      other_(DeviceAdapter::kMaxFrames * format.outputChannels),
      position_(adapter.position()) {}

void PlaybackCallback::process(const float* in, float* out, size_t frames) noexcept {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point start = Clock::now();
  for (size_t done = 0; done < frames;) {
    done += play(in ? in + done * format_.inputChannels : nullptr, out + done * format_.outputChannels,
                 std::min(frames - done, DeviceAdapter::kMaxFrames));
  }
  if (fadingOut_) applyFadeOut(out, frames);

  float peak = peak_.load(std::memory_order_relaxed);
  for (float& sample : std::span(out, frames * format_.outputChannels)) {
    sample = std::clamp(sample, -1.0F, 1.0F);  // Resampling overshoots.
    peak = std::max(peak, std::abs(sample));
  }
  peak_ = peak;
  position_ = adapter_->position();
  if (fadedOut_ >= fadeFrames_ || (adapter_->isFinished() && !incoming_)) finished_ = true;
  measureLoad(std::chrono::duration<double>(Clock::now() - start).count(), frames);
}

size_t PlaybackCallback::play(const float* in, float* out, size_t frames) noexcept {
  if (DeviceAdapter* incoming = incoming_) {
    const uint64_t now = adapter_->position();
    if (incoming->position() < now)
      incoming->render(nullptr, other_.data(), std::min<uint64_t>(now - incoming->position(), frames));
    if (incoming->position() == now) {
      frames = std::min(frames, fadeFrames_ - crossFaded_);
      crossFade(*incoming, in, out, frames);
      return frames;
    }
    if (incoming->position() < now) {
      incoming->render(nullptr, other_.data(), frames);  // Twice the pace in all.
    } else {
      frames = std::min<uint64_t>(frames, incoming->position() - now);
    }
  }
  adapter_->render(in, out, frames);
  return frames;
}

/// The gains add up to 1, so what the two adapters have in common passes unchanged.
void PlaybackCallback::crossFade(DeviceAdapter& incoming, const float* in, float* out,
                                 size_t frames) noexcept {
  adapter_->render(in, out, frames);
  incoming.render(in, other_.data(), frames);
  for (size_t frame = 0, index = 0; frame < frames; ++frame) {
    const float gain = fadeGain(++crossFaded_);
    for (uint32_t channel = 0; channel < format_.outputChannels; ++channel, ++index)
      out[index] += gain * (other_[index] - out[index]);
  }
  if (crossFaded_ < fadeFrames_) return;
  crossFaded_ = 0;
  adapter_ = &incoming;
  incoming_ = nullptr;
}

void PlaybackCallback::applyFadeOut(float* out, size_t frames) noexcept {
  for (size_t frame = 0; frame < frames; ++frame) {
    const float gain = 1 - fadeGain(++fadedOut_);
    for (uint32_t channel = 0; channel < format_.outputChannels; ++channel) *out++ *= gain;
  }
}

/// From 0 to 1, with no corner at either end.
float PlaybackCallback::fadeGain(size_t frame) const noexcept {
  const float part = static_cast<float>(std::min(frame, fadeFrames_)) / static_cast<float>(fadeFrames_);
  return part * part * (3 - 2 * part);
}

void PlaybackCallback::measureLoad(double seconds, size_t frames) noexcept {
  constexpr double kSmoothingSeconds = 0.1;
  constexpr double kMaxLoad = 4;  // One stall of the system must not pass for a lasting overload.
  if (frames == 0) return;
  const double period = static_cast<double>(frames) / format_.rate;
  const double weight = period / (period + kSmoothingSeconds);
  load_ = static_cast<float>(std::lerp(double{load_}, std::min(seconds / period, kMaxLoad), weight));
  adapter_->performance().setCpuLoad(load_);
}

}  // namespace saol::live
