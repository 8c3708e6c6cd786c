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

 private:
  float* at(size_t frame) const { return input_.data() + frame * channels_; }
  /// Tries to have `frames` frames from the position on, and gives how many there are.
  size_t readAhead(Source& source, size_t frames) noexcept;
  void skip(Source& source, size_t frames) noexcept;
  size_t findPeriod(size_t longest, bool lookBack) const noexcept;
  /// How many frames may pass before the next splice is due.
  size_t framesToSplice() const noexcept;
  void splice(Source& source) noexcept;
  void crossFade(float* out, size_t frames) noexcept;

  size_t channels_;
  size_t shortestPeriod_, longestPeriod_;
  std::span<float> outgoing_;  ///< What would have followed the last splice.
  std::span<float> input_;
  size_t position_ = 0;  ///< In `input_`, which keeps a longest period before it.
  size_t filled_ = 0;
  bool inputEnded_ = false;
  size_t fadeLength_ = 0, faded_ = 0;
  double speed_ = 1;
  double lag_ = 0;  ///< By how many frames the position is behind where the speed would have it.
};

}  // namespace saol
