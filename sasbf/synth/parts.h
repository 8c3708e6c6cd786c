#pragma once

#include <array>
#include <cstdint>
#include <optional>

#include "sasbf/bank/bank.h"
#include "sasbf/bank/channel.h"
#include "support/byte_reader.h"

namespace saol::sasbf {

/// One of the synthesizer's 16 channels.
struct Part {
  Channel channel;
  PresetAddress address;
  bool rhythm = false;  ///< It plays drums unless the bank number says otherwise.
  bool mono = false;
  std::optional<uint8_t> lastKey;
  std::optional<uint8_t> glideFrom;  ///< Set by portamento control, for the next note alone.
};

/// The parts, with the rules by which General MIDI, GS and XG choose their sounds and set them up.
class Parts {
 public:
  static constexpr size_t kCount = midi::kChannelCount;

  Parts() { reset(); }

  Part& operator[](size_t index) { return parts_[index]; }
  bool isXg() const { return isXg_; }

  void changeProgram(Part& part, uint8_t program) const;
  /// Controller 0 waits for a program change, unless it switches between drums and melody.
  void noteBankSelect(Part& part) const;

  /// Takes the bytes between 0xF0 and 0xF7, and skips what it does not know. Returns whether it was a reset.
  bool receiveExclusive(Bytes message);

 private:
  void reset(bool xg = false);
  bool playsDrums(const Part& part) const;
  static void setRhythm(Part& part, bool rhythm);
  void setMasterVolume(float share);
  void setMasterTuning(float fineCents, float coarseCents);
  void tuneScale(Bytes data, size_t bytesPerNote);
  bool receiveUniversal(bool realTime, Bytes body);
  bool receiveGs(uint32_t address, Bytes data);
  bool receiveXg(uint32_t address, uint8_t value);

  std::array<Part, kCount> parts_;
  bool isXg_ = false;
  float masterFineTuning_ = 0;
  float masterCoarseTuning_ = 0;
};

}  // namespace saol::sasbf
