#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "support/byte_reader.h"

namespace saol {

class Diagnostics;

/// The tempo of a MIDI file until its first tempo event, in beats per minute.
inline constexpr double kDefaultMidiTempo = 120;

/// A channel message, or a system exclusive one.
struct MidiFileEvent {
  double beat = 0;
  uint8_t status = 0;              ///< 0x80 to 0xEF, or 0xF0.
  uint8_t data1 = 0;               ///< At most 127.
  uint8_t data2 = 0;               ///< At most 127. A note-on with 0 is left as it is.
  std::vector<uint8_t> exclusive;  ///< For 0xF0: the bytes between it and 0xF7, split packets joined.
};

struct MidiTrack {
  std::vector<MidiFileEvent> events;  ///< In order of time.
  double endBeat = 0;
};

struct MidiTempo {
  double beat = 0;
  double beatsPerMinute = kDefaultMidiTempo;  ///< Above 0.
};

/// A Standard MIDI File. Beats count from the start of the file, whatever its format: the tracks of format 2
/// follow one another, and SMPTE time becomes beats at one fixed tempo.
struct MidiFile {
  uint16_t format = 0;
  std::vector<MidiTrack> tracks;
  std::vector<MidiTempo> tempos;  ///< Of all tracks, in order of time.
  double endBeat = 0;             ///< The last end of track.
  std::vector<uint8_t> bank;      ///< The DLS or SoundFont file inside an RMID file, or nothing.
};

/// Whether the bytes start like a Standard MIDI File or an RMID file. The first 12 are enough.
bool isMidiFile(Bytes bytes);

/// Reads what can be played, with one warning for each kind of repair. Throws InputError where nothing can.
MidiFile readMidiFile(Bytes bytes, const std::string& name, Diagnostics& diagnostics);

}  // namespace saol
