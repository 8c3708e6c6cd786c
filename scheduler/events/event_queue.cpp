#include "scheduler/events/event_queue.h"

#include <utility>

namespace saol::scheduler {

EventQueue::EventQueue(bool open) : open_(open) {
  constexpr size_t kReadySlots = 1024;
  slots_.resize(kReadySlots);
  for (PreparedEvent& slot : slots_) slot.heap.next = std::exchange(spare_, &slot);
}

PreparedEvent& EventQueue::store(PreparedEvent event) {
  const std::scoped_lock lock(mutex_);
  used_.popAll([this](PreparedEvent& used) {
    used = {};
    used.heap.next = std::exchange(spare_, &used);
  });
  PreparedEvent& slot = spare_ ? *std::exchange(spare_, spare_->heap.next) : slots_.emplace_back();
  slot = std::move(event);
  slot.serial = serial_++;
  return slot;
}

// Link newest first: the timeline's heap is cheapest when items are pushed in descending order.
void EventQueue::Transaction::add(PreparedEvent event) {
  PreparedEvent& stored = queue_.store(std::move(event));
  stored.heap.next = std::exchange(newest_, &stored);
  if (!oldest_) oldest_ = &stored;
}

void EventQueue::Transaction::send() {
  if (newest_) queue_.sent_.push(*std::exchange(newest_, nullptr), *std::exchange(oldest_, nullptr));
}

}  // namespace saol::scheduler
