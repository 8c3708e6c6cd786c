#include "formats/score/midi_score.h"

#include <algorithm>

#include "formats/midi/file.h"
#include "formats/midi/messages.h"

namespace saol {

namespace {

std::span<const uint8_t> takeFront(std::span<const uint8_t>& bytes, size_t count) {
  const auto front = bytes.first(std::min(count, bytes.size()));
  bytes = bytes.subspan(front.size());
  return front;
}

/// The data bytes up to the next status.
std::span<const uint8_t> takeData(std::span<const uint8_t>& bytes, size_t most) {
  const auto front = bytes.first(std::min(most, bytes.size()));
  return takeFront(bytes, std::ranges::find_if(front, midi::isStatus) - front.begin());
}

/// Reads what follows the 0xFF of a meta event. On a wire that byte is a reset, and nothing follows.
std::optional<TempoEvent> readMetaEvent(std::span<const uint8_t>& bytes) {
  const auto type = takeData(bytes, 1);
  if (type.empty()) return std::nullopt;
  size_t length = 0;
  for (bool more = true; more && !bytes.empty() && length <= bytes.size();) {
    const uint8_t byte = takeFront(bytes, 1)[0];
    length = length << 7 | (byte & 0x7F);
    more = midi::isStatus(byte);
  }
  const auto data = takeFront(bytes, length);
  if (type[0] != midi::kSetTempo || data.size() != 3) return std::nullopt;
  const int microseconds = data[0] << 16 | data[1] << 8 | data[2];
  if (microseconds == 0) return std::nullopt;
  return TempoEvent{60e6 / microseconds};
}

}  // namespace

Score scoreOf(const MidiFile& file, std::string origin, uint32_t firstTrack) {
  Score score{.origin = std::move(origin)};
  const auto add = [&](double beat, EventBody body) {
    score.events.push_back({.body = std::move(body), .time = beat});
  };
  size_t count = file.tempos.size() + 2;
  for (const MidiTrack& track : file.tracks) count += track.events.size();
  score.events.reserve(count);

  add(0, TempoEvent{kDefaultMidiTempo, true});
  for (const MidiTempo& tempo : file.tempos) add(tempo.beat, TempoEvent{tempo.beatsPerMinute});
  uint32_t number = firstTrack;
  for (const MidiTrack& track : file.tracks) {
    for (const MidiFileEvent& event : track.events) {
      add(event.beat,
          MidiEvent{event.status, event.data1, event.data2, MidiSource::File, number, event.exclusive});
    }
    ++number;
  }
  add(file.endBeat,
      MidiEvent{.status = midi::kMetaEvent, .source = MidiSource::File, .track = std::max(number, 1U) - 1});
  return score;
}

std::vector<ScoreEvent> MidiByteParser::parse(std::span<const uint8_t> bytes) {
  std::vector<ScoreEvent> events;
  while (!bytes.empty()) {
    const uint8_t status = midi::isStatus(bytes[0]) ? takeFront(bytes, 1)[0] : runningStatus_;
    MidiEvent event{.status = status, .source = source_, .track = device_};
    if (status == midi::kMetaEvent) {
      if (const auto tempo = readMetaEvent(bytes)) events.push_back({.body = *tempo});
    } else if (status == midi::kSystemExclusive) {
      const auto data = takeData(bytes, bytes.size());
      event.exclusive.assign(data.begin(), data.end());
      if (!bytes.empty() && bytes[0] == midi::kEndOfExclusive) events.push_back({.body = std::move(event)});
    } else if (midi::Message{status}.isChannelMessage()) {
      runningStatus_ = status;
      const auto data = takeData(bytes, midi::dataLengthOf(status));
      if (data.size() < midi::dataLengthOf(status)) continue;
      event.data1 = data[0];
      event.data2 = data.size() > 1 ? data[1] : 0;
      events.push_back({.body = std::move(event)});
    } else if (status < midi::kFirstRealTime) {
      takeData(bytes, bytes.size());
    }
  }
  return events;
}

}  // namespace saol
