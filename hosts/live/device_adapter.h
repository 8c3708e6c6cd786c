#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "formats/sound/resampler.h"
#include "hosts/live/channel_map.h"
#include "hosts/live/driver/driver.h"
#include "scheduler/performance.h"

namespace saol::live {

/// A performance at the rate and with the channels of a device. One thread at a time.
class DeviceAdapter {
 public:
  /// The most frames of one `render`.
  static constexpr size_t kMaxFrames = 256;

  /// Throws std::runtime_error where the rates are too far apart.
  DeviceAdapter(Performance& performance, DeviceFormat device);

  /// Gives the device's next frames; after the performance's end they are silent. `in` may be null.
  /// Never allocates.
  void render(const float* in, float* out, size_t frames) noexcept;

  /// Moves on without sound, as Performance::skip does. It may go up to a second less far than asked.
  void skip(uint64_t frames) noexcept;

  Performance& performance() const { return performance_; }
  /// In frames of the device, since the start of the performance.
  uint64_t position() const { return position_; }
  /// Whether all of the performance has been given.
  bool isFinished() const { return end_ && position_ >= *end_; }

 private:
  void takeInput(const float* in, size_t frames) noexcept;
  void perform(size_t frames) noexcept;

  Performance& performance_;
  DeviceFormat device_, piece_;
  ChannelMap inputMap_, outputMap_;
  Resampler inputResampler_, outputResampler_;

  std::vector<float> mappedInput_;  ///< At the device's rate, with the piece's channels.
  std::vector<float> input_;        ///< The same at the piece's rate, waiting to be performed.
  size_t inputFrames_ = 0;
  std::vector<float> output_;  ///< At the piece's rate, waiting to be resampled.
  size_t outputStart_ = 0, outputEnd_ = 0;
  std::vector<float> resampledOutput_;

  uint64_t position_ = 0;
  uint64_t performed_ = 0;  ///< In frames of the piece.
  std::optional<uint64_t> end_;
};

}  // namespace saol::live
