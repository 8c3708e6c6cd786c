#include "scheduler/audio/input_feed.h"

#include <algorithm>
#include <cmath>

namespace saol::scheduler {

InputFeed::InputFeed(const ModuleDescriptor& module, AudioInput* source)
    : channels_(module.inputChannels),
      source_(channels_ > 0 ? source : nullptr),
      usedUp_(!source_),
      block_(size_t{channels_} * module.blockFrames),
      ring_(block_.size()) {
  if (!module.changesInputSpeed || !source_) return;
  workspace_.resize(SpeedChanger::workspaceSize(module.sampleRate, channels_));
  speedChanger_.emplace(module.sampleRate, channels_, workspace_);
}

void InputFeed::setSpeed(double speed) {
  if (speedChanger_) speedChanger_->setSpeed(speed);
}

void InputFeed::fill(float* bus, uint32_t frames) {
  const size_t given = nextBlock(frames);
  for (uint32_t channel = 0; channel < channels_; ++channel, bus += kBlockFrames) {
    for (size_t frame = 0; frame < given; ++frame) {
      const float sample = block_[frame * channels_ + channel];
      bus[frame] = std::isfinite(sample) ? sample : 0;
    }
    std::fill(bus + given, bus + frames, 0.0F);
  }
}

size_t InputFeed::nextBlock(uint32_t frames) {
  if (pushed_) {
    std::ranges::rotate_copy(ring_, ring_.begin() + static_cast<ptrdiff_t>(oldest_), block_.begin());
    return frames;
  }
  if (usedUp_) return 0;
  const size_t given =
      speedChanger_ ? speedChanger_->pull(*this, block_.data(), frames) : read(block_.data(), frames);
  usedUp_ = given < frames;
  return given;
}

size_t InputFeed::read(float* samples, size_t frames) noexcept {
  const size_t given = source_ ? std::min(source_->read(samples, frames), frames) : 0;
  if (given < frames) source_ = nullptr;
  return given;
}

void InputFeed::setPushed(bool pushed) {
  if (pushed_ && !pushed) std::ranges::fill(ring_, 0.0F);
  pushed_ = pushed && channels_ > 0;
}

void InputFeed::push(const float* samples, size_t frames) {
  for (size_t index = 0; index < frames * channels_; ++index) {
    ring_[oldest_] = samples[index];
    if (++oldest_ == ring_.size()) oldest_ = 0;
  }
}

}  // namespace saol::scheduler
