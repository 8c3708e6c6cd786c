#include "formats/midi/channel_state.h"

#include <algorithm>

namespace saol::midi {

void ChannelState::reset() noexcept {
  controllers_ = {};
  controllers_[kVolume] = 100;
  controllers_[kPan] = 64;
  parameters_[static_cast<size_t>(Rpn::BendRange)] = 2 << 7;
  parameters_[static_cast<size_t>(Rpn::FineTuning)] = kCentre;
  parameters_[static_cast<size_t>(Rpn::CoarseTuning)] = kCentre;
  parameters_[static_cast<size_t>(Rpn::ModulationRange)] = 64;
  preset_ = 0;
  resetControllers();
  ++revision_;
}

void ChannelState::resetControllers() noexcept {
  for (const Controller number : {kModulationWheel, kSustain, kPortamento, kSostenuto, kSoft}) {
    controllers_[number] = 0;
  }
  for (const Controller number : {kExpression, kNrpnLow, kNrpnHigh, kRpnLow, kRpnHigh})
    controllers_[number] = kMaxData;
  keyPressure_ = {};
  pressure_ = 0;
  wheel_ = kCentre;
  rpnSelected_ = false;
}

void ChannelState::receive(Message message) noexcept {
  const uint8_t data1 = std::min(message.data1, kMaxData);
  const uint8_t data2 = std::min(message.data2, kMaxData);
  switch (message.command()) {
    case Command::KeyPressure: keyPressure_[data1] = data2; break;
    case Command::ControlChange: setController(data1, data2); break;
    case Command::ProgramChange: preset_ = presetNumber(controllers_[kBankSelect], data1); break;
    case Command::ChannelPressure: pressure_ = data1; break;
    case Command::PitchWheel: wheel_ = data2 << 7 | data1; break;
    default: return;
  }
  ++revision_;
}

void ChannelState::setController(uint8_t number, uint8_t value) noexcept {
  if (number > kMaxData) return;
  value = std::min(value, kMaxData);
  controllers_[number] = value;
  switch (number) {
    case kRpnLow:
    case kRpnHigh: rpnSelected_ = true; break;
    case kNrpnLow:
    case kNrpnHigh: rpnSelected_ = false; break;
    case kDataEntry:
    case kDataEntryLow:
    case kDataIncrement:
    case kDataDecrement: enterData(number, value); break;
    case kResetControllers: resetControllers(); break;
    default: break;
  }
  ++revision_;
}

void ChannelState::enterData(uint8_t number, uint8_t value) noexcept {
  const size_t selected = controllers_[kRpnHigh] << 7 | controllers_[kRpnLow];
  if (!rpnSelected_ || selected >= parameters_.size()) return;
  uint16_t& parameter = parameters_[selected];
  const int step = selected == static_cast<size_t>(Rpn::CoarseTuning) ? 128 : 1;
  if (number == kDataEntry) {
    parameter = value << 7;
  } else if (number == kDataEntryLow) {
    parameter = (parameter & ~kMaxData) | value;
  } else {
    parameter = std::clamp(parameter + (number == kDataIncrement ? step : -step), 0, 2 * kCentre - 1);
  }
}

}  // namespace saol::midi
