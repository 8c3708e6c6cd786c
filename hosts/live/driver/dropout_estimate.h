#pragma once

#include <algorithm>

namespace saol::live {

/// Tells from the times of its callbacks when a device ran dry, for a sound system that does not say.
class DropoutEstimate {
 public:
  explicit DropoutEstimate(double bufferSeconds) : capacity_(bufferSeconds), buffered_(bufferSeconds) {}

  /// `elapsed` seconds after the last delivery, `delivered` seconds more are ready. True if that is too late.
  bool isLate(double elapsed, double delivered) noexcept {
    constexpr double kClockTolerance = 1.01;
    total_ += delivered;
    if (total_ < 2 * capacity_) return false;  // The buffer is still filling, or the device waking up.
    const double left = buffered_ - elapsed;
    // A device that has run dry waits for a full buffer before it goes on.
    buffered_ = left < 0 ? capacity_ : std::min(left + delivered * kClockTolerance, capacity_);
    return left < 0;
  }

 private:
  double capacity_;
  double buffered_;
  double total_ = 0;
};

}  // namespace saol::live
