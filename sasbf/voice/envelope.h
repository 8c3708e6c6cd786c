#pragma once

#include <algorithm>
#include <cstdint>

namespace saol::sasbf {

/// The six straight stages of draft 5.9.4.1.7, between 0 and 1. Times are in frames; those of decay and
/// release are for a fall over the whole range.
class Envelope {
 public:
  enum class Stage : uint8_t { Delay, Attack, Hold, Decay, Sustain, Release, Ended };

  struct Shape {
    double delay = 0;
    double attack = 0;
    double hold = 0;
    double decay = 0;
    double sustain = 1;
  };

  Envelope() = default;
  explicit Envelope(const Shape& shape) : shape_(shape) { enter(Stage::Delay, 0, 0, shape.delay); }

  Stage stage() const { return stage_; }
  float level() const { return static_cast<float>(target_ - slope_ * framesLeft_); }
  /// Until the peak, during the delay and the attack.
  double framesToPeak() const { return framesLeft_ + (stage_ == Stage::Delay ? shape_.attack : 0); }

  void release(double fromLevel, double frames) { enter(Stage::Release, fromLevel, 0, frames * fromLevel); }

  void advance(double frames) {
    while (frames >= framesLeft_) {
      frames -= framesLeft_;
      enterNextStage();
    }
    framesLeft_ -= frames;
  }

 private:
  static constexpr double kForever = 1e30;

  void enter(Stage stage, double from, double to, double frames) {
    stage_ = stage;
    target_ = to;
    framesLeft_ = frames;
    slope_ = frames > 0 ? (to - from) / frames : 0;
  }

  void enterNextStage() {
    const double sustain = std::max(shape_.sustain, 0.0);
    switch (stage_) {
      case Stage::Delay: return enter(Stage::Attack, 0, 1, shape_.attack);
      case Stage::Attack: return enter(Stage::Hold, 1, 1, shape_.hold);
      case Stage::Hold: return enter(Stage::Decay, 1, sustain, shape_.decay * (1 - sustain));
      case Stage::Decay:
        return enter(sustain > 0 ? Stage::Sustain : Stage::Ended, sustain, sustain, kForever);
      default: return enter(Stage::Ended, 0, 0, kForever);
    }
  }

  Shape shape_;
  Stage stage_ = Stage::Ended;
  double target_ = 0;
  double slope_ = 0;
  double framesLeft_ = kForever;
};

}  // namespace saol::sasbf
