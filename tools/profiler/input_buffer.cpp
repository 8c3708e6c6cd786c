#include "tools/profiler/input_buffer.h"

#include <algorithm>

namespace saol::profile {
namespace {

constexpr size_t kMaxKeptSamples = size_t{1} << 25;
constexpr size_t kMinFramesRead = 4096;

}  // namespace

void InputBuffer::connect(AudioInput& source, uint32_t channels) {
  source_ = &source;
  channels_ = channels;
}

void InputBuffer::fill(size_t frames) {
  if (!isShortOf(frames)) return;
  isWhole_ = isWhole_ && position_ < kMaxKeptSamples;
  if (!isWhole_) {
    samples_.erase(samples_.begin(), samples_.begin() + static_cast<ptrdiff_t>(position_));
    position_ = 0;
  }
  const size_t end = samples_.size();
  const size_t wanted = std::max(frames, kMinFramesRead);
  samples_.resize(end + wanted * channels_);
  const size_t given = source_->read(samples_.data() + end, wanted);
  samples_.resize(end + given * channels_);
  if (given < wanted) source_ = nullptr;
}

size_t InputBuffer::read(float* samples, size_t frames) noexcept {
  if (channels_ == 0) return source_->read(samples, frames);
  fill(frames);  // fx_speedc may take more than was foreseen.
  const size_t count = std::min(frames * channels_, samples_.size() - position_);
  std::copy_n(samples_.data() + position_, count, samples);
  position_ += count;
  return count / channels_;
}

bool InputBuffer::rewind() {
  if (isWhole_) position_ = 0;
  return isWhole_ && channels_ != 0;
}

}  // namespace saol::profile
