#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "formats/sound/audio_input.h"
#include "runtime/abi/module.h"
#include "runtime/dsp/speed_changer.h"

namespace saol::scheduler {

/// The sound for input_bus. It is pulled from a source, unless the caller of `render` pushes it. Blocks are
/// always rendered whole, so pushed frames are delayed by one, and they cannot change speed.
class InputFeed final : private SpeedChanger::Source {
 public:
  InputFeed(const ModuleDescriptor& module, AudioInput* source);

  bool usedUp() const { return !pushed_ && usedUp_; }

  /// fx_speedc (5.9.14.4).
  void setSpeed(double speed);

  /// Writes the next block to the bus channels from `bus` on, with silence after the input's end.
  void fill(float* bus, uint32_t frames);

  /// Says whether this call of `render` brings its own input.
  void setPushed(bool pushed);
  /// Takes that input, for frames that have been rendered.
  void push(const float* samples, size_t frames);

 private:
  size_t read(float* samples, size_t frames) noexcept override;
  size_t nextBlock(uint32_t frames);

  uint32_t channels_;
  AudioInput* source_;
  bool usedUp_;
  std::vector<float> block_;
  std::vector<float> workspace_;
  std::optional<SpeedChanger> speedChanger_;

  bool pushed_ = false;
  std::vector<float> ring_;
  size_t oldest_ = 0;
};

}  // namespace saol::scheduler
