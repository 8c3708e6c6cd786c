#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "formats/score/score.h"

namespace saol {

struct MidiFile;

/// The events of a MIDI file, timed in beats, with its tempo map (5.14.3.3). With several files, each one's
/// `firstTrack` is the number of tracks in those before it.
Score scoreOf(const MidiFile& file, std::string origin, uint32_t firstTrack = 0);

/// Splits the bytes of a MIDI port or of access units into events without a time. It keeps the running status
/// between calls, takes the meta event `FF 51` as a tempo change, and skips what has no meaning here.
class MidiByteParser {
 public:
  explicit MidiByteParser(MidiSource source, uint32_t device = 0) : source_(source), device_(device) {}

  /// `bytes` holds whole messages.
  std::vector<ScoreEvent> parse(std::span<const uint8_t> bytes);

 private:
  MidiSource source_;
  uint32_t device_;
  uint8_t runningStatus_ = 0;
};

}  // namespace saol
