#pragma once

#include <cstdint>
#include <span>
#include <utility>
#include <vector>

#include "formats/score/score_clock.h"
#include "runtime/services/runtime.h"
#include "scheduler/notes/instrument_pool.h"
#include "scheduler/notes/note.h"

namespace saol::scheduler {

/// The notes of a performance, from creation to termination (5.7.3.3.2, 5.7.3.3.3). Only the notes that start
/// or end cost anything in a cycle.
class NoteList {
 public:
  struct Settings {
    uint64_t seed = 0;
    uint32_t noteLimit = 0;
    size_t poolCount = 0;
  };

  NoteList(Settings settings, const ScoreClock& clock, Runtime& runtime);

  /// The instruments that run, in sequence order. A note that joins in mid-cycle may add to them.
  const std::vector<InstrumentPool*>& active() const { return active_; }
  /// Whether the running notes or their lanes have changed since the last call.
  bool takeChanged() { return std::exchange(changed_, false); }

  uint32_t count() const { return count_; }  ///< Without the orchestra's own, such as effects.
  uint32_t peakCount() const { return peakCount_; }
  uint64_t droppedCount() const { return droppedCount_; }
  bool awaitsNotes() const { return awaitedCount_ > 0; }
  bool hasEffects() const { return effectCount_ > 0; }

  /// Whether the note limit allows one more. A high-priority note may steal another (5.7.3.3.7).
  bool makeRoom(const NoteRequest& request);
  /// Ends the oldest audible low-priority note. False where there is none.
  bool steal();
  void countDropped() { ++droppedCount_; }

  /// A note that is ready for its i-pass and will first run in `firstCycle`. Null without memory.
  Note* create(const NoteRequest& request, Cycle firstCycle);
  /// Lets a note run, after its i-pass.
  void admit(Note& note);

  /// 5.8.6.6.11, 5.8.6.6.12
  void extend(Note& note, double periods);
  void turnOff(Note& note);
  /// Releases a note as soon as can be, as a note-off does.
  void endNow(Note& note);
  /// Ends a note with this cycle, whatever it does.
  void cut(Note& note);
  /// The same, and it runs no further.
  void silence(Note& note);

  void beginCycle(Cycle now) {
    now_ = nextRelease_ = now;
    if (!waiting_.empty()) startWaiting();
  }
  /// Step 3 of 5.7.3.3.6.
  void releaseDue() {
    while (!endings_.empty() && endings_.top()->releaseCycle <= now_) release(*endings_.top());
  }
  /// Step 7: multiplies what remains of every duration by `stretch`.
  void rescale(double stretch);
  /// From here on a release must wait for the next cycle, since some notes have run.
  void beginPasses() { nextRelease_ = now_ + 1; }
  /// Step 12.
  void terminateReleased() {
    if (!released_.empty()) terminateUnlessExtended();
  }

 private:
  void setCells(Note& note, std::span<const float> pfields);
  void setSeconds(Note& note, double seconds);
  void setAwaited(Note& note, bool awaited);
  void start(Note& note);
  void schedule(Note& note);
  void unschedule(Note& note);
  void release(Note& note);
  void terminate(Note& note);
  void startWaiting();
  void terminateUnlessExtended();

  static bool endsBefore(const Note& a, const Note& b) { return a.releaseCycle < b.releaseCycle; }

  Settings settings_;
  const ScoreClock& clock_;
  Runtime& runtime_;

  Cycle now_ = 0;
  Cycle nextRelease_ = 0;
  std::vector<InstrumentPool*> active_;
  bool changed_ = false;
  IntrusiveHeap<Note, endsBefore> endings_;
  IntrusiveList<Note, &Note::inWaiting> waiting_;
  IntrusiveList<Note, &Note::inReleased> released_;
  IntrusiveList<Note, &Note::inStealable> stealable_;

  uint64_t serial_ = 0;
  uint32_t count_ = 0;
  uint32_t peakCount_ = 0;
  uint32_t awaitedCount_ = 0;
  uint32_t effectCount_ = 0;
  uint64_t droppedCount_ = 0;
};

}  // namespace saol::scheduler
