#pragma once

#include <cstdint>
#include <limits>

namespace saol {

/// The number of a control period, from 0.
using Cycle = int64_t;
inline constexpr Cycle kNever = std::numeric_limits<Cycle>::max();

/// The first cycle that starts at or after `position`, which counts control periods (COR1 1.4).
Cycle cycleAt(double position);

/// Turns beats and seconds into control periods. Nothing is added up cycle by cycle, so nothing drifts.
///
/// A bitstream rounds times to 32-bit floats, and a piece must sound the same after that. So a time counts as
/// its float, and lies on a cycle boundary if it is within the float's rounding error of one. Where floats
/// are too coarse to tell cycles apart, a time that has more digits keeps them, and a float counts as the
/// shortest decimal that gives it, which is what its author most likely wrote.
class ScoreClock {
 public:
  explicit ScoreClock(double controlRate) : controlRate_(controlRate), periodsPerBeat_(controlRate) {}

  double controlRate() const { return controlRate_; }
  double tempo() const { return tempo_; }
  double secondsAt(double position) const { return position / controlRate_; }

  /// Where a time that a score states lies, and how long its durations are.
  double positionOf(double beat) const;
  double periodsOfBeats(double beats) const;
  double periodsOfSeconds(double seconds) const;

  /// Between positions and beats, with no allowance for rounding.
  double exactBeatAt(double position) const;
  double exactPositionOf(double beat) const;

  /// Changes the tempo from `position` on. Returns the factor by which what remains gets longer.
  double setTempo(double beatsPerMinute, double position);

 private:
  double controlRate_;
  double tempo_ = 60;
  double periodsPerBeat_;
  double originBeat_ = 0;
  double originPosition_ = 0;
};

}  // namespace saol
