#include "formats/midi/file.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "formats/midi/messages.h"
#include "support/diagnostics.h"
#include "support/repair_log.h"
#include "support/riff.h"
#include "support/stable_sort.h"

namespace saol {
namespace {

constexpr size_t kChunkHeaderSize = 8;

struct Division {
  double ticksPerBeat = 0;
  bool followsTempo = true;
};

Division readDivision(ByteReader& header) {
  const ByteReader place = header;
  const uint16_t word = header.u16be();
  Division division{static_cast<double>(word)};
  if (word & 0x8000) {
    const int frames = 256 - (word >> 8);
    const double framesPerSecond = frames == 29 ? 30000.0 / 1001 : frames;
    division = {framesPerSecond * (word & 0xFF) * 60 / kDefaultMidiTempo, false};
  }
  if (division.ticksPerBeat == 0) place.fail("the time division is 0 ticks, so no event has a time");
  return division;
}

/// Adds one track chunk to a file.
class TrackReader {
 public:
  TrackReader(ByteReader body, Division division, MidiFile& file, RepairLog& repairs)
      : body_(body),
        division_(division),
        file_(file),
        repairs_(repairs),
        firstBeat_(file.format == 2 ? file.endBeat : 0) {}

  void read() {
    // Each track of format 2 is a piece of its own.
    if (firstBeat_ > 0 && !file_.tempos.empty()) file_.tempos.push_back({firstBeat_, kDefaultMidiTempo});
    track_.endBeat = firstBeat_;
    size_t eventOffset = body_.offset();
    try {
      while (!ended_ && !body_.atEnd()) {
        eventOffset = body_.offset();
        readEvent();
        track_.endBeat = beat();
      }
      if (!ended_) repairs_.addAt("a track has no end-of-track event", body_.offset());
    } catch (const InputError&) {
      repairs_.addAt("a track breaks off in a damaged event; playing the events before it", eventOffset);
    }
    file_.endBeat = std::max(file_.endBeat, track_.endBeat);
    file_.tracks.push_back(std::move(track_));
  }

 private:
  double beat() const { return firstBeat_ + static_cast<double>(tick_) / division_.ticksPerBeat; }

  uint32_t readQuantity() {
    uint32_t value = 0;
    for (int count = 0; count < 4; ++count) {
      const uint8_t byte = body_.u8();
      value = value << 7 | (byte & 0x7F);
      if (byte < 0x80) return value;
    }
    body_.fail("a variable-length number has more than four bytes");
  }

  void readEvent() {
    tick_ += readQuantity();
    const bool hasStatus = midi::isStatus(ByteReader(body_).u8());
    const uint8_t status = hasStatus ? body_.u8() : runningStatus_;
    if (status == 0) body_.fail("an event has no status");
    if (status < midi::kSystemExclusive) {
      readChannelMessage(status);
    } else if (status == midi::kMetaEvent) {
      readMeta();
    } else if (status == midi::kSystemExclusive || status == midi::kEndOfExclusive) {
      readExclusive(status);
    } else {
      repairs_.addAt("skipping a system message that has no place in a file", body_.offset() - 1);
      body_.skip(midi::dataLengthOf(status));
    }
  }

  uint8_t readData() {
    const uint8_t byte = body_.u8();
    if (byte > midi::kMaxData)
      repairs_.addAt("a data byte is above 127; taking it for 127", body_.offset() - 1);
    return std::min<uint8_t>(byte, midi::kMaxData);
  }

  void readChannelMessage(uint8_t status) {
    runningStatus_ = status;
    MidiFileEvent event{beat(), status, readData()};
    if (midi::dataLengthOf(status) == 2) event.data2 = readData();
    track_.events.push_back(std::move(event));
  }

  void readMeta() {
    const uint8_t type = body_.u8();
    ByteReader data = body_.part(readQuantity());
    ended_ = type == midi::kEndOfTrack;
    if (type != midi::kSetTempo || !division_.followsTempo) return;
    const uint64_t microseconds = data.remaining() >= 3 ? data.bigEndian(3) : 0;
    if (microseconds == 0) {
      repairs_.addAt("skipping a tempo event with an impossible value", data.offset());
    } else {
      file_.tempos.push_back({beat(), 60e6 / static_cast<double>(microseconds)});
    }
  }

  /// An F7 event continues an unfinished message. Otherwise it is an escape, which may hold a whole one.
  void readExclusive(uint8_t status) {
    Bytes data = body_.bytes(readQuantity());
    const bool escaped =
        status == midi::kEndOfExclusive && !data.empty() && data.front() == midi::kSystemExclusive;
    if (escaped) data = data.subspan(1);
    if (status == midi::kSystemExclusive || escaped) {
      unfinished_ = track_.events.size();
      track_.events.push_back({beat(), midi::kSystemExclusive});
    }
    if (!unfinished_) return;
    const bool finishes = !data.empty() && data.back() == midi::kEndOfExclusive;
    std::vector<uint8_t>& message = track_.events[*unfinished_].exclusive;
    message.insert(message.end(), data.begin(), data.end() - finishes);
    if (finishes) unfinished_.reset();
  }

  ByteReader body_;
  Division division_;
  MidiFile& file_;
  RepairLog& repairs_;
  double firstBeat_;
  MidiTrack track_;
  uint64_t tick_ = 0;
  uint8_t runningStatus_ = 0;
  std::optional<size_t> unfinished_;  ///< The system exclusive event that still lacks its F7.
  bool ended_ = false;
};

MidiFile readStandardFile(ByteReader reader, RepairLog& repairs) {
  if (!reader.startsWith("MThd")) reader.fail("not a MIDI file: it does not start with 'MThd'");
  reader.skip(4);
  ByteReader header = reader.part(reader.u32be());
  MidiFile file{header.u16be()};
  if (file.format > 2) repairs.add("the format is not 0, 1 or 2; playing the tracks together");
  const size_t trackCount = header.u16be();
  const Division division = readDivision(header);

  while (reader.remaining() >= kChunkHeaderSize) {
    const size_t offset = reader.offset();
    const bool isTrack = reader.text(4) == "MTrk";
    const size_t size = reader.u32be();
    if (isTrack && size > reader.remaining()) {
      repairs.addAt("a track is longer than the file; playing the events that are whole", offset);
    }
    const ByteReader body = reader.part(std::min(size, reader.remaining()));
    if (isTrack) TrackReader(body, division, file, repairs).read();
  }
  if (file.tracks.empty()) reader.fail("the MIDI file has no track");
  if (file.tracks.size() < trackCount) {
    repairs.add(
        fmt::format("the header promises {} tracks, but the file has {}", trackCount, file.tracks.size()));
  }
  stableSort(file.tempos, &MidiTempo::beat);
  return file;
}

MidiFile readRmidFile(const ByteReader& reader, RepairLog& repairs) {
  const RiffList chunks = RiffList::ofFile(reader, repairs);
  const RiffChunk* data = chunks.find("data");
  if (!data) reader.fail("the RMID file has no 'data' chunk");
  MidiFile file = readStandardFile(data->body, repairs);
  for (const std::string_view type : {"sfbk", "DLS "}) {
    if (const RiffChunk* bank = chunks.find(type)) file.bank.assign(bank->whole.begin(), bank->whole.end());
  }
  return file;
}

/// Turns beats that never decrease into seconds.
class TempoClock {
 public:
  explicit TempoClock(std::span<const MidiTempo> tempos) : coming_(tempos) {}

  double secondsAt(double beat) {
    for (; !coming_.empty() && coming_.front().beat <= beat; coming_ = coming_.subspan(1)) {
      seconds_ = atPresentTempo(coming_.front().beat);
      tempo_ = coming_.front();
    }
    return atPresentTempo(beat);
  }

 private:
  double atPresentTempo(double beat) const {
    return seconds_ + (beat - tempo_.beat) * 60 / tempo_.beatsPerMinute;
  }

  std::span<const MidiTempo> coming_;
  MidiTempo tempo_;
  double seconds_ = 0;
};

/// A damaged delta time can add hours to a song, and the user should know why the render is so long.
void noteLongGaps(const MidiFile& file, RepairLog& repairs) {
  std::vector<double> beats{file.endBeat};
  for (const MidiTrack& track : file.tracks) {
    for (const MidiFileEvent& event : track.events) {
      if (midi::Message{event.status}.isNoteOnOrOff()) beats.push_back(event.beat);
    }
  }
  std::ranges::sort(beats);
  TempoClock clock(file.tempos);
  double last = 0;
  for (const double beat : beats) {
    const double now = clock.secondsAt(beat);
    if (now - last > 60) {
      repairs.add("over a minute passes in which no note starts or ends",
                  fmt::format("from {:.0f} s to {:.0f} s", last, now));
    }
    last = now;
  }
}

}  // namespace

bool isMidiFile(Bytes bytes) { return ByteReader(bytes, {}).startsWith("MThd") || riffType(bytes) == "RMID"; }

MidiFile readMidiFile(Bytes bytes, const std::string& name, Diagnostics& diagnostics) {
  const ByteReader reader(bytes, name);
  RepairLog repairs;
  MidiFile file =
      riffType(bytes) == "RMID" ? readRmidFile(reader, repairs) : readStandardFile(reader, repairs);
  noteLongGaps(file, repairs);
  repairs.report(name, diagnostics);
  return file;
}

}  // namespace saol
