#pragma once

#include <cstdint>

#include "formats/score/score_clock.h"
#include "scheduler/events/event_queue.h"
#include "scheduler/events/prepared_event.h"

namespace saol::scheduler {

/// The events that are still to come. They are kept in beats, so a change of tempo touches none of them.
class Timeline {
 public:
  Timeline(double controlRate, CueExchange& exchange) : clock_(controlRate), exchange_(exchange) {}

  const ScoreClock& clock() const { return clock_; }

  /// Whether anything from a score or a host is pending, or may yet be sent.
  bool expectsEvents() const { return open_ || sentCount_ > 0; }

  /// Takes in what has been sent, and finds what is due in cycle `now`. False where nothing is.
  bool advance(Cycle now) {
    open_ = exchange_.isOpen();
    exchange_.receive([&](Cue& cue) { receive(cue, now); });
    if (now >= nextCycle_) collect(now);
    return !due_.empty();
  }

  /// After `advance`: unless more is sent, nothing further is due before this cycle.
  Cycle nextCycle() const { return nextCycle_; }

  /// Calls `act` for each due cue of one step, in order. Steps must be taken in order too.
  template <class Action>
  void dispatch(Step step, Action act) {
    while (!due_.empty() && due_.top()->step == step) {
      Cue& cue = due_.pop();
      const bool sent = !cue.delayed;
      act(cue);
      if (sent) giveBack(cue);
    }
  }

  /// Adds the cue of an `instr` statement, for a position after this cycle. It stays the caller's.
  void delay(Cue& cue, double position);

  /// As ScoreClock::setTempo.
  double setTempo(double beatsPerMinute, double position);

 private:
  void receive(Cue& cue, Cycle now);
  void arrive(Cue& cue, Cycle now);
  void collect(Cycle now);
  void giveBack(Cue& cue);
  Cycle cycleOf(const Cue* cue) const;

  static bool arrivesBefore(const Cue& a, const Cue& b);
  static bool liesBefore(const Cue& a, const Cue& b);
  static bool actsBefore(const Cue& a, const Cue& b);

  ScoreClock clock_;
  CueExchange& exchange_;
  IntrusiveHeap<Cue, arrivesBefore> arriving_;
  IntrusiveHeap<Cue, liesBefore> timed_;
  IntrusiveHeap<Cue, liesBefore> delayed_;
  IntrusiveHeap<Cue, actsBefore> due_;
  Cycle nextCycle_ = 0;  ///< Nothing is due before it.
  uint64_t delayedSerial_ = uint64_t{1} << 63;
  uint64_t sentCount_ = 0;  ///< Of the cues here, those that are not delayed.
  bool open_ = false;
};

}  // namespace saol::scheduler
