#pragma once

#include <cmath>
#include <cstdint>

namespace saol::sasbf {

/// The triangle of draft 5.9.4.1.6: 0 during its delay, and then rising first.
class Lfo {
 public:
  void setDelay(double frames) { delay_ = static_cast<int64_t>(frames); }
  void setFrequency(double cyclesPerFrame) {
    step_ = static_cast<uint32_t>(static_cast<int64_t>(cyclesPerFrame * 0x1p32));
  }

  /// Returns the value at the new time.
  float advance(int64_t frames) {
    delay_ -= frames;
    if (delay_ >= 0) return 0;
    phase_ += step_ * static_cast<uint32_t>(-delay_);
    delay_ = 0;
    const auto fromPeak = static_cast<int32_t>(phase_ - kQuarterCycle);
    return 1 - std::abs(static_cast<float>(fromPeak)) / kQuarterCycle;
  }

 private:
  static constexpr uint32_t kQuarterCycle = 1U << 30;

  int64_t delay_ = 0;
  uint32_t phase_ = 0;
  uint32_t step_ = 0;
};

}  // namespace saol::sasbf
