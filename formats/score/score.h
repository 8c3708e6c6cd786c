#pragma once

// Events as a score, a bitstream or a host states them (5.11, 5.14): plain data, with names as text.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "formats/midi/messages.h"
#include "runtime/abi/generator_kind.h"
#include "runtime/abi/module.h"
#include "support/source.h"

namespace saol {

struct Sample;

/// The duration of a note that plays until something ends it (5.11.3).
inline constexpr double kNoDuration = -1;

struct NoteEvent {
  std::string instrument;
  double duration = kNoDuration;  ///< In beats.
  std::vector<float> pfields;
};

/// With a label it sets a variable of the notes that have the label, and otherwise a global (5.11.4).
struct ControlEvent {
  std::string variable;
  float value = 0;
};

struct TempoEvent {
  double beatsPerMinute = 60;
  bool isDefault = false;  ///< A MIDI file's 120 (COR1 1.34): it yields to a tempo stated for the same time.
};

struct TableEvent {
  std::string table;
  std::optional<Generator> generator;  ///< None for `destroy`.
  /// The size first. As in TableRecipe, `sample` has no entry for its sound, nor `concat` for its tables.
  std::vector<float> arguments;
  std::vector<std::string> sources;       ///< The tables that `concat` joins.
  std::optional<SampleReference> sample;  ///< The sound that `sample` names.
  std::shared_ptr<const Sample> sound;  ///< That sound, where it is at hand; else the SampleLoader is asked.
};

/// A sound of a bitstream arrives. The tables that the orchestra builds from then on get it (5.5.2).
struct SampleEvent {
  std::string name;  ///< As in SampleReference.
  std::shared_ptr<const Sample> sound;
};

struct EndEvent {};

/// Where a MIDI message comes from. Each source has channels of its own (5.14.3.2.2).
enum class MidiSource : uint8_t { File, Stream, Device };

/// A channel message, a system exclusive one, or with status 0xFF the end of a MIDI file.
struct MidiEvent {
  uint8_t status = 0;  ///< With the channel in its low four bits.
  uint8_t data1 = 0;
  uint8_t data2 = 0;
  MidiSource source = MidiSource::Stream;
  uint32_t track = 0;              ///< The track of a file, or the number of a device.
  std::vector<uint8_t> exclusive;  ///< For status 0xF0: the bytes after it.
};

inline midi::Message messageOf(const MidiEvent& event) { return {event.status, event.data1, event.data2}; }

/// 5.14.3.3.4
inline uint32_t extendedChannelOf(const MidiEvent& event) {
  return event.track * midi::kChannelCount + messageOf(event).channel();
}

using EventBody =
    std::variant<NoteEvent, ControlEvent, TempoEvent, TableEvent, EndEvent, MidiEvent, SampleEvent>;

struct ScoreEvent {
  EventBody body;
  std::optional<double> time;  ///< In beats. Without one, the event acts when it arrives.
  std::string label;
  bool highPriority = false;  ///< 5.7.3.3.7
  bool useIfLate = true;      ///< 5.7.3.3.8
  /// An event without a time arrives this many seconds into the performance, whatever the tempo: the time
  /// of its access unit. One with a time is late if that has passed by then. None: it is there already.
  std::optional<double> arrival;
  SourceRange where;  ///< The name of its instrument, variable or table. Empty outside a text.
};

/// Events in any order. Those of one kind and time act in the order given.
struct Score {
  std::string origin;  ///< The file that messages name for an event that has no place in a text.
  std::vector<ScoreEvent> events;
};

}  // namespace saol
