#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <mutex>

#include "scheduler/events/prepared_event.h"

namespace saol::scheduler {

/// Carries cues to the audio thread and back, so that they are made and freed elsewhere. Senders wait for
/// each other, and the audio thread for nobody.
class CueExchange {
 public:
  /// Cues that reach the audio thread together.
  class Parcel {
   public:
    explicit Parcel(CueExchange& exchange) : exchange_(exchange) {}

    void add(Cue cue);
    void send();

   private:
    CueExchange& exchange_;
    Cue* newest_ = nullptr;
    Cue* oldest_ = nullptr;
  };

  explicit CueExchange(bool open);

  /// Promises that nothing more will be sent.
  void close() { open_.store(false, std::memory_order_release); }

  // For the audio thread.
  bool isOpen() const { return open_.load(std::memory_order_acquire); }
  template <class Receiver>
  void receive(Receiver receiver) {
    sent_.take(receiver);
  }
  void giveBack(Cue& cue) { used_.give(cue, cue); }

 private:
  Cue& store(Cue cue);

  std::mutex mutex_;
  std::deque<Cue> slots_;
  Cue* spare_ = nullptr;
  uint64_t serial_ = 0;

  HandOver<Cue> sent_;
  HandOver<Cue> used_;
  std::atomic<bool> open_;
};

}  // namespace saol::scheduler
