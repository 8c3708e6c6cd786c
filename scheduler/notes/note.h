#pragma once

#include <cstdint>
#include <limits>
#include <memory>
#include <span>

#include "formats/score/score_clock.h"
#include "runtime/abi/abi.h"
#include "runtime/memory/note_context.h"
#include "sasbf/bank/channel.h"
#include "support/intrusive.h"

namespace saol::scheduler {

class InstrumentPool;
struct Group;
struct Label;
struct MidiChannel;

inline constexpr double kEndless = std::numeric_limits<double>::infinity();

/// What started a note.
enum class NoteSource : uint8_t {
  Orchestra,  ///< A `send`, or `startup`.
  Score,
  Midi,
  Instr,  ///< Another note.
};

/// What a note passes on to the notes that it starts (COR1 1.7).
struct InheritedContext {
  static constexpr int kNoKey = -1;

  MidiChannel* channel = nullptr;
  float preset = 0;
  float touch = 0;
  int key = kNoKey;  ///< Only if started, directly or not, by MIDI. Else `channel` is the master.
  bool highPriority = false;
  /// Without an end line, the performance waits for this note to end.
  bool awaited = false;
  /// InstrumentPool::ancestorBit of each instrument in the chain of notes that led to this one.
  uint64_t ancestors = 0;
};

/// What it takes to start a note.
struct NoteRequest {
  InstrumentPool* pool = nullptr;
  NoteSource source = NoteSource::Score;
  double beats = -1;  ///< Negative: no scheduled end.
  std::span<const float> pfields;
  Label* label = nullptr;
  InheritedContext inherited;
};

enum class KeyState : uint8_t { Up, Down, HeldByPedal };

/// The scheduler's record of an instrument instance. Its variables are the cells of one lane of a group.
struct Note : NoteContext {
  InstrumentPool* pool = nullptr;
  Group* group = nullptr;
  uint32_t lane = 0;

  NoteSource source = NoteSource::Score;
  InheritedContext inherited;
  Label* label = nullptr;
  KeyState keyState = KeyState::Up;

  Cycle created = 0;
  Cycle firstCycle = 0;  ///< Of its k- and a-passes.
  // The note ends at the sum of two parts, in control periods, since a tempo scales only the first.
  double scoreEnd = kEndless;
  double extension = 0;
  double seconds = -1;  ///< `dur`

  Cycle releaseCycle = kNever;       ///< Set while the note is among the scheduled endings.
  bool released = false;             ///< Marked for termination at the end of this cycle.
  double extensionSinceRelease = 0;  ///< In control periods.
  bool mustEnd = false;              ///< No `extend` can keep it alive.
  bool waiting = false;              ///< For its first cycle.
  bool stealable = false;            ///< May be ended to make room, or under overload (5.7.3.3.7).

  ListLinks<Note> inPool, inChannel, inLabel, inWaiting, inReleased, inStealable;
  HeapLinks<Note> heap;
};

/// The notes that a labelled control line reaches (5.11.4).
struct Label {
  IntrusiveList<Note, &Note::inLabel> notes;
};

/// An extended MIDI channel (5.14.3.2.2) and the notes that are on it.
struct MidiChannel {
  using Notes = IntrusiveList<Note, &Note::inChannel>;

  uint32_t number = 0;
  midi::ChannelState state;  ///< As the messages alone have left it.
  // The standard names (5.8.6.8), which an orchestra may assign any float to, and controller 121 does not
  // reset.
  ChannelControls controls{};
  float touch = 0;
  std::span<const uint32_t> instruments;        ///< Those that a note-on starts.
  std::unique_ptr<sasbf::Channel> bankChannel;  ///< For the voices of `sasbf`, which also see MIDIctrl.

  Notes keyed;   ///< Those that a note-off has yet to end.
  Notes others;  ///< All others that see this channel.
  /// Links the channels that have had an All Notes Off or All Sound Off in this cycle.
  ListLinks<MidiChannel> inSignalling;
  bool signalling = false;

  Notes& listOf(const Note& note) { return note.keyState == KeyState::Up ? others : keyed; }
};

}  // namespace saol::scheduler
