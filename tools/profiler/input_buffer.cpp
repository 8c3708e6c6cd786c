#include "tools/profiler/input_buffer.h"

#include <algorithm>

namespace saol::profile {
namespace {

constexpr size_t kMostKeptSamples = size_t{1} << 25;
constexpr size_t kFewestFramesRead = 4096;

}  // namespace

void InputTape::connect(AudioInput& source, uint32_t channels) {
  source_ = &source;
  channels_ = channels;
}

void InputTape::windOn(size_t frames) {
  if (!isShortOf(frames)) return;
  isWhole_ = isWhole_ && position_ < kMostKeptSamples;
  if (!isWhole_) {
    samples_.erase(samples_.begin(), samples_.begin() + static_cast<ptrdiff_t>(position_));
    position_ = 0;
  }
  const size_t end = samples_.size();
  const size_t wanted = std::max(frames, kFewestFramesRead);
  samples_.resize(end + wanted * channels_);
  const size_t given = source_->read(samples_.data() + end, wanted);
  samples_.resize(end + given * channels_);
  if (given < wanted) source_ = nullptr;
}

size_t InputTape::read(float* samples, size_t frames) noexcept {
  if (channels_ == 0) return source_->read(samples, frames);
  windOn(frames);  // fx_speedc may take more than was foreseen.
  const size_t count = std::min(frames * channels_, samples_.size() - position_);
  std::copy_n(samples_.data() + position_, count, samples);
  position_ += count;
  return count / channels_;
}

bool InputTape::rewind() {
  if (isWhole_) position_ = 0;
  return isWhole_ && channels_ != 0;
}

}  // namespace saol::profile
