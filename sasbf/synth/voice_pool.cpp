#include "sasbf/synth/voice_pool.h"

#include <algorithm>

namespace saol::sasbf {
namespace {

float importance(const KeyedVoice& keyed) { return keyed.voice.loudness() * (keyed.keyDown ? 1 : 0.25F); }

}  // namespace

VoicePool::VoicePool(size_t limit) : limit_(std::max<size_t>(limit, 1)) {
  slots_.reserve(2 * limit_);
  free_.reserve(2 * limit_);
  playing_.reserve(2 * limit_);
  due_.reserve(2 * limit_);
}

void VoicePool::start(const NoteStart& note, const Layer& layer, uint8_t part) {
  if (playing_.size() >= limit_) makeRoom();
  const KeyedVoice started{Voice(note, layer), part, note.key};
  if (free_.empty()) {
    playing_.push_back(&slots_.emplace_back(started));
  } else {
    playing_.push_back(&(*free_.back() = started));
    free_.pop_back();
  }
}

void VoicePool::makeRoom() {
  KeyedVoice* weakest = nullptr;
  float lowest = 0;
  size_t uncut = 0;
  for (KeyedVoice* keyed : playing_) {
    if (keyed->voice.isCut()) continue;
    const float weight = importance(*keyed);
    if (uncut++ > 0 && weight >= lowest) continue;
    weakest = keyed;
    lowest = weight;
  }
  if (weakest && uncut >= limit_) {
    weakest->voice.cut();
    ++stolen_;
  }
  dropFinished();
  if (playing_.size() < 2 * limit_) return;
  // The whole limit has been stolen within one fade, so one of those has to stop dead.
  drop(std::ranges::find_if(playing_, &Voice::isCut, &KeyedVoice::voice) - playing_.begin());
}

void VoicePool::drop(size_t index) {
  free_.push_back(playing_[index]);
  playing_.erase(playing_.begin() + static_cast<ptrdiff_t>(index));
  if (index < mixed_) --mixed_;
}

void VoicePool::dropFinished() {
  for (size_t index = playing_.size(); index-- > 0;) {
    if (playing_[index]->voice.finished()) drop(index);
  }
}

void VoicePool::mix(size_t busCount, Buses& buses) {
  if (mixed_ == playing_.size()) return;
  due_.clear();
  for (; mixed_ < playing_.size(); ++mixed_) {
    if (Voice& voice = playing_[mixed_]->voice; !voice.finished()) due_.push_back(&voice);
  }
  Voice::mix(due_, busCount, buses);
  dropFinished();
}

}  // namespace saol::sasbf
