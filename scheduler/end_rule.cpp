#include "scheduler/end_rule.h"

#include <algorithm>
#include <utility>

namespace saol::scheduler {
namespace {

constexpr float kInaudible = 1e-5F;  // -100 dB
/// A tail is still dying away if it falls by this factor in half of kGraceSeconds.
constexpr float kMinDecay = 0.7F;

}  // namespace

EndRule::EndRule(double controlRate, double quietSeconds)
    : grace_(cycleAt(kGraceSeconds * controlRate)), quiet_(cycleAt(quietSeconds * controlRate)) {}

EndRule::Decision EndRule::decideOnEffects(Cycle now, float peak) {
  if (peak > kInaudible) heardUntil_ = now;
  if (now - heardUntil_ >= quiet_) return Decision::End;

  windowPeak_ = std::max(windowPeak_, std::min(peak, 1.0F));
  if (2 * (now - windowStart_) < grace_) return Decision::Continue;
  const bool lasting = previousWindowPeak_ > 0 && windowPeak_ > kMinDecay * previousWindowPeak_;
  previousWindowPeak_ = std::exchange(windowPeak_, 0);
  windowStart_ = now;
  return lasting ? Decision::CutEffects : Decision::Continue;
}

}  // namespace saol::scheduler
