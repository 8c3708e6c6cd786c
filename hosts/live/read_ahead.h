#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "formats/sound/audio_input.h"

namespace saol::live {

/// A ring between the audio thread and an input that reads the disk or a pipe.
class ReadAhead final : public AudioInput {
 public:
  /// Call it once, before anything else.
  void connect(AudioInput& source, uint32_t channels, uint32_t rate);

  /// For the reading thread: moves frames from the source until there is no room. False at the source's end.
  bool fill();

  /// Whether this many frames can be read, or all that there will be.
  bool holds(size_t frames) const { return ended_ || written_ - read_ >= frames; }

  /// Whether `read` waits for frames that are late. If not, silence takes their place.
  void setBlocking(bool blocking) { blocking_ = blocking; }

  size_t read(float* samples, size_t frames) noexcept override;

 private:
  static constexpr size_t kReadFrames = 512;

  float* frame(uint64_t number) { return &ring_[number % capacity_ * channels_]; }

  AudioInput* source_ = nullptr;
  size_t channels_ = 0;
  size_t capacity_ = 0;  ///< In frames: a multiple of kReadFrames, so that no read of the source wraps.
  std::vector<float> ring_;
  std::atomic<uint64_t> written_ = 0, read_ = 0;
  std::atomic<bool> ended_ = false, blocking_ = false;
};

}  // namespace saol::live
