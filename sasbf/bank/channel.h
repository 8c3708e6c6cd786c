#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include "formats/midi/channel_state.h"

namespace saol::sasbf {

struct Preset;

using enum midi::Controller;
using midi::Controller;
using midi::Rpn;

/// A MIDI channel as the voices of a bank follow it: its state, with the tuning and gain that system
/// exclusive messages set, and its exclusive classes. Plain data; nothing here allocates.
class Channel : public midi::ChannelState {
 public:
  /// Detunes one of the twelve notes of every octave; 0 is C.
  void setScaleTuning(int note, float cents) noexcept;
  /// Detunes every note, on top of the registered parameters.
  void setMasterTuning(float cents) noexcept;
  void setMasterGain(float gain) noexcept;
  /// Returns to the state at the start of a song.
  void reset() noexcept;

  /// Scale and master tuning, in cents.
  float tuning(uint8_t key) const { return masterTuning_ + scaleTuning_[key % 12]; }
  float masterGain() const { return masterGain_; }

  /// The note that last sounded an exclusive class. The earlier voices of its preset check this, and shut
  /// down.
  struct Claim {
    const Preset* preset = nullptr;
    uint64_t note = 0;
    uint16_t exclusiveClass = 0;
  };
  Claim& claim(uint16_t exclusiveClass) { return claims_[exclusiveClass % claims_.size()]; }
  /// A number for a new note, above all earlier ones.
  uint64_t countNote() { return ++noteCount_; }

 private:
  std::array<float, 12> scaleTuning_{};
  float masterTuning_ = 0;
  float masterGain_ = 1;
  uint64_t noteCount_ = 0;
  std::array<Claim, 128> claims_{};
};

}  // namespace saol::sasbf
