#include "sasbf/bank/channel.h"

#include <algorithm>

namespace saol::sasbf {
namespace {

constexpr uint8_t kTop = 127;

}  // namespace

Channel::Channel() noexcept { reset(); }

void Channel::reset() noexcept {
  controllers_ = {};
  controllers_[kVolume] = 100;
  controllers_[kPan] = 64;
  parameters_[static_cast<size_t>(Rpn::BendRange)] = 2 << 7;
  parameters_[static_cast<size_t>(Rpn::FineTuning)] = kCentre;
  parameters_[static_cast<size_t>(Rpn::CoarseTuning)] = kCentre;
  parameters_[static_cast<size_t>(Rpn::ModulationRange)] = 64;
  scaleTuning_ = {};
  masterTuning_ = 0;
  masterGain_ = 1;
  resetControllers();
  ++revision_;
}

void Channel::resetControllers() noexcept {
  for (const Controller number : {kModulationWheel, kSustain, kPortamento, kSostenuto, kSoft}) {
    controllers_[number] = 0;
  }
  for (const Controller number : {kExpression, kNrpnLow, kNrpnHigh, kRpnLow, kRpnHigh})
    controllers_[number] = kTop;
  keyPressure_ = {};
  pressure_ = 0;
  wheel_ = kCentre;
  rpnSelected_ = false;
}

void Channel::receive(uint8_t status, uint8_t data1, uint8_t data2) noexcept {
  data1 = std::min(data1, kTop);
  data2 = std::min(data2, kTop);
  switch (status & 0xF0) {
    case kKeyPressure: keyPressure_[data1] = data2; break;
    case kControlChange: setController(data1, data2); break;
    case kChannelPressure: pressure_ = data1; break;
    case kPitchWheel: wheel_ = data2 << 7 | data1; break;
    default: return;
  }
  ++revision_;
}

void Channel::setController(uint8_t number, uint8_t value) noexcept {
  if (number > kTop) return;
  value = std::min(value, kTop);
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

void Channel::enterData(uint8_t number, uint8_t value) noexcept {
  const size_t selected = controllers_[kRpnHigh] << 7 | controllers_[kRpnLow];
  if (!rpnSelected_ || selected >= parameters_.size()) return;
  uint16_t& parameter = parameters_[selected];
  const int step = selected == static_cast<size_t>(Rpn::CoarseTuning) ? 128 : 1;
  if (number == kDataEntry) {
    parameter = value << 7;
  } else if (number == kDataEntryLow) {
    parameter = (parameter & ~kTop) | value;
  } else {
    parameter = std::clamp(parameter + (number == kDataIncrement ? step : -step), 0, 2 * kCentre - 1);
  }
}

void Channel::setScaleTuning(int note, float cents) noexcept {
  scaleTuning_[static_cast<size_t>(note) % scaleTuning_.size()] = cents;
  ++revision_;
}

void Channel::setMasterTuning(float cents) noexcept {
  masterTuning_ = cents;
  ++revision_;
}

void Channel::setMasterGain(float gain) noexcept {
  masterGain_ = gain;
  ++revision_;
}

}  // namespace saol::sasbf
