#include "scheduler/events/timeline.h"

#include <algorithm>
#include <tuple>

namespace saol::scheduler {

bool Timeline::arrivesBefore(const PreparedEvent& a, const PreparedEvent& b) {
  return std::tie(a.arrival, a.serial) < std::tie(b.arrival, b.serial);
}

bool Timeline::isTimedBefore(const PreparedEvent& a, const PreparedEvent& b) {
  return std::tie(a.beat, a.serial) < std::tie(b.beat, b.serial);
}

/// Times count as floats here, so that their rounding by a bitstream changes no order.
bool Timeline::actsBefore(const PreparedEvent& a, const PreparedEvent& b) {
  const auto key = [](const PreparedEvent& event) {
    return std::tuple(event.step, event.rank, static_cast<float>(event.beat.value_or(kEndless)),
                      event.serial);
  };
  return key(a) < key(b);
}

Cycle Timeline::cycleOf(const PreparedEvent* event) const {
  if (!event) return kNever;
  return cycleAt(event->delayed ? clock_.exactPositionOf(*event->beat) : clock_.positionOf(*event->beat));
}

void Timeline::receive(PreparedEvent& event, Cycle now) {
  ++sentCount_;
  nextCycle_ = now;
  if (event.arrival > now) {
    arriving_.push(event);
  } else {
    arrive(event, now);
  }
}

void Timeline::arrive(PreparedEvent& event, Cycle now) {
  const bool late = event.beat && now > 0 && cycleOf(&event) < now;  // 5.7.3.3.8
  if (late && !event.useIfLate) {
    giveBack(event);
  } else if (event.beat) {
    timed_.push(event);
  } else {
    due_.push(event);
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

void Timeline::giveBack(PreparedEvent& event) {
  --sentCount_;
  queue_.giveBack(event);
}

void Timeline::delay(PreparedEvent& event, double position) {
  event.delayed = true;
  event.beat = clock_.exactBeatAt(position);
  event.serial = delayedSerial_++;
  delayed_.push(event);
  nextCycle_ = std::min(nextCycle_, cycleOf(&event));
}

double Timeline::setTempo(double beatsPerMinute, double position) {
  nextCycle_ = 0;
  return clock_.setTempo(beatsPerMinute, position);
}

}  // namespace saol::scheduler
