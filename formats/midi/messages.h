#pragma once

#include <cstddef>
#include <cstdint>

#include "formats/score/score.h"

namespace saol::scheduler {

inline constexpr uint32_t kChannelsPerTrack = 16;
inline constexpr uint32_t kProgramsPerBank = 128;
inline constexpr uint8_t kSystemExclusive = 0xF0;
inline constexpr uint8_t kEndOfExclusive = 0xF7;
inline constexpr uint8_t kMetaEvent = 0xFF;

enum class MidiCommand : uint8_t {
  NoteOff = 0x80,
  NoteOn = 0x90,
  KeyPressure = 0xA0,
  ControlChange = 0xB0,
  ProgramChange = 0xC0,
  ChannelPressure = 0xD0,
  PitchWheel = 0xE0,
  System = 0xF0,
};

/// The bytes of a channel message.
struct MidiMessage {
  uint8_t status = 0;
  uint8_t data1 = 0;
  uint8_t data2 = 0;

  /// A note-on with velocity 0 is a note-off (5.14.3.2.3).
  MidiCommand command() const {
    const auto command = static_cast<MidiCommand>(status & 0xF0);
    return command == MidiCommand::NoteOn && data2 == 0 ? MidiCommand::NoteOff : command;
  }
  uint32_t channel() const { return status & 0x0F; }
  bool isChannelMessage() const { return status >= 0x80 && status < 0xF0 && data1 < 0x80 && data2 < 0x80; }
};

/// How many data bytes a channel message has.
inline size_t dataLengthOf(uint8_t status) {
  const MidiCommand command = MidiMessage{status}.command();
  return command == MidiCommand::ProgramChange || command == MidiCommand::ChannelPressure ? 1 : 2;
}

inline MidiMessage messageOf(const MidiEvent& event) { return {event.status, event.data1, event.data2}; }

/// 5.14.3.3.4
inline uint32_t extendedChannelOf(const MidiEvent& event) {
  return event.track * kChannelsPerTrack + messageOf(event).channel();
}

}  // namespace saol::scheduler
