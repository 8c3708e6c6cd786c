#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

namespace saol::sasbf {

struct Preset;

/// The controllers that have a meaning of their own here (draft 5.9.4.2).
enum Controller : uint8_t {
  kBankSelect = 0,
  kModulationWheel = 1,
  kPortamentoTime = 5,
  kDataEntry = 6,
  kVolume = 7,
  kPan = 10,
  kExpression = 11,
  kBankSelectLow = 32,
  kDataEntryLow = 38,
  kSustain = 64,
  kPortamento = 65,
  kSostenuto = 66,
  kSoft = 67,
  kPortamentoControl = 84,
  kReverbSend = 91,
  kChorusSend = 93,
  kDataIncrement = 96,
  kDataDecrement = 97,
  kNrpnLow = 98,
  kNrpnHigh = 99,
  kRpnLow = 100,
  kRpnHigh = 101,
  kAllSoundOff = 120,
  kResetControllers = 121,
  kAllNotesOff = 123,
  kOmniOff = 124,
  kOmniOn = 125,
  kMonoOn = 126,
  kPolyOn = 127,
};

/// The high four bits of a channel message's status.
enum MessageKind : uint8_t {
  kNoteOff = 0x80,
  kNoteOn = 0x90,
  kKeyPressure = 0xA0,
  kControlChange = 0xB0,
  kProgramChange = 0xC0,
  kChannelPressure = 0xD0,
  kPitchWheel = 0xE0,
};

/// Registered parameters, by number.
enum class Rpn : uint8_t { BendRange = 0, FineTuning = 1, CoarseTuning = 2, ModulationRange = 5 };

/// What the voices of one MIDI channel follow: controllers, wheel, pressure and registered parameters.
/// Plain data; nothing here allocates.
class Channel {
 public:
  static constexpr uint16_t kCentre = 8192;  ///< Of a 14-bit value.

  Channel() noexcept;

  /// Takes any channel message; those that change nothing here are ignored, as is the channel number.
  void receive(uint8_t status, uint8_t data1, uint8_t data2) noexcept;
  /// As a control change does. A value above 127 counts as 127.
  void setController(uint8_t number, uint8_t value) noexcept;
  /// Detunes one of the twelve notes of every octave; 0 is C.
  void setScaleTuning(int note, float cents) noexcept;
  /// Detunes every note, on top of the registered parameters.
  void setMasterTuning(float cents) noexcept;
  void setMasterGain(float gain) noexcept;
  /// Returns to the state at the start of a song.
  void reset() noexcept;

  uint8_t controller(uint8_t number) const { return controllers_[number & 127]; }
  bool isDown(Controller pedal) const { return controllers_[pedal] >= 64; }
  uint8_t keyPressure(uint8_t key) const { return keyPressure_[key & 127]; }
  uint8_t pressure() const { return pressure_; }
  uint16_t wheel() const { return wheel_; }
  /// 14 bits.
  uint16_t parameter(Rpn number) const { return parameters_[static_cast<size_t>(number)]; }
  /// Scale and master tuning, in cents.
  float tuning(uint8_t key) const { return masterTuning_ + scaleTuning_[key % 12]; }
  float masterGain() const { return masterGain_; }
  /// Changes whenever any of the above does.
  uint32_t revision() const { return revision_; }

  /// The note that last sounded an exclusive class. The earlier voices of its preset see it here and give
  /// way.
  struct Claim {
    const Preset* preset = nullptr;
    uint64_t note = 0;
    uint16_t exclusiveClass = 0;
  };
  Claim& claim(uint16_t exclusiveClass) { return claims_[exclusiveClass % claims_.size()]; }
  /// A number for a new note, above all earlier ones.
  uint64_t countNote() { return ++noteCount_; }

 private:
  void resetControllers() noexcept;
  void enterData(uint8_t number, uint8_t value) noexcept;

  std::array<uint8_t, 128> controllers_{};
  std::array<uint8_t, 128> keyPressure_{};
  std::array<uint16_t, 6> parameters_{};
  std::array<float, 12> scaleTuning_{};
  float masterTuning_ = 0;
  float masterGain_ = 1;
  uint16_t wheel_ = kCentre;
  uint8_t pressure_ = 0;
  bool rpnSelected_ = false;
  uint32_t revision_ = 0;
  uint64_t noteCount_ = 0;
  std::array<Claim, 128> claims_{};
};

}  // namespace saol::sasbf
