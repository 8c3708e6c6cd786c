#pragma once

// Writes small Standard MIDI Files, sound or faulty.

#include <cstdint>
#include <initializer_list>
#include <string>
#include <vector>

namespace saol::test {

inline std::string bigEndian(size_t value, int size) {
  std::string bytes;
  while (size-- > 0) bytes += static_cast<char>(value >> (8 * size));
  return bytes;
}

/// Any bytes after a delta time.
inline std::string after(uint32_t ticks, std::initializer_list<uint8_t> bytes) {
  std::string delta(1, static_cast<char>(ticks & 127));
  while ((ticks >>= 7) != 0) delta.insert(0, 1, static_cast<char>(ticks | 128));
  return delta + std::string(bytes.begin(), bytes.end());
}

inline std::string tempoAfter(uint32_t ticks, uint32_t microseconds) {
  return after(ticks, {0xFF, 0x51, 3}) + bigEndian(microseconds, 3);
}

inline std::string endAfter(uint32_t ticks = 0) { return after(ticks, {0xFF, 0x2F, 0}); }

/// As it stands a beat is 100 ticks, so a second is 200.
inline std::string midiFileOf(const std::vector<std::string>& tracks, int format = 1, int division = 100) {
  std::string file =
      "MThd" + bigEndian(6, 4) + bigEndian(format, 2) + bigEndian(tracks.size(), 2) + bigEndian(division, 2);
  for (const std::string& track : tracks) file += "MTrk" + bigEndian(track.size(), 4) + track;
  return file;
}

}  // namespace saol::test
