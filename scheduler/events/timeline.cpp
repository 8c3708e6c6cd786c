#include "scheduler/events/timeline.h"

#include <algorithm>
#include <tuple>

namespace saol::scheduler {

bool Timeline::arrivesBefore(const Cue& a, const Cue& b) {
  return std::tie(a.arrival, a.serial) < std::tie(b.arrival, b.serial);
}

bool Timeline::liesBefore(const Cue& a, const Cue& b) {
  return std::tie(a.beat, a.serial) < std::tie(b.beat, b.serial);
}

/// Times count as floats here, so that their rounding by a bitstream changes no order.
bool Timeline::actsBefore(const Cue& a, const Cue& b) {
  const auto key = [](const Cue& cue) {
    return std::tuple(cue.step, cue.rank, static_cast<float>(cue.beat.value_or(kEndless)), cue.serial);
  };
  return key(a) < key(b);
}

Cycle Timeline::cycleOf(const Cue* cue) const {
  if (!cue) return kNever;
  return cycleAt(cue->delayed ? clock_.exactPositionOf(*cue->beat) : clock_.positionOf(*cue->beat));
}

void Timeline::receive(Cue& cue, Cycle now) {
  ++sentCount_;
  nextCycle_ = now;
  if (cue.arrival > now) {
    arriving_.push(cue);
  } else {
    arrive(cue, now);
  }
}

void Timeline::arrive(Cue& cue, Cycle now) {
  const bool late = cue.beat && now > 0 && cycleOf(&cue) < now;  // 5.7.3.3.8
  if (late && !cue.useIfLate) {
    giveBack(cue);
  } else if (cue.beat) {
    timed_.push(cue);
  } else {
    due_.push(cue);
  }
}

void Timeline::collect(Cycle now) {
  while (!arriving_.empty() && arriving_.top()->arrival <= now) arrive(arriving_.pop(), now);
  nextCycle_ = arriving_.empty() ? kNever : arriving_.top()->arrival;

  for (auto* pending : {&timed_, &delayed_}) {
    Cycle next = cycleOf(pending->top());
    for (; next <= now; next = cycleOf(pending->top())) due_.push(pending->pop());
    nextCycle_ = std::min(nextCycle_, next);
  }
}

void Timeline::giveBack(Cue& cue) {
  --sentCount_;
  exchange_.giveBack(cue);
}

void Timeline::delay(Cue& cue, double position) {
  cue.delayed = true;
  cue.beat = clock_.exactBeatAt(position);
  cue.serial = delayedSerial_++;
  delayed_.push(cue);
  nextCycle_ = std::min(nextCycle_, cycleOf(&cue));
}

double Timeline::setTempo(double beatsPerMinute, double position) {
  nextCycle_ = 0;
  return clock_.setTempo(beatsPerMinute, position);
}

}  // namespace saol::scheduler
