#include "sasbf/bank/channel.h"

namespace saol::sasbf {

void Channel::reset() noexcept {
  ChannelState::reset();
  scaleTuning_ = {};
  masterTuning_ = 0;
  masterGain_ = 1;
}

void Channel::setScaleTuning(int note, float cents) noexcept {
  scaleTuning_[static_cast<size_t>(note) % scaleTuning_.size()] = cents;
  markChanged();
}

void Channel::setMasterTuning(float cents) noexcept {
  masterTuning_ = cents;
  markChanged();
}

void Channel::setMasterGain(float gain) noexcept {
  masterGain_ = gain;
  markChanged();
}

}  // namespace saol::sasbf
