#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "formats/midi/file.h"

namespace saol {

/// No event of a file that is written may come later. A silence takes bytes in proportion to its length.
inline constexpr double kLastMidiBeat = 1e9;

/// A Standard MIDI File of format 0 from events that are in order of time. It runs at 60 beats a minute where
/// `statesTempo`, and otherwise leaves the tempo to a score.
std::vector<uint8_t> writeMidiFile(std::span<const MidiFileEvent> events, bool statesTempo);

}  // namespace saol
