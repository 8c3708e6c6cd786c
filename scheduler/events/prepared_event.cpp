#include "scheduler/events/prepared_event.h"

#include "scheduler/notes/instrument_pool.h"
#include "support/overloaded.h"

namespace saol::scheduler {

Cue makeCue(CueAction action) {
  using Order = std::pair<Step, uint32_t>;
  const auto [step, rank] = std::visit(
      Overloaded{
          [](const EndEvent&) { return Order(Step::End, 0); },
          [](const SampleCue&) { return Order(Step::Sample, 0); },
          [](const NoteCue& note) { return Order(Step::Note, note.request.section->instrument().rank); },
          [](const TableCue&) { return Order(Step::Table, 0); },
          [](const MidiCue&) { return Order(Step::Midi, 0); },
          [](const TempoEvent& tempo) { return Order(Step::Tempo, tempo.isDefault ? 0 : 1); },
          [](const auto& /*control*/) { return Order(Step::Control, 0); },
      },
      action);
  return {.action = std::move(action), .step = step, .rank = rank};
}

}  // namespace saol::scheduler
