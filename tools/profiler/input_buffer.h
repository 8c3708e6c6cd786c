#pragma once

#include <vector>

#include <cstdint>
#include "formats/sound/audio_input.h"

namespace saol::profile {

/// Reads an audio input ahead of the performance, so that the disk and the decoder are not timed, and keeps
/// it for further runs unless it is very long.
class InputBuffer final : public AudioInput {
 public:
  /// `source` gives frames of `channels` channels, and must outlive the buffer.
  void connect(AudioInput& source, uint32_t channels);

  /// Whether `fill` has anything to do before `frames` more are read.
  bool isShortOf(size_t frames) const { return source_ && samples_.size() - position_ < frames * channels_; }
  void fill(size_t frames);

  size_t read(float* samples, size_t frames) noexcept override;

  /// False where the beginning has been let go.
  bool rewind();

 private:
  AudioInput* source_ = nullptr;  ///< Null once it is used up.
  size_t channels_ = 1;
  std::vector<float> samples_;
  size_t position_ = 0;
  bool isWhole_ = true;
};

}  // namespace saol::profile
