#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <mutex>

#include "scheduler/events/prepared_event.h"

namespace saol::scheduler {

/// Carries events to the audio thread, and used ones back, so that it neither allocates nor frees them.
/// Senders share a mutex; the audio thread takes no lock.
class EventQueue {
 public:
  /// Events that reach the audio thread together.
  class Transaction {
   public:
    explicit Transaction(EventQueue& queue) : queue_(queue) {}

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
