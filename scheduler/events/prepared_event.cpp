#include "scheduler/events/prepared_event.h"

#include "scheduler/notes/instrument_pool.h"
#include "support/overloaded.h"

namespace saol::scheduler {

PreparedEvent makeEvent(EventAction action) {
  using Order = std::pair<Step, uint32_t>;
  const auto [step, rank] = std::visit(
      Overloaded{
          [](const EndEvent&) { return Order(Step::End, 0); },
          [](const SampleAction&) { return Order(Step::Sample, 0); },
          [](const NoteAction& note) { return Order(Step::Note, note.request.pool->instrument().rank); },
          [](const TableAction&) { return Order(Step::Table, 0); },
          [](const MidiAction&) { return Order(Step::Midi, 0); },
          [](const TempoEvent& tempo) { return Order(Step::Tempo, tempo.isDefault ? 0 : 1); },
          [](const auto& /*control*/) { return Order(Step::Control, 0); },
      },
      action);
  return {.action = std::move(action), .step = step, .rank = rank};
}

}  // namespace saol::scheduler
