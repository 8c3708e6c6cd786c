#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace saol {

/// Changes the speed of a sound and keeps its pitch, by PICOLA (Annex 5.D): now and then one pitch period is
/// dropped or repeated under a cross-fade. All channels are cut at the same places. At speed 1 the input
/// passes unchanged.
class SpeedChanger {
 public:
  /// Speeds are held to this range.
  static constexpr double kMinSpeed = 1.0 / 1024, kMaxSpeed = 1024;

  class Source {
   public:
    /// Gives up to `frames` interleaved frames. Fewer mean that the input is used up.
    virtual size_t read(float* samples, size_t frames) noexcept = 0;

   protected:
    ~Source() = default;
  };

  /// The floats of memory that a changer needs.
  static size_t workspaceSize(uint32_t sampleRate, uint32_t channels);

  /// `workspace` must outlive this.
  SpeedChanger(uint32_t sampleRate, uint32_t channels, std::span<float> workspace) noexcept;

  /// Above 1 is faster.
  void setSpeed(double speed) noexcept;

  /// Gives the next `frames` interleaved frames, and reads ahead from `source` by up to 60 ms. Returns how
  /// many were made before the input was used up; the rest are zero.
  size_t pull(Source& source, float* out, size_t frames) noexcept;
};

}  // namespace saol
