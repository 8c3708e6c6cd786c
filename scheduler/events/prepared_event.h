#pragma once

// Events as the audio thread takes them: names are resolved, and all the memory that they need is allocated.

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "formats/midi/messages.h"
#include "formats/score/score.h"
#include "runtime/tables/generators.h"
#include "scheduler/notes/note.h"
#include "scheduler/reports/report_log.h"
#include "support/intrusive.h"

namespace saol::scheduler {

/// The steps of the orchestra cycle that dispatch events, in their order (5.7.3.3.6).
enum class Step : uint8_t { End, Sample, Note, Control, Table, Midi, Tempo };

struct NoteAction {
  NoteRequest request;
  std::vector<float> pfields;  ///< Owns `request.pfields`. Empty for a delayed note.
};

/// Sets values of the Engine: globals or params.
struct ValueAction {
  std::span<float> cells;
  float value = 0;
};

struct LabelledAction {
  Label* label = nullptr;
  std::string variable;
  float value = 0;
};

/// Where the errors of a table line are reported.
struct TableDiagnostic : RunTimeDiagnostic {
  ErrorText cause;
};

/// The sound of a bitstream that has last arrived under one name. It belongs to the audio thread.
struct SampleSlot {
  std::shared_ptr<const Sample> sound;
  uint64_t serial = 0;  ///< Of the event that brought it.
};

struct TableChange {
  uint32_t table = 0;
  bool destroy = false;
  TableRequest request;  ///< It points into the three members that follow.
  std::vector<float> arguments;
  std::vector<const Table*> sources;
  std::shared_ptr<const Sample> sound;
  const SampleSlot* slot = nullptr;   ///< Where a newer sound may arrive before the table is due (5.5.2).
  std::shared_ptr<BuiltTable> built;  ///< In real time, the request's result.
  TableDiagnostic* diagnostic = nullptr;
};
using TableAction = std::unique_ptr<TableChange>;

/// Dispatch swaps these sounds with the old ones, so that the old ones are freed off the audio thread.
struct SampleAction {
  SampleSlot* slot = nullptr;
  std::shared_ptr<const Sample> sound;
  /// The same sound, for each entry of ModuleDescriptor::samples that has its name.
  std::vector<std::pair<uint32_t, std::shared_ptr<const Sample>>> entries;
};

struct MidiAction {
  midi::Message message;
  MidiChannel* channel = nullptr;  ///< Null without an orchestra.
  std::vector<uint8_t> exclusive;
};

using EventAction = std::variant<EndEvent, SampleAction, NoteAction, ValueAction, LabelledAction, Scene,
                                 TableAction, MidiAction, TempoEvent>;

struct PreparedEvent {
  EventAction action;
  Step step = Step::End;
  bool useIfLate = true;
  bool delayed = false;  ///< From an `instr` statement: in the memory pool, with an exact beat.
  uint32_t rank = 0;     ///< Orders the events of one step and cycle, ahead of their times.
  std::optional<double> beat;
  Cycle arrival = 0;
  uint64_t serial = 0;
  HeapLinks<PreparedEvent> heap;
};

/// An event with the step and rank of its action, due at once.
PreparedEvent makeEvent(EventAction action);

}  // namespace saol::scheduler
