#pragma once

#include <cstdint>
#include <vector>

#include "runtime/services/runtime.h"
#include "scheduler/events/timeline.h"
#include "scheduler/notes/note_list.h"
#include "scheduler/reports/report_log.h"

namespace saol::scheduler {

/// Starts notes and runs their i-passes, within the limits; stops those that run away.
class Launcher {
 public:
  /// How deeply i-passes may start notes whose i-passes start notes.
  static constexpr uint32_t kMaxNesting = 256;
  /// The limit on delayed notes of `instr` statements, as a multiple of the note limit.
  static constexpr uint64_t kDelayedPerNote = 16;

  struct Limits {
    uint32_t notes = 0;
    int32_t loopIterations = 0;
  };

  Launcher(Runtime& runtime, NoteList& notes, Timeline& timeline, MidiChannel& master, ReportLog& reports,
           Limits limits);

  bool hasDelayedNotes() const { return delayedCount_ > 0; }
  bool awaitsDelayedNotes() const { return awaitedDelayedCount_ > 0; }
  bool awaitsRestart() const { return nextRestart_ != kNever; }

  /// Also restarts the effects that were stopped as runaways, once their back-off has passed.
  void beginCycle(Cycle now) {
    now_ = now;
    firstOpenRank_ = 0;
    if (now >= nextRestart_) restartSends();
  }
  /// The instruments up to this rank have begun their passes: a new note of theirs waits for the next cycle.
  void closeRanksTo(uint32_t rank) { firstOpenRank_ = uint64_t{rank} + 1; }

  /// An instance that the orchestra has from the start: `startup`, the set-up pass or a send.
  void startPermanent(InstrumentPool& pool);
  /// A note of MIDI.
  void start(const NoteRequest& request);
  /// A note of the score, or a delayed one of an `instr` statement.
  void startEvent(PreparedEvent& event);
  /// An `instr` statement (5.8.6.6.7).
  ErrorText spawn(const Note& parent, InstrumentPool& pool, float delay, float beats,
                  std::span<const Word> pfields);

  /// Stops the notes that compiled code has flagged. Call it when Engine::stopped is set.
  void stopRunaways();

 private:
  struct Send {
    InstrumentPool* pool;
    Cycle startedAt = 0;
    Cycle restartAt = kNever;
    Cycle pause = 0;
  };

  ErrorText launch(const NoteRequest& request, Cycle firstCycle);
  ErrorText delay(NoteRequest request, double periods);
  void throttle(const NoteRequest& request);
  bool isThrottled(const NoteRequest& request) const;
  bool childIsAwaited(const Note& parent) const;
  void stop(Note& note);
  void restartSends();
  Cycle cyclesIn(double seconds) const;
  ErrorText outOfMemory() const;

  Runtime& runtime_;
  NoteList& notes_;
  Timeline& timeline_;
  MidiChannel& master_;
  ReportLog& reports_;
  uint32_t noteLimit_;
  int32_t loopLimit_;

  Cycle now_ = -1;  ///< -1 during start-up.
  uint64_t firstOpenRank_ = 0;
  uint32_t depth_ = 0;
  std::vector<float> pfields_;
  uint64_t delayedCount_ = 0;
  uint64_t awaitedDelayedCount_ = 0;
  double scoreEnd_ = 0;  ///< The latest end of a score's note so far, in control periods.

  std::vector<Cycle> throttledUntil_;  ///< For each instrument.

  std::vector<Send> sends_;
  Cycle nextRestart_ = kNever;

  RunTimeDiagnostic refusal_;
  const InstrumentDescriptor* refused_ = nullptr;
  ErrorText refusalCause_;
};

}  // namespace saol::scheduler
