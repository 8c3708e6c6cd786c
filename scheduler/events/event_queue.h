#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <mutex>

#include "scheduler/events/prepared_event.h"

namespace saol::scheduler {

/// Carries cues to the audio thread and back, so that they are made and freed elsewhere. Senders wait for
/// each other, and the audio thread for nobody.
class EventQueue {
 public:
  /// Cues that reach the audio thread together.
  class Batch {
   public:
    explicit Batch(EventQueue& queue) : queue_(queue) {}

    void add(PreparedEvent event);
    void send();

   private:
    EventQueue& queue_;
    PreparedEvent* newest_ = nullptr;
    PreparedEvent* oldest_ = nullptr;
  };

  explicit EventQueue(bool open);

  /// Promises that nothing more will be sent.
  void close() { open_.store(false, std::memory_order_release); }

  // For the audio thread.
  bool isOpen() const { return open_.load(std::memory_order_acquire); }
  template <class Receiver>
  void receive(Receiver receiver) {
    sent_.popAll(receiver);
  }
  void giveBack(PreparedEvent& event) { used_.push(event, event); }

 private:
  PreparedEvent& store(PreparedEvent event);

  std::mutex mutex_;
  std::deque<PreparedEvent> slots_;
  PreparedEvent* spare_ = nullptr;
  uint64_t serial_ = 0;

  LockFreeStack<PreparedEvent> sent_;
  LockFreeStack<PreparedEvent> used_;
  std::atomic<bool> open_;
};

}  // namespace saol::scheduler
