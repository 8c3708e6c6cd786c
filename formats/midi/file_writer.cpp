#include "formats/midi/file_writer.h"

#include <algorithm>
#include <string_view>

#include "formats/midi/messages.h"

namespace saol {
namespace {

using Blob = std::vector<uint8_t>;

void append(Blob& bytes, std::string_view text) { bytes.insert(bytes.end(), text.begin(), text.end()); }
void append(Blob& bytes, const Blob& more) { bytes.insert(bytes.end(), more.begin(), more.end()); }

void appendBigEndian(Blob& bytes, int size, uint64_t value) {
  for (int index = size - 1; index >= 0; --index) bytes.push_back(value >> 8 * index);
}

void appendVariableLength(Blob& bytes, uint64_t value) {
  for (int shift = 21; shift > 0; shift -= 7) {
    if (value >> shift != 0) bytes.push_back(0x80 | value >> shift);
  }
  bytes.push_back(value & 0x7F);
}

void appendMessage(Blob& track, const MidiFileEvent& event) {
  track.push_back(event.status);
  if (event.status == midi::kSystemExclusive) {
    appendVariableLength(track, event.exclusive.size() + 1);
    append(track, event.exclusive);
    track.push_back(midi::kEndOfExclusive);
    return;
  }
  track.push_back(event.data1);
  if (midi::dataLengthOf(event.status) > 1) track.push_back(event.data2);
}

}  // namespace

Blob writeMidiFile(std::span<const MidiFileEvent> events, bool statesTempo) {
  constexpr uint64_t kTicksPerBeat = 32000;
  constexpr uint64_t kMaxDelta = (1 << 28) - 1;
  const Blob emptyText = {midi::kMetaEvent, midi::kText, 0};

  Blob track;
  if (statesTempo) append(track, Blob{0, midi::kMetaEvent, midi::kSetTempo, 3, 0x0F, 0x42, 0x40});
  uint64_t now = 0;
  for (const MidiFileEvent& event : events) {
    // Rounded down, since an event acts in the first control period at or after its time.
    const auto tick = std::max(now, static_cast<uint64_t>(std::max(event.beat, 0.0) * kTicksPerBeat + 1e-6));
    for (; tick - now > kMaxDelta; now += kMaxDelta) {
      appendVariableLength(track, kMaxDelta);
      append(track, emptyText);
    }
    appendVariableLength(track, tick - now);
    appendMessage(track, event);
    now = tick;
  }
  append(track, Blob{0, midi::kMetaEvent, midi::kEndOfTrack, 0});

  Blob file;
  append(file, "MThd");
  append(file, Blob{0, 0, 0, 6, 0, 0, 0, 1});
  appendBigEndian(file, 2, kTicksPerBeat);
  append(file, "MTrk");
  appendBigEndian(file, 4, track.size());
  append(file, track);
  return file;
}

}  // namespace saol
