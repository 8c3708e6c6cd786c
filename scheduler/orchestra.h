#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/services/runtime.h"
#include "scheduler/audio/input_feed.h"
#include "scheduler/audio/mixer.h"
#include "scheduler/basic_performance.h"
#include "scheduler/end_rule.h"
#include "scheduler/events/launcher.h"
#include "scheduler/events/midi_control.h"
#include "scheduler/events/timeline.h"
#include "scheduler/notes/bank_player.h"
#include "scheduler/notes/note_list.h"
#include "scheduler/reports/printer.h"

namespace saol::scheduler {

/// The audio thread's side of a performance: the start-up and the cycle of 5.7.3.3.
class Orchestra {
 public:
  /// All of these must outlive the orchestra.
  struct Context {
    const Module& module;
    const PerformanceOptions& options;
    const OrchestraIndex& index;
    Runtime& runtime;
    MidiChannel& master;
    HostLink& link;
  };

  explicit Orchestra(const Context& context);

  /// One for each of ModuleDescriptor::instruments.
  std::span<InstrumentPool> pools() { return pools_; }
  const NoteList& notes() const { return notes_; }
  Printer& printer() { return printer_; }

  /// 5.7.3.3.5
  void startUp();

  /// As BasicPerformance::play.
  size_t play(const float* in, float* out, size_t frames) noexcept;

 private:
  /// What compiled code can ask of the scheduler (runtime/abi/services.h).
  struct Services;
  void provideServices();

  bool nextBlock(bool audible);
  void copyOut(float* out, uint32_t frames);

  bool beginCycle();
  bool isOver();
  EndRule::Activity activity() const;
  void dispatchEvents();
  void dispatchControl(PreparedEvent& event);
  void dispatchSample(PreparedEvent& event);
  void dispatchTable(PreparedEvent& event);
  void changeTempo(double beatsPerMinute);
  void runControlPasses();
  void runAudioPasses(uint32_t frames);
  void endCycle();

  /// False where `strict` ends the performance.
  bool handleErrors();
  void raiseFaults();
  void stealUnderOverload();
  void notifyObserver();
  void raise(RunTimeDiagnostic& diagnostic);

  const ModuleDescriptor& module_;
  const PerformanceOptions& options_;
  Runtime& runtime_;
  Engine& engine_;
  HostLink& link_;

  std::vector<InstrumentPool> pools_;
  InstrumentPool setup_;
  Timeline timeline_;
  NoteList notes_;
  Launcher launcher_;
  MidiControl midi_;
  BankPlayer bankPlayer_;
  Mixer mixer_;
  InputFeed input_;
  Printer printer_;
  EndRule endRule_;

  uint32_t period_;
  Cycle now_ = 0;
  double statedTempo_ = 60;
  uint32_t renderedFrames_ = 0;  ///< Of this cycle.
  uint32_t blockFrames_ = 0;
  uint32_t playedFrames_ = 0;   ///< Of this block.
  bool awaitsSilence_ = false;  ///< Only effects are left, so the level is measured.
  float cyclePeak_ = 0;
  double overloadSeconds_ = 0;
  std::vector<InstrumentLoad> loads_;

  std::vector<RunTimeDiagnostic> faults_;
  RunTimeDiagnostic notesCut_, effectsCut_, overloaded_, printingLost_;
};

}  // namespace saol::scheduler
