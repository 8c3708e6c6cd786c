#pragma once

#include <memory>
#include <vector>

#include "runtime/services/runtime.h"
#include "sasbf/synth/bank_note.h"
#include "scheduler/notes/note_list.h"
#include "scheduler/reports/report_log.h"

namespace saol::scheduler {

/// The notes of `sasbf()` expressions (5.8.6.7.15). Each lives in the memory of the note that plays it.
class BankPlayer {
 public:
  struct Voice;

  BankPlayer(std::shared_ptr<const sasbf::Bank> bank, Runtime& runtime, NoteList& notes, ReportLog& reports);

  /// Service::StartBankNote. Null without memory.
  Voice* start(const ServiceCall& call, Note& note);
  /// Service::RenderBankNote.
  const float* render(Voice* voice, Note& note);
  /// Passes on an assignment to MIDIctrl.
  void setController(const Note& note, uint32_t number, float value);

 private:
  std::shared_ptr<const sasbf::Bank> bank_;
  Runtime& runtime_;
  NoteList& notes_;
  ReportLog& reports_;
  uint32_t period_;
  std::vector<float> silence_;
  sasbf::Channel noChannel_;  ///< For notes that are not from MIDI: no message reaches it.
  RunTimeDiagnostic outOfMemory_;
  RunTimeDiagnostic missingPreset_;
  int missingBank_ = 0;
  int missingProgram_ = 0;
};

}  // namespace saol::scheduler
