#pragma once

// The messages of MIDI 1.0, and the numbers in them.

#include <cstddef>
#include <cstdint>

namespace saol::midi {

inline constexpr uint32_t kChannelCount = 16;
inline constexpr uint32_t kProgramsPerBank = 128;
inline constexpr uint8_t kMaxData = 127;

// The status bytes that name no channel.
inline constexpr uint8_t kSystemExclusive = 0xF0;
inline constexpr uint8_t kTimeCode = 0xF1;
inline constexpr uint8_t kSongPosition = 0xF2;
inline constexpr uint8_t kSongSelect = 0xF3;
inline constexpr uint8_t kEndOfExclusive = 0xF7;
inline constexpr uint8_t kFirstRealTime = 0xF8;
inline constexpr uint8_t kMetaEvent = 0xFF;

// The types of a meta event.
inline constexpr uint8_t kText = 0x01;
inline constexpr uint8_t kEndOfTrack = 0x2F;
inline constexpr uint8_t kSetTempo = 0x51;

/// The high four bits of a status byte.
enum class Command : uint8_t {
  NoteOff = 0x80,
  NoteOn = 0x90,
  KeyPressure = 0xA0,
  ControlChange = 0xB0,
  ProgramChange = 0xC0,
  ChannelPressure = 0xD0,
  PitchWheel = 0xE0,
  System = 0xF0,
};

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

/// Registered parameters, by number.
enum class Rpn : uint8_t { BendRange = 0, FineTuning = 1, CoarseTuning = 2, ModulationRange = 5 };

constexpr bool isStatus(uint8_t byte) { return byte > kMaxData; }

/// The bytes of a channel message.
struct Message {
  uint8_t status = 0;
  uint8_t data1 = 0;
  uint8_t data2 = 0;

  /// A note-on with velocity 0 is a note-off (5.14.3.2.3).
  constexpr Command command() const {
    const auto command = static_cast<Command>(status & 0xF0);
    return command == Command::NoteOn && data2 == 0 ? Command::NoteOff : command;
  }
  constexpr bool isNoteOnOrOff() const {
    return command() == Command::NoteOn || command() == Command::NoteOff;
  }
  constexpr uint32_t channel() const { return status & 0x0F; }
  constexpr bool isChannelMessage() const {
    return isStatus(status) && status < kSystemExclusive && !isStatus(data1) && !isStatus(data2);
  }
};

/// How many data bytes follow a status. A system exclusive message and a meta event have no fixed length.
constexpr size_t dataLengthOf(uint8_t status) {
  const Command command = Message{status}.command();
  if (command == Command::System)
    return status == kSongPosition ? 2 : status == kTimeCode || status == kSongSelect ? 1 : 0;
  return command == Command::ProgramChange || command == Command::ChannelPressure ? 1 : 2;
}

}  // namespace saol::midi
