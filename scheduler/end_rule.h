#pragma once

#include "formats/score/score_clock.h"

namespace saol::scheduler {

/// Decides when a performance with no end line and no duration is over. The standard would play for ever.
class EndRule {
 public:
  /// How long endless notes play on after everything else has ended.
  static constexpr double kGraceSeconds = 10;

  /// What is still active. The first that applies counts.
  enum class Activity {
    Awaited,  ///< Events, input, or notes whose end is known.
    Notes,
    Effects,
    Nothing,
  };
  enum class Decision { Continue, End, CutNotes, CutEffects };

  /// Effects have died away after `quietSeconds` of silence, which must outlast the gaps of an echo.
  EndRule(double controlRate, double quietSeconds);

  /// Called before each cycle, with the peak level of the one before.
  Decision decide(Cycle now, Activity activity, float peak) {
    if (activity == Activity::Nothing) return Decision::End;
    if (activity == Activity::Effects) return decideOnEffects(now, peak);

    if (activity == Activity::Awaited) awaitedUntil_ = now + 1;
    heardUntil_ = windowStart_ = now + 1;
    windowPeak_ = previousWindowPeak_ = 0;
    return now - awaitedUntil_ >= grace_ ? Decision::CutNotes : Decision::Continue;
  }

 private:
  Decision decideOnEffects(Cycle now, float peak);

  Cycle grace_;
  Cycle quiet_;
  Cycle awaitedUntil_ = 0;
  Cycle heardUntil_ = 0;
  Cycle windowStart_ = 0;
  float windowPeak_ = 0;
  float previousWindowPeak_ = 0;
};

}  // namespace saol::scheduler
