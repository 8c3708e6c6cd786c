#pragma once

#include <cstdint>

#include "formats/score/score_clock.h"
#include "scheduler/events/event_queue.h"
#include "scheduler/events/prepared_event.h"

namespace saol::scheduler {

/// The events that are still to come. They are kept in beats, so a change of tempo touches none of them.
class Timeline {
 public:
  Timeline(double controlRate, EventQueue& queue) : clock_(controlRate), queue_(queue) {}

  const ScoreClock& clock() const { return clock_; }

  /// Whether anything from a score or a host is pending, or may yet be sent.
  bool expectsEvents() const { return open_ || sentCount_ > 0; }

  /// Takes in what has been sent, and finds what is due in cycle `now`. False where nothing is.
  bool advance(Cycle now) {
    open_ = queue_.isOpen();
    queue_.receive([&](PreparedEvent& event) { receive(event, now); });
    if (now >= nextCycle_) collect(now);
    return !due_.empty();
  }

  /// After `advance`: unless more is sent, nothing further is due before this cycle.
  Cycle nextCycle() const { return nextCycle_; }

  /// Calls `act` for each due event of one step, in order. Steps must be taken in order too.
  template <class Action>
  void dispatch(Step step, Action act) {
    while (!due_.empty() && due_.top()->step == step) {
      PreparedEvent& event = due_.pop();
      const bool sent = !event.delayed;
      act(event);
      if (sent) giveBack(event);
    }
  }

  /// Adds the delayed note of an `instr` statement, at a position after this cycle. The caller owns it.
  void delay(PreparedEvent& event, double position);

  /// As ScoreClock::setTempo.
  double setTempo(double beatsPerMinute, double position);

 private:
  void receive(PreparedEvent& event, Cycle now);
  void arrive(PreparedEvent& event, Cycle now);
  void collect(Cycle now);
  void giveBack(PreparedEvent& event);
  Cycle cycleOf(const PreparedEvent* event) const;

  static bool arrivesBefore(const PreparedEvent& a, const PreparedEvent& b);
  static bool isTimedBefore(const PreparedEvent& a, const PreparedEvent& b);
  static bool actsBefore(const PreparedEvent& a, const PreparedEvent& b);

  ScoreClock clock_;
  EventQueue& queue_;
  IntrusiveHeap<PreparedEvent, arrivesBefore> arriving_;
  IntrusiveHeap<PreparedEvent, isTimedBefore> timed_;
  IntrusiveHeap<PreparedEvent, isTimedBefore> delayed_;
  IntrusiveHeap<PreparedEvent, actsBefore> due_;
  Cycle nextCycle_ = 0;  ///< Nothing is due before it.
  uint64_t delayedSerial_ = uint64_t{1} << 63;
  uint64_t sentCount_ = 0;  ///< How many pending events came through the queue.
  bool open_ = false;
};

}  // namespace saol::scheduler
