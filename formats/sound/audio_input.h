#pragma once

#include <cstddef>

namespace saol {

/// Feeds input_bus from a source that can be read ahead.
class AudioInput {
 public:
  virtual ~AudioInput() = default;

  /// Gives up to `frames` interleaved frames of Performance::inputChannels() channels at the performance's
  /// rate. Fewer mean that the input is used up. Called from `render`.
  virtual size_t read(float* samples, size_t frames) noexcept = 0;
};

}  // namespace saol
