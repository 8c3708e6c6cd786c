#include "formats/score/score_clock.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace saol {
namespace {

/// In control periods: above the error of doubles over a day at the highest control rate.
constexpr double kArithmeticError = 2e-6;

/// The value of the shortest decimal that rounds to `value`: 0.1 for 0.1f.
double shortestDecimal(float value) {
  std::array<char, 32> text{};
  const char* end = std::to_chars(text.data(), text.data() + text.size(), value).ptr;
  double decimal = value;
  std::from_chars(text.data(), end, decimal);
  return decimal;
}

bool nearWhole(double position, double error) {
  return std::abs(position - std::round(position)) <= error + kArithmeticError;
}

/// `offset + scale * stated` by the rule of ScoreClock.
double place(double stated, double scale, double offset) {
  constexpr float kMaxMagnitude = std::numeric_limits<float>::max();
  if (!(std::abs(stated) < kMaxMagnitude)) return std::copysign(kMaxMagnitude, stated);

  const auto at = [&](double value) { return offset + scale * value; };
  const auto single = static_cast<float>(stated);
  const double error = scale * (std::nextafter(std::abs(single), kMaxMagnitude) - std::abs(single)) / 2;
  if (error <= 0.25) {
    if (nearWhole(at(single), error)) return std::round(at(single));
  } else if (single != stated || nearWhole(at(stated), 0)) {
    return at(stated);
  }
  return at(shortestDecimal(single));
}

}  // namespace

Cycle cycleAt(double position) {
  constexpr double kMaxPosition = 1e18;
  if (!(position < kMaxPosition)) return kNever;
  return static_cast<Cycle>(std::ceil(std::max(position, -kMaxPosition) - kArithmeticError));
}

double ScoreClock::positionOf(double beat) const { return place(beat, periodsPerBeat_, exactPositionOf(0)); }

double ScoreClock::periodsOfBeats(double beats) const { return place(beats, periodsPerBeat_, 0); }

double ScoreClock::periodsOfSeconds(double seconds) const { return place(seconds, controlRate_, 0); }

double ScoreClock::exactBeatAt(double position) const {
  return originBeat_ + (position - originPosition_) / periodsPerBeat_;
}

double ScoreClock::exactPositionOf(double beat) const {
  return originPosition_ + (beat - originBeat_) * periodsPerBeat_;
}

double ScoreClock::setTempo(double beatsPerMinute, double position) {
  const auto single = static_cast<float>(beatsPerMinute);
  const double tempo = single == beatsPerMinute ? shortestDecimal(single) : beatsPerMinute;
  const double stretch = tempo_ / tempo;
  originBeat_ = exactBeatAt(position);
  originPosition_ = position;
  tempo_ = tempo;
  periodsPerBeat_ = 60 * controlRate_ / tempo;
  return stretch;
}

}  // namespace saol
