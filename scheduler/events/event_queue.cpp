#include "scheduler/events/event_queue.h"

#include <utility>

namespace saol::scheduler {

CueExchange::CueExchange(bool open) : open_(open) {
  constexpr size_t kReadySlots = 1024;
  slots_.resize(kReadySlots);
  for (Cue& slot : slots_) slot.heap.next = std::exchange(spare_, &slot);
}

Cue& CueExchange::store(Cue cue) {
  const std::scoped_lock lock(mutex_);
  used_.take([this](Cue& used) {
    used = {};
    used.heap.next = std::exchange(spare_, &used);
  });
  Cue& slot = spare_ ? *std::exchange(spare_, spare_->heap.next) : slots_.emplace_back();
  slot = std::move(cue);
  slot.serial = serial_++;
  return slot;
}

// The chain runs backwards: a score that is in order then costs its heap the least.
void CueExchange::Parcel::add(Cue cue) {
  Cue& stored = exchange_.store(std::move(cue));
  stored.heap.next = std::exchange(newest_, &stored);
  if (!oldest_) oldest_ = &stored;
}

void CueExchange::Parcel::send() {
  if (newest_) exchange_.sent_.give(*std::exchange(newest_, nullptr), *std::exchange(oldest_, nullptr));
}

}  // namespace saol::scheduler
