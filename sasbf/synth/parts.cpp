#include "sasbf/synth/parts.h"

#include <algorithm>

#include "sasbf/bank/collection.h"

namespace saol::sasbf {
namespace {

constexpr size_t kDrumPart = 9;
constexpr uint8_t kXgFirstDrumBank = 126;

constexpr uint8_t kRoland = 0x41;
constexpr uint8_t kYamaha = 0x43;
constexpr uint8_t kNonRealTime = 0x7E;
constexpr uint8_t kRealTime = 0x7F;

uint32_t addressIn(Bytes bytes) { return bytes[0] << 16 | bytes[1] << 8 | bytes[2]; }
float fourteenBits(uint8_t high, uint8_t low) { return static_cast<float>(high << 7 | low); }
float centsOfFineTuning(float value) { return (value - Channel::kCentre) * 100 / Channel::kCentre; }
float centred(uint8_t value) { return static_cast<float>(value - 64); }

/// GS numbers the drum part first.
size_t partOfGsBlock(size_t block) { return block == 0 ? kDrumPart : block <= kDrumPart ? block - 1 : block; }

}  // namespace

void Parts::reset(bool xg) {
  isXg_ = xg;
  masterFineTuning_ = masterCoarseTuning_ = 0;
  for (size_t index = 0; index < kCount; ++index) {
    Part& part = parts_[index];
    part.channel.reset();
    part.mono = false;
    part.lastKey = part.glideFrom = std::nullopt;
    setRhythm(part, index == kDrumPart);
  }
}

void Parts::setRhythm(Part& part, bool rhythm) {
  part.rhythm = rhythm;
  part.address = {rhythm};
}

bool Parts::playsDrums(const Part& part) const {
  const uint8_t bank = part.channel.controller(kBankSelect);
  if (bank == kGeneralMidiMelodic) return false;
  return part.rhythm || bank == kGeneralMidiDrums || (isXg_ && bank >= kXgFirstDrumBank);
}

void Parts::changeProgram(Part& part, uint8_t program) const {
  part.address = {playsDrums(part), part.channel.controller(kBankSelect),
                  part.channel.controller(kBankSelectLow), program};
}

void Parts::noteBankSelect(Part& part) const {
  if (playsDrums(part) != part.address.drums) changeProgram(part, 0);
}

bool Parts::receiveExclusive(Bytes message) {
  if (message.size() < 4 || std::ranges::max(message) > midi::kMaxData) return false;
  const Bytes body = message.subspan(2);  // After the maker and the device, which can be any.
  switch (message[0]) {
    case kNonRealTime:
    case kRealTime: return receiveUniversal(message[0] == kRealTime, body);
    case kRoland:  // Model, "set", address, data, checksum.
      return body.size() >= 7 && body[0] == 0x42 && body[1] == 0x12 &&
             receiveGs(addressIn(body.subspan(2)), body.subspan(5, body.size() - 6));
    case kYamaha:  // Model, address, data.
      return body.size() >= 5 && message[1] >> 4 == 1 && body[0] == 0x4C &&
             receiveXg(addressIn(body.subspan(1)), body[4]);
    default: return false;
  }
}

bool Parts::receiveUniversal(bool realTime, Bytes body) {
  const int kind = body[0] << 8 | body[1];
  const Bytes data = body.subspan(2);
  if (!realTime && (kind == 0x0901 || kind == 0x0903)) {  // General MIDI 1 or 2 on.
    reset();
    return true;
  }
  if (kind == 0x0808 || kind == 0x0809) tuneScale(data, kind == 0x0808 ? 1 : 2);
  if (!realTime || data.size() < 2) return false;
  const float value = fourteenBits(data[1], data[0]);
  if (kind == 0x0401) setMasterVolume(value / (2 * Channel::kCentre - 1));
  if (kind == 0x0403) setMasterTuning(centsOfFineTuning(value), masterCoarseTuning_);
  if (kind == 0x0404) setMasterTuning(masterFineTuning_, 100 * centred(data[1]));
  return false;
}

bool Parts::receiveGs(uint32_t address, Bytes data) {
  if (address == 0x40007F || address == 0x00007F) {  // GS reset, or system mode set.
    reset();
    return true;
  }
  if (address == 0x400004) setMasterVolume(static_cast<float>(data[0]) / 127);
  Part& part = parts_[partOfGsBlock(address >> 8 & 15)];
  const uint32_t partAddress = address & ~0xF00U;
  if (partAddress == 0x401015) setRhythm(part, data[0] != 0);
  if (partAddress == 0x401040 && data.size() >= 12) {
    for (int note = 0; note < 12; ++note) part.channel.setScaleTuning(note, centred(data[note]));
  }
  return false;
}

bool Parts::receiveXg(uint32_t address, uint8_t value) {
  if (address == 0x00007E || address == 0x00007F) {  // XG on, or reset of all parameters.
    reset(true);
    return true;
  }
  if (address == 0x000004) setMasterVolume(static_cast<float>(value) / 127);
  if ((address & ~0xF00U) == 0x080007) setRhythm(parts_[address >> 8 & 15], value != 0);
  return false;
}

/// On the same curve as a channel's volume.
void Parts::setMasterVolume(float share) {
  for (Part& part : parts_) part.channel.setMasterGain(share * share);
}

void Parts::setMasterTuning(float fineCents, float coarseCents) {
  masterFineTuning_ = fineCents;
  masterCoarseTuning_ = coarseCents;
  for (Part& part : parts_) part.channel.setMasterTuning(fineCents + coarseCents);
}

/// Three bytes with a bit for each channel, and then the twelve notes.
void Parts::tuneScale(Bytes data, size_t bytesPerNote) {
  if (data.size() < 3 + 12 * bytesPerNote) return;
  const uint32_t channels = data[0] << 14 | data[1] << 7 | data[2];
  for (int note = 0; note < 12; ++note) {
    const Bytes value = data.subspan(3 + note * bytesPerNote);
    const float cents =
        bytesPerNote == 1 ? centred(value[0]) : centsOfFineTuning(fourteenBits(value[0], value[1]));
    for (size_t index = 0; index < kCount; ++index) {
      if (channels >> index & 1) parts_[index].channel.setScaleTuning(note, cents);
    }
  }
}

}  // namespace saol::sasbf
