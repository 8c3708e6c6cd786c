#include "hosts/live/read_ahead.h"

#include <algorithm>
#include <chrono>
#include <thread>

namespace saol::live {

void ReadAhead::connect(AudioInput& source, uint32_t channels, uint32_t rate) {
  constexpr size_t kSeconds = 4;
  source_ = &source;
  channels_ = channels;
  capacity_ = (kSeconds * rate / kReadFrames + 1) * kReadFrames;
  ring_.resize(capacity_ * channels);
}

bool ReadAhead::fill() {
  while (!ended_ && written_ + kReadFrames <= read_ + capacity_) {
    const size_t given = source_->read(frame(written_), kReadFrames);
    written_ += given;
    ended_ = given < kReadFrames;
  }
  return !ended_;
}

size_t ReadAhead::read(float* samples, size_t frames) noexcept {
  while (blocking_ && !holds(std::min(frames, capacity_ - kReadFrames)))
    std::this_thread::sleep_for(std::chrono::milliseconds(1));

  const bool ended = ended_;  // Before the count, which is final only then.
  const uint64_t first = read_;
  const size_t ready = std::min<uint64_t>(written_ - first, frames);
  for (size_t index = 0; index < ready; ++index)
    std::copy_n(frame(first + index), channels_, samples + index * channels_);
  read_ = first + ready;
  std::fill(samples + ready * channels_, samples + frames * channels_, 0.0F);
  return ended ? ready : frames;
}

}  // namespace saol::live
