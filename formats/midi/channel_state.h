#pragma once

#include <array>
#include <cstdint>

#include "formats/midi/messages.h"

namespace saol::midi {

/// The one number by which an orchestra knows a bank and a program (5.14.3.2.8).
constexpr uint32_t presetNumber(uint8_t bank, uint8_t program) { return bank * kProgramsPerBank + program; }

/// What the messages of one channel have set: controllers, program, wheel, pressure and registered
/// parameters. Plain data; nothing here allocates.
class ChannelState {
 public:
  static constexpr uint16_t kCentre = 8192;  ///< Of a 14-bit value.

  ChannelState() noexcept { reset(); }

  /// Takes any channel message; those that change nothing here are ignored, as is the channel number.
  void receive(Message message) noexcept;
  /// As a control change does. A value above 127 counts as 127.
  void setController(uint8_t number, uint8_t value) noexcept;
  /// Returns to the state at the start of a song.
  void reset() noexcept;

  uint8_t controller(uint8_t number) const { return controllers_[number & kMaxData]; }
  bool isDown(Controller pedal) const { return controllers_[pedal] >= 64; }
  uint8_t keyPressure(uint8_t key) const { return keyPressure_[key & kMaxData]; }
  uint8_t pressure() const { return pressure_; }
  uint16_t wheel() const { return wheel_; }
  /// 14 bits.
  uint16_t parameter(Rpn number) const { return parameters_[static_cast<size_t>(number)]; }
  /// The presetNumber of the last program change, with the bank that was selected then.
  uint32_t preset() const { return preset_; }
  /// Changes whenever the state does.
  uint32_t revision() const { return revision_; }

 protected:
  void markChanged() noexcept { ++revision_; }

 private:
  void resetControllers() noexcept;
  void enterData(uint8_t number, uint8_t value) noexcept;

  std::array<uint8_t, kMaxData + 1> controllers_{};
  std::array<uint8_t, kMaxData + 1> keyPressure_{};
  std::array<uint16_t, 6> parameters_{};
  uint16_t wheel_ = kCentre;
  uint8_t pressure_ = 0;
  bool rpnSelected_ = false;
  uint32_t preset_ = 0;
  uint32_t revision_ = 0;
};

}  // namespace saol::midi
